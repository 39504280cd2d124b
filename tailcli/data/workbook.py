"""Excel and OpenDocument workbooks, through python-calamine."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook

from ..messages import InputError, UsageError, listing, quoted
from . import limits
from .layout import HEAD_ROWS, Row
from .options import ReadOptions
from .sheet import Sheet
from .source import Bytes


def _text(cell: Any, decimal: str | None) -> str:
    """A cell as text. A stored number is spelt so that it reads back the same under any format."""
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        text = repr(cell)
        text += "0" if len(text.partition(".")[2]) == 3 and "e" not in text else ""
        return text.replace(".", decimal or ".")
    return cell.isoformat() if hasattr(cell, "isoformat") else str(cell)


def _cells(path: str, data: Bytes, wanted: str | None) -> list[list[Any]]:
    if data[:2] == b"PK":
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(item.file_size for item in archive.infolist()) > limits.most_bytes(len(data)):
                raise InputError(f"{path} expands beyond the size limit; save the sheet as CSV.")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    if wanted is None:
        filled = [name for name in names if len(names) == 1 or book.get_sheet_by_name(name).height]
        if len(filled) > 1:
            raise UsageError(
                f"{path} has several sheets; choose with --sheet from {listing(filled)}."
            )
        name = (filled or names)[0]
    elif matching := [
        name for name in names if name.casefold().strip() == wanted.casefold().strip()
    ]:
        name = matching[0]
    elif wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        name = names[int(wanted) - 1]
    else:
        raise InputError(f"{path} has no sheet {quoted(wanted)}; choose from {listing(names)}.")
    sheet = book.get_sheet_by_name(name)
    limits.check_values(path, sheet.total_height * sheet.total_width)
    return sheet.to_python(skip_empty_area=False) if sheet.height else []


class Workbook(Sheet):
    line_name = "row"

    def __init__(self, path: str, data: Bytes, options: ReadOptions) -> None:
        try:
            cells = _cells(path, data, options.sheet)
        except (InputError, UsageError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:  # The reader's Rust panics are not Exceptions.
            raise InputError(
                f"{path} is truncated, protected or not a workbook; save it again as xlsx or CSV."
            ) from None
        self._cells = [[_text(cell, options.decimal) for cell in row] for row in cells]
        super().__init__(path, self._cells[:HEAD_ROWS], len(cells) <= HEAD_ROWS, options)

    def records(self) -> Iterator[tuple[int, Row]]:
        return enumerate(self._cells, 1)
