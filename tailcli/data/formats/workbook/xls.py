"""A sheet of an Excel 97-2003 workbook."""

import io
import struct
from collections.abc import Iterator

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from ... import limits
from .sheets import Cell, SheetCells, choose, in_use

_SHEET, _FORMULA, _END, _BEGIN = 0x85, 0x06, 0x0A, 0x809
"""Records of [MS-XLS]: BoundSheet8, Formula, EOF and BOF."""
_NO_RESULTS = (b"\x03\0\0\0\0\0\xff\xff", bytes(8))
"""Empty text and 0, which programs leave where they do not work a formula out."""


def _value(cell: xlrd.sheet.Cell, date_mode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        return moment.time() if cell.value < 1 else moment
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Those of the workbook's head or of one sheet, with any chart inside it."""
    depth = 0
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        yield kind, stream[start + 4 : start + 4 + size]
        start, depth = start + 4 + size, depth + (kind == _BEGIN) - (kind == _END)
        if not depth:
            return


def _holds_empty_text(tokens: bytes) -> bool:
    """Such a constant is an argument of IF, so a jump follows it."""
    return b"\x17\x00\x00\x19" in tokens or tokens == b"\x17\x00\x00"


def _unsaved(data: bytes, sheet: int) -> dict[Cell, str]:
    """The formulas of a sheet on which none has a result. xlrd gives only the results."""
    if not data.startswith(SIGNATURE):
        return {}
    stream = CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""
    starts = [own[:4] for kind, own in _records(stream, 0) if kind == _SHEET and not own[5]]
    records = _records(stream, int.from_bytes(starts[sheet], "little")) if starts else iter(())
    formulas = [own for kind, own in records if kind == _FORMULA]
    if any(own[6:14] not in _NO_RESULTS for own in formulas):
        return {}
    found = {}
    for own in formulas:
        tokens, to_calculate = own[22:], own[14] & 3
        # A formula that holds "" may well give that, and 0 is a result unless it is marked as none.
        if not _holds_empty_text(tokens) and (own[6:14] != bytes(8) or to_calculate):
            is_sum = tokens[9:11] == b"\x19\x10" or tokens[9:] == b"\x42\x01\x04\x00"
            found[struct.unpack_from("<HH", own)] = "SUM(A1:A2)" if is_sum else ""
    return found


def xls_cells(path: str, data: bytes, wanted: str | None) -> SheetCells:
    # Merged ranges come with the formatting. Ragged rows are not filled up to the farthest cell.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def filled(name: str) -> bool:
        sheet = book.sheet_by_name(name)
        return any(x != "" for i in range(sheet.nrows) for x in sheet.row_values(i))

    shown = {sheet.name: not sheet.visibility for sheet in book.sheets()}
    name, notes = choose(path, shown, wanted, filled)
    sheet = book.sheet_by_name(name)
    limits.check_values(path, sum(map(sheet.row_len, range(sheet.nrows))), limits.BYTES_PER_CELL)
    rows = in_use([_value(cell, book.datemode) for cell in row] for row in sheet.get_rows())
    merged = [((top, left), (end - 1, right - 1)) for top, end, left, right in sheet.merged_cells]
    unsaved = _unsaved(data, list(shown).index(name))
    return SheetCells(rows, merged, unsaved, notes, from_1904=book.datemode == 1)
