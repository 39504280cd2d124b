"""A sheet of an OpenDocument spreadsheet, read from its XML (OpenDocument 1.3, part 3, ch. 9).

The libraries either fill in the rectangle up to the farthest cell, or lose the merged ranges.
"""

import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from ... import limits
from .sheets import MOST_EMPTY, SheetCells, choose, too_scattered

_URN = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_OFFICE, _TABLE, _TEXT, _STYLE = (_URN % name for name in ("office", "table", "text", "style"))
_LIBRE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_ERROR = re.compile(r"#[^\W\d_][\w/.]*[!?]?|#[¡¿][\w/]+[!?]|(Err|Fehler) ?:\d+")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _text(element: Element) -> Iterator[str]:
    yield " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else ""
    yield element.text or ""
    for child in element:
        yield from (*_text(child), child.tail or "")


def _value(cell: Element) -> object:
    """None if it is empty or holds an error. A comment on the cell is no part of it."""
    kind = cell.get(f"{_OFFICE}value-type")
    text = "\n".join("".join(_text(line)) for line in cell.findall(f"{_TEXT}p"))
    text = text or cell.get(f"{_OFFICE}string-value", "")
    # Most programs store an error as the number 0, and only the text that is shown tells.
    computed = f"{_TABLE}formula" in cell.attrib or kind not in (None, "string")
    if cell.get(_LIBRE_TYPE) == "error" or (computed and _ERROR.fullmatch(text.strip())):
        return None
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return f"{int(time[1]):02}:{int(time[2]):02}:{float(time[3]):09.6f}"
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    return text if text.strip() else None


class _Sheet(SheetCells):
    """One that is being read."""

    height = repeated = 0
    size = 0

    def add(self, path: str, row: Element) -> None:
        top, height, left = self.height, _count(row, "rows-repeated"), 0
        for cell in row:
            width = _count(cell, "columns-repeated")
            # What a covered cell holds is hidden under a merged one.
            if cell.tag == f"{_TABLE}table-cell":
                if (value := _value(cell)) is not None:
                    self._fill(path, value, range(top, top + height), range(left, left + width))
                elif not cell.get(f"{_OFFICE}value-type") and f"{_TABLE}formula" in cell.attrib:
                    self.unsaved[top, left] = cell.attrib[f"{_TABLE}formula"]
                if (rows := _count(cell, "rows-spanned")) > 1:
                    self.merged.append(((top, left), (top + rows - 1, left)))
            left += width
        self.height += height

    def _fill(self, path: str, value: object, rows: range, columns: range) -> None:
        # A few bytes can repeat a cell a billion times.
        self.repeated += len(rows) * len(columns) - 1
        self.size += 1
        if self.repeated > MOST_EMPTY // 4 + 8 * self.size:
            raise too_scattered(path)
        if not self.size % MOST_EMPTY:
            limits.check_values(path, self.size + self.repeated, limits.BYTES_PER_CELL)
        for i in rows:
            self.rows.setdefault(i, {}).update(dict.fromkeys(columns, value))


def ods_cells(path: str, content: IO[bytes], wanted: str | None) -> SheetCells:
    sheets, shown, hidden_styles = dict[str, _Sheet](), dict[str, bool](), set[str | None]()
    sheet, from_1904 = _Sheet({}, []), False
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            sheet.add(path, element)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            sheets[name], sheet = sheet, _Sheet({}, [])
            shown[name] = element.get(f"{_TABLE}style-name", "") not in hidden_styles
            element.clear()
        elif element.tag == f"{_TABLE}null-date":
            from_1904 = element.get(f"{_TABLE}date-value", "").startswith("1904")
        elif element.tag == f"{_STYLE}style" and any(
            child.get(f"{_TABLE}display") == "false" for child in element
        ):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    name, notes = choose(path, shown, wanted, lambda name: sheets[name].rows)
    return SheetCells(
        sheets[name].rows, sheets[name].merged, sheets[name].unsaved, notes, from_1904
    )
