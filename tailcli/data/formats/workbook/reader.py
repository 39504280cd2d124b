"""A sheet of a workbook as a table."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np
import pyarrow as pa

from ....messages import InputError, UsageError, quoted
from ... import limits
from ...arrays import Floats
from ...options import ReadOptions
from ..grid.layout import HEAD_ROWS, Row
from ..grid.text_grid import TextGrid
from ..input_table import Contents, Selection
from ..source import Bytes
from .sheets import MOST_EMPTY, SheetCells, too_scattered

_FAR, _STRAY_ROWS = 1000, 10
"""Up to `_STRAY_ROWS` rows below a gap of `_FAR` are no part of the table."""
_NEAR_COLUMNS = 64
"""Empty columns keep their place, and so their number, this far."""
_OWN_TOTAL = re.compile(
    r"(?i)(?:of:=)?(SUM\(|SUBTOTAL\(\d+[,;])\[?\.?\$?([A-Z]+)\$?\d+:\.?\$?\2\$?\d+\]?\)"
)
_LARGE, _MOST_PADDING = 1 << 18, 8
"""A table is mostly empty if it has over this many cells, and this many times those in use."""


class _Stored(str):
    """The text of a cell that holds a number, and so has no format to work out."""


class _Unsaved(str):
    """Stands for a formula without a saved value. It looks like a number to the layout."""


def _sheet_cells(path: str, data: bytes, wanted: str | None) -> SheetCells:
    if data[:2] != b"PK":
        from .xls import xls_cells

        return xls_cells(path, data, wanted)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > limits.most_bytes(len(data)):
            raise InputError(f"{path} expands beyond the size limit; save the sheet as CSV.")
        if "content.xml" in archive.namelist():
            from .ods import ods_cells

            return ods_cells(path, archive.open("content.xml"), wanted)
        from .xlsx import xlsx_cells

        return xlsx_cells(path, data, archive, wanted)


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return _Stored(int(cell) if abs(cell) < 1e15 and cell == int(cell) else cell)
    if isinstance(cell, _Unsaved):
        return cell
    return cell.isoformat() if hasattr(cell, "isoformat") else str(cell)


def _mark_formulas(sheet: SheetCells) -> None:
    for (i, j), formula in sheet.unsaved.items():
        row = sheet.rows.setdefault(i, {})
        # The total of a column would be left out anyway.
        row[j] = "" if _OWN_TOTAL.fullmatch(formula) else _Unsaved("0.5")


def _without_strays(numbers: list[int], notes: list[str]) -> list[int]:
    for at in range(max(len(numbers) - _STRAY_ROWS, 2), len(numbers)):
        if numbers[at] - numbers[at - 1] > _FAR:
            notes.append(f"skipped stray cells from row {numbers[at] + 1:,}, far below the table")
            return numbers[:at]
    return numbers


def _columns_in_use(path: str, sheet: SheetCells, rows: list[int]) -> list[int]:
    """A vast and mostly empty table loses the columns that hold nothing but a name."""
    counts = Counter(j for i in rows for j in sheet.rows[i])
    allowed, used = _MOST_PADDING * counts.total(), set(counts)
    if len(rows) * len(used) > max(_LARGE, allowed):
        used = {j for j, count in counts.items() if count > 1}
        sheet.notes.append(f"skipped {len(counts) - len(used):,} columns that hold only one cell")
    near = max((j + 1 for j in used if j < _NEAR_COLUMNS), default=0)
    columns = sorted({*range(near), *used})
    height = sum(min(below - above, _FAR) for above, below in pairwise([-1, *rows]))
    if height * len(columns) > max(MOST_EMPTY, _NEAR_COLUMNS * counts.total()) or (
        rows and not used
    ):
        raise too_scattered(path)
    return columns


class Workbook(TextGrid):
    line_name = "row"
    rows_can_be_commented = False

    def __init__(self, path: str, data: Bytes, options: ReadOptions) -> None:
        try:
            sheet = _sheet_cells(path, bytes(data), options.sheet)
        except (InputError, UsageError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # The reader's Rust panics are not Exceptions.
            raise InputError(
                f"{path} is truncated, protected or not a workbook; save it again as xlsx or CSV."
            ) from None
        _mark_formulas(sheet)
        self.counts_from_1904 = sheet.from_1904
        numbers = _without_strays(sorted(sheet.rows), sheet.notes)
        self._columns = _columns_in_use(path, sheet, numbers)
        self._merged, self._cells = sheet.merged, dict[int, list[str]]()
        blank = [""] * len(self._columns)
        for above, i in pairwise([-1, *numbers]):
            self._cells |= dict.fromkeys(range(above + 1, min(i, above + 1 + _FAR)), blank)
            row = sheet.rows.pop(i)
            self._cells[i] = [_text(row[j]) if j in row else "" for j in self._columns]
        head = list(islice(self._cells.values(), HEAD_ROWS))
        super().__init__(path, head, len(self._cells) <= HEAD_ROWS, options)
        self.notes += sheet.notes

    def records(self) -> Iterator[tuple[int, Row]]:
        return ((i + 1, row) for i, row in self._cells.items())

    def read_cells(self, selection: Selection) -> Contents:
        self._fill_merged(selection.texts)
        # A column of claims that nobody asked for is only looked at.
        glanced = {
            *selection.glanced.values(),
            selection.claim if self.options.sum_by is None else None,
        }
        glanced -= {selection.by, selection.date, *(each.column for each in selection.conditions)}
        for line, row in self._rows():
            for j in (j for j in (*selection.numbers, *selection.texts) if j not in glanced):
                if isinstance(row[j], _Unsaved):
                    raise InputError(
                        f"{self.place(line)}: column {quoted(self.names[j])} holds a formula "
                        "without a saved value. Open the workbook in a spreadsheet program and "
                        "save it, or write the values themselves."
                    )
        return super().read_cells(selection)

    def _fill_merged(self, labels: list[int]) -> None:
        """A merged group or date holds for all its rows. A merged loss stays one loss."""
        first_row = next(islice(self._cells, self.first, None), 0)
        for (top, left), (bottom, _) in self._merged:
            j = self._columns.index(left) if left in self._columns else None
            if j in labels and top >= first_row and top in self._cells:
                for i in range(top + 1, min(bottom, next(reversed(self._cells))) + 1):
                    if any(self._cells.get(i, ())):
                        self._cells[i][j] = self._cells[top][j]

    def parse(self, column: int, cells: pa.ChunkedArray) -> Floats:
        """Stored numbers say nothing about how the typed ones among them are to be read."""
        texts = [row[column] for _, row in islice(self._rows(), len(cells))]
        stored = np.array([isinstance(text, _Stored) for text in texts])
        values = np.full(stored.size, np.nan)
        typed = ["" if own else text for own, text in zip(stored, cells.to_pylist(), strict=True)]
        if any(typed):
            self.points_usual = not stored.any()
            values = super().parse(column, pa.chunked_array([pa.array(typed, pa.string())]))
        values[stored] = [float(text) for text in texts if isinstance(text, _Stored)]
        return values
