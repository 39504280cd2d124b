"""The cells in use on one sheet of an Excel or OpenDocument workbook."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ....messages import InputError, UsageError, listing, quoted
from ... import limits
from ..source import Bytes
from .xlsx_survey import Cell, Survey, sheet_paths, survey


@dataclass
class SheetCells:
    rows: dict[int, dict[int, object]]
    """By row and then column, from 0. Empty cells and rows are absent."""
    merged: list[tuple[Cell, Cell]]
    unsaved: dict[Cell, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _in_use(rows: Iterable[Sequence[object]]) -> dict[int, dict[int, object]]:
    found = {}
    for i, row in enumerate(rows):
        if row and (cells := {j: x for j, x in enumerate(row) if x is not None and str(x).strip()}):
            found[i] = cells
    return found


def _streamed(data: Bytes, name: str) -> Iterator[Sequence[object]]:
    """Slower than calamine, which fills in the whole rectangle up to the farthest cell."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions.
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
        sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield [None if cell.data_type == "e" else cell.value for cell in row]


def _choose(
    path: str, book: CalamineWorkbook, wanted: str | None, filled: Callable[[str], object]
) -> tuple[str, list[str]]:
    names = book.sheet_names
    if wanted is None:
        shown = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        used = [name for name in names if len(names) == 1 or filled(name)]
        visible = [name for name in used if name in shown] or used or names[:1]
        if len(visible) > 1:
            raise UsageError(
                f"{path} has several sheets; choose with --sheet from {listing(visible)}."
            )
        hidden = [name for name in used if name not in visible]
        return visible[0], [f"skipped the hidden sheet {listing(hidden)}"] if hidden else []
    if matching := [name for name in names if name.casefold().strip() == wanted.casefold().strip()]:
        return matching[0], []
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1], []
    raise InputError(f"{path} has no sheet {quoted(wanted)}; choose from {listing(names)}.")


def sheet_cells(path: str, data: Bytes, wanted: str | None) -> SheetCells:
    surveys: dict[str, Survey] = {}
    if data[:2] == b"PK":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.most_bytes(len(data)):
                raise InputError(f"{path} expands beyond the size limit; save the sheet as CSV.")
            surveys = {name: survey(archive, part) for name, part in sheet_paths(archive).items()}
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def filled(name: str) -> bool:
        return surveys[name].filled if surveys else bool(book.get_sheet_by_name(name).height)

    name, notes = _choose(path, book, wanted, filled)
    if seen := surveys.get(name):
        limits.check_values(path, seen.cells, limits.BYTES_PER_CELL)
        if seen.sparse:
            return SheetCells(_in_use(_streamed(data, name)), seen.merged, seen.unsaved, notes)
    sheet = book.get_sheet_by_name(name)
    if not seen:
        limits.check_values(path, sheet.total_height * sheet.total_width, limits.BYTES_PER_CELL)
    rows = _in_use(sheet.to_python(skip_empty_area=False) if sheet.height else [])
    if seen:
        return SheetCells(rows, seen.merged, seen.unsaved, notes)
    return SheetCells(rows, getattr(sheet, "merged_cell_ranges", None) or [], notes=notes)
