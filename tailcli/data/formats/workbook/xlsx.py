"""A sheet of an Excel workbook in the xlsx or the xlsb format."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from ... import limits
from .sheets import MOST_EMPTY, SheetCells, choose, in_use, too_scattered
from .xlsx_survey import counts_from_1904, sheet_paths, survey


def _streamed(data: bytes, name: str) -> Iterator[Sequence[object]]:
    """Slower than calamine, which fills in the whole rectangle up to the farthest cell."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions.
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield [None if cell.data_type == "e" else cell.value for cell in row]


def _sheet(book: CalamineWorkbook, name: str, merged: bool) -> CalamineSheet:
    """A sheet, with its merged ranges if they are asked for."""
    try:
        return book.get_sheet_by_name(name, load_merged_cells=merged)
    except TypeError:
        # Older versions of calamine lack the keyword, and load whatever ranges they can.
        return book.get_sheet_by_name(name)


def xlsx_cells(path: str, data: bytes, archive: zipfile.ZipFile, wanted: str | None) -> SheetCells:
    surveys = {name: survey(archive, part) for name, part in sheet_paths(archive).items()}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def filled(name: str) -> bool:
        return surveys[name].filled if surveys else bool(_sheet(book, name, False).height)

    shown = {s.name: s.visible == SheetVisibleEnum.Visible for s in book.sheets_metadata}
    name, notes = choose(path, shown, wanted, filled)
    from_1904 = counts_from_1904(archive)
    if seen := surveys.get(name):
        limits.check_values(path, seen.cells, limits.BYTES_PER_CELL)
        if seen.sparse and seen.gaps > MOST_EMPTY:
            raise too_scattered(path)
        if seen.sparse:
            return SheetCells(
                in_use(_streamed(data, name)), seen.merged, seen.unsaved, notes, from_1904
            )
    sheet = _sheet(book, name, merged=not seen)
    if not seen:
        limits.check_values(path, sheet.total_height * sheet.total_width, limits.BYTES_PER_CELL)
    rows = in_use(sheet.to_python(skip_empty_area=False) if sheet.height else [])
    if seen:
        return SheetCells(rows, seen.merged, seen.unsaved, notes, from_1904)
    return SheetCells(rows, getattr(sheet, "merged_cell_ranges", None) or [], {}, notes, from_1904)
