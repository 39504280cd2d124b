"""What the reader of workbooks does not tell about an xlsx sheet, from a look at its XML."""

import posixpath
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

from .sheets import Cell

_TAG = rb"<(?:\w+:)?"
_PLACE = re.compile(_TAG + rb'c\b[^>]*?\sr=["\']([A-Z]+)(\d+)')
_FORMULA = re.compile(
    _TAG + rb'c\b([^>]*?\sr=["\']([A-Z]+)(\d+)[^>]*)(?<!/)>\s*'
    + _TAG + rb"f\b[^>]*?(?:/>|>([^<]*)</[\w:]+>)\s*(?:" + _TAG + rb"v>([^<]*))?"
)  # fmt: skip
_UNNUMBERED = re.compile(_TAG + rb"c(?=[\s/>])(?![^>]*\sr=)")
_ROW_OR_CELL = re.compile(rb"(" + _TAG + rb")(row|c)(?=[\s/>])([^>]*>)")
_MERGED = re.compile(_TAG + rb'mergeCell\s[^>]*?ref=["\']([A-Z]+)(\d+):([A-Z]+)(\d+)')
_SPARSE_FROM, _MOST_PADDING = 1 << 20, 8
"""A sheet is sparse if its rectangle is over this many cells, and this many times those in use."""


@dataclass(frozen=True)
class Survey:
    filled: bool
    cells: int
    sparse: bool
    gaps: int
    """The empty cells that have a filled one to their right."""
    unsaved: dict[Cell, str]
    """The formulas that have no saved value."""
    merged: list[tuple[Cell, Cell]]


def _cell(letters: bytes, row: bytes) -> Cell:
    column = 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(row) - 1, column - 1


def sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's file, by the sheet's name; empty unless the archive is an xlsx."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    paths = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        paths[sheet.get("name", "")] = posixpath.normpath(targets[link]).lstrip("/")
    return paths


def counts_from_1904(archive: zipfile.ZipFile) -> bool:
    if "xl/workbook.bin" in archive.namelist():
        # [MS-XLSB], BrtWbProp: record 153, its length, and then the flags, of which this is bit 0.
        found = re.search(rb"\x99\x01[\x0c-\x7f](.)", archive.read("xl/workbook.bin"), re.DOTALL)
        return bool(found and found[1][0] & 1)
    return re.search(rb'\sdate1904=["\'](1|true)', archive.read("xl/workbook.xml")) is not None


def _numbered(xml: bytes) -> bytes:
    """With its place on every cell. A cell that gives none follows the one before it."""
    if not _UNNUMBERED.search(xml):
        return xml
    row = column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb'\sr=["\']([A-Z]*)(\d+)', tag[3])
        if tag[2] == b"row":
            row, column = int(given[2]) if given else row + 1, 0
        else:
            column = _cell(given[1], given[2])[1] + 1 if given else column + 1
        if given or tag[2] == b"row":
            return tag[0]
        return b'%b%b r="%b%d"%b' % (tag[1], tag[2], _letters(column), row, tag[3])

    return _ROW_OR_CELL.sub(placed, xml)


def _letters(column: int) -> bytes:
    """Of a column that is counted from 1."""
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else b"") + bytes([ord("A") + last])


def survey(archive: zipfile.ZipFile, path: str) -> Survey:
    xml = _numbered(archive.read(path))
    cells, columns, last_in_row = 0, set(), dict[bytes, bytes]()
    for place in _PLACE.finditer(xml):
        cells += 1
        columns.add(place[1])
        last_in_row[place[2]] = place[1]
    widths = {letters: 1 + _cell(letters, b"1")[1] for letters in columns}
    area = max(map(int, last_in_row), default=0) * max(widths.values(), default=0)
    never_calculated = re.search(rb'fullCalcOnLoad=["\'](1|true)', archive.read("xl/workbook.xml"))
    return Survey(
        filled=re.search(_TAG + rb"(?:v|is|f)[ >]", xml) is not None,
        cells=cells,
        sparse=area > max(_SPARSE_FROM, _MOST_PADDING * cells),
        gaps=sum(widths[letters] for letters in last_in_row.values()) - cells,
        unsaved=_unsaved(xml, bool(never_calculated)),
        merged=[(_cell(*found[:2]), _cell(*found[2:])) for found in _MERGED.findall(xml)],
    )


def _unsaved(xml: bytes, never_calculated: bool) -> dict[Cell, str]:
    """Programs that write formulas without working them out leave nothing, or 0 throughout."""
    formulas = _FORMULA.findall(xml) if re.search(_TAG + rb"f\b", xml) else []
    calculated = {letters for _, letters, _, _, value in formulas if value not in (b"", b"0")}
    return {
        _cell(letters, row): text.decode(errors="replace")
        for attributes, letters, row, text, value in formulas
        if (value == b"" and not re.search(rb't=["\']str', attributes))
        or (value == b"0" and never_calculated and letters not in calculated)
    }
