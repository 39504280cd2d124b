"""A sheet of an Excel 97-2003 workbook."""

import io

import xlrd

from ... import limits
from .sheets import SheetCells, choose, in_use


def _value(cell: xlrd.sheet.Cell, date_mode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        return moment.time() if cell.value < 1 else moment
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value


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
    return SheetCells(rows, merged, notes=notes)
