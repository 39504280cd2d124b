"""A table as CSV, a workbook or Parquet. In none of them does users' text become a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..messages import InputError
from .rows import Rows
from .text import safe

if TYPE_CHECKING:
    import pyarrow as pa

_MOST_SHEET_ROWS = 1 << 20
_ZIP_EPOCH = (1980, 1, 1, 0, 0, 0)
"""Stands for every time in a workbook, so that the same table gives the same bytes."""


def _is_formula(text: str) -> bool:
    return text.lstrip()[:1] in tuple("=+-@") and not re.fullmatch(r"-?[0-9.]+", text)


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = safe(text)
    return "'" + text if _is_formula(text) else text


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


def to_csv(rows: Rows) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows.names)
    writer.writerows(map(_csv_cell, row) for row in rows.cells)
    return text.getvalue()


def to_workbook(rows: Rows) -> bytes:
    from datetime import datetime
    from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.writer.excel import ExcelWriter

    if len(rows.cells) >= _MOST_SHEET_ROWS:
        raise InputError(
            f"A worksheet cannot hold {len(rows.cells):,} rows; write .parquet or .csv instead."
        )
    book = Workbook(write_only=True)
    book.properties.creator = "tailcli"
    book.properties.created = book.properties.modified = datetime(*_ZIP_EPOCH)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"

    def cell(value: object) -> object:
        if not isinstance(value, str) or not value:
            return None if value == "" else value
        text = WriteOnlyCell(sheet, safe(value))
        # openpyxl takes "=1" for a formula and "#N/A" for an error. The prefix survives an edit.
        text.data_type = "s"
        if _is_formula(value):
            text.quotePrefix = True
        return text

    sheet.append(rows.names)
    for row in rows.cells:
        sheet.append([cell(value) for value in row])
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, ZipFile(draft, "w")).save()
    with ZipFile(draft) as timed, ZipFile(final, "w") as timeless:
        for name in timed.namelist():
            timeless.writestr(ZipInfo(name, _ZIP_EPOCH), timed.read(name), ZIP_DEFLATED)
    return final.getvalue()


def _arrow_column(values: Sequence[object]) -> "pa.Array":
    import pyarrow as pa

    if not any(isinstance(value, str) for value in values):
        return pa.array(values)
    texts = [None if value is None else str(value) for value in values]
    valid = [text and text.encode(errors="backslashreplace").decode() for text in texts]
    return pa.array([text or None for text in valid], pa.string())


def to_parquet(rows: Rows) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = [_arrow_column(values) for values in zip(*rows.cells, strict=True)]
    file = pa.BufferOutputStream()
    pq.write_table(pa.table(columns, names=rows.names), file)
    return bytes(file.getvalue())


def table_bytes(rows: Rows, form: str) -> bytes:
    """`form` is "csv", "xlsx" or "parquet"."""
    if form == "csv":
        return to_csv(rows).encode()
    return to_workbook(rows) if form == "xlsx" else to_parquet(rows)
