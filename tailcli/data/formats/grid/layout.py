"""Where the table is in a sheet of text: its header, and the titles and comments above it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ....messages import listing
from ...cells.hints import MISSING, looks_numeric, looks_unit, looks_value
from ...cells.kinds import column_kind
from ...cells.labels import plain
from ...options import ReadOptions

Row = Sequence[str]
HEAD_ROWS = 200
_MOST_UNIT_ROWS, _MOST_TITLES, _MOST_NOTES = 2, 5, 30


class Layout(NamedTuple):
    names: list[str]
    kinds: list[str]
    first: int
    """The index of the first row of data."""
    notes: list[str]


def is_blank(row: Row) -> bool:
    return not any(cell.strip() for cell in row)


def is_comment(row: Row) -> bool:
    """A remark, as opposed to a spreadsheet's #N/A, #DIV/0! or ####, or a claim number like #12."""
    return bool(row) and re.match(r"\s*(#+\s+\S|#[A-Za-z][a-z]|//|#\s*$)", row[0]) is not None


def usual_width(rows: Sequence[Row]) -> int:
    filled = [row for row in rows if not is_blank(row)]
    widths = Counter(len(row) for row in reversed(filled) if not is_comment(row) or len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def find_layout(rows: Sequence[Row], options: ReadOptions, whole: bool) -> Layout:
    """`rows` are the first ones of the file; `whole` if there are no more."""
    marks = set(options.na_values)
    rows = [["NA" if cell.strip() in marks else cell.strip() for cell in row] for row in rows]
    width = usual_width(rows)
    rows = _uncommented(rows, width)
    header, first = _header(rows, width, options)
    names = [str(j + 1) for j in range(width)] if header is None else list(rows[header])
    # yfinance writes "Price,Close,...", then "Ticker,...", then "Date,,,".
    below = rows[first : first + 2]
    if len(below) == 2 and below[0][:1] == ["Ticker"] and len(below[0]) == len(names):
        tickers, dated = below[0][1:], bool(below[1]) and is_blank(below[1][1:])
        if len(set(tickers)) > 1:
            names[1:] = [
                f"{name} {ticker}" for name, ticker in zip(names[1:], tickers, strict=True)
            ]
        names[0], first = (below[1][0], first + 2) if dated else ("Date", first + 1)
    # R's write.table gives its row numbers no name.
    numbers = [row[0] for row in rows[first:] if len(row) == width]
    if len(names) == width - 1 and column_kind("row", numbers) == "index":
        names.insert(0, "")
    units: list[str] = []
    if header is not None and _end_early(rows[first:], len(names), width):
        units.append(f"found no cells under {listing(names[width:])}")
        del names[width:]
    while header is not None and len(units) < _MOST_UNIT_ROWS and _gives_units(rows, first):
        units.append(
            f"skipped a row of units under the header ({listing(filter(None, rows[first]))})"
        )
        first += 1
    if header is not None and (count := _notes_below(rows[first:], width)):
        units.append(f"skipped {count} line{'s' * (count > 1)} of notes under the header")
        first += count
    body = [
        row for row in rows[first:] if len(row) >= min(width, len(names)) and not is_comment(row)
    ]
    kinds = [
        column_kind(name, [row[j] for row in body if j < len(row)], whole)
        for j, name in enumerate(names)
    ]
    above = sum(not is_blank(row) for row in rows[: first if header is None else header])
    notes = [f"skipped {above} line{'s' * (above > 1)} above the table"] if above else []
    if header is None and not options.no_header:
        notes.append("found no header, so the first line counts as data")
    return Layout(names, kinds, first, notes + units)


def _end_early(rows: Sequence[Row], named: int, width: int) -> bool:
    """Whether every row stops short of the header, at an empty cell, so that none has moved."""
    filled = [row for row in rows[:-1] if not is_blank(row)]
    return named > width > 1 and bool(filled) and all(len(r) == width and not r[-1] for r in filled)


def _notes_below(rows: Sequence[Row], width: int) -> int:
    """How many rows at the top are notes, with words where the rows below have dates.

    A loss of unknown date looks the same, so one of them must be unfit for a row in another way.
    """
    count = next((i for i, row in enumerate(rows) if row and looks_value(row[0])), 0)
    notes, below = rows[:count], [row for row in rows[count:] if len(row) == width]
    if not 0 < count <= min(_MOST_NOTES, len(below)) or width < 2:
        return 0
    kinds = [column_kind("date", [row[j] for row in below]) for j in range(width)]

    def unfit(row: Row) -> bool:
        cells = (cell for cell, kind in zip(row[1:], kinds[1:], strict=False) if kind == "number")
        return len(row) != width or any(c not in MISSING and not looks_value(c) for c in cells)

    dated = kinds[0] in ("date", "stamp") or all(
        re.fullmatch(r"\d{4}", row[0]) for row in below[:-1]
    )
    written = [row for row in notes if not (is_blank(row) or is_comment(row))]
    worded = all(re.search(r"[^\W\d_]{2}|^$", row[0]) for row in written)
    return count if dated and worded and any(map(unfit, written)) else 0


def _uncommented(rows: Sequence[Row], width: int) -> Sequence[Row]:
    """Without the marks, if a header and its units are the last two comments above the table."""
    end = next((i for i, row in enumerate(rows) if row and not row[0].startswith("#")), 0)
    if end < 2 or width < 2 or not any(map(looks_value, rows[end])):
        return rows
    pair = []
    for row in rows[end - 2 : end]:
        # Where spaces divide the cells, the mark can be one of its own.
        cells = [row[0].lstrip("# "), *row[1:]] if row else []
        pair.append(cells[1:] if len(cells) == width + 1 and not cells[0] else cells)
    header, units = pair
    if len(header) != width or len(units) != width or any(map(looks_value, (*header, *units))):
        return rows
    known = sum(looks_unit(cell) or cell in MISSING or len(cell) <= 4 for cell in units)
    if not all(header[1:]) or any(" " in cell for cell in header[:1]) or 2 * known <= width:
        return rows
    return [*rows[: end - 2], header, [f"[{cell}]" for cell in units], *rows[end:]]


def _header(rows: Sequence[Row], width: int, options: ReadOptions) -> tuple[int | None, int]:
    """The header's index, if there is one, and the index after it."""
    filled = [i for i, row in enumerate(rows) if not is_blank(row)]
    if not filled:
        return None, len(rows)
    lower = [rows[i] for i in filled[len(filled) // 2 :] if len(rows[i]) == width]
    kinds = [column_kind("x", [row[j] for row in lower]) for j in range(width)]
    typed = [j for j, kind in enumerate(kinds) if kind not in ("text", "timelike", "clock")]

    def is_data(row: Row) -> bool:
        cells = [row[j] for j in typed if j < len(row) and row[j] not in MISSING]
        return len(row) >= width and bool(cells) and all(map(looks_value, cells))

    data = next((i for i in filled if is_data(rows[i])), filled[-1] + 1)
    if options.no_header:
        return None, next((i for i in filled if not is_comment(rows[i])), data)
    wanted = {plain(name) for name in options.named}
    # A title such as "Large losses, 2025" passes for data, but a header follows it.
    for i in filled[1:_MOST_TITLES]:
        titles = [rows[t] for t in filled if t < i]
        if i > data and len(rows[i]) == width and _heads_table(rows, i, titles, typed, wanted):
            return i, i + 1
    numbered = wanted <= {str(j + 1) for j in range(width)}
    for i in (i for i in filled if i <= data and wanted and not (i == data and numbered)):
        if len(rows[i]) >= width - 1 and wanted <= set(map(plain, rows[i])):
            return i, i + 1
    above = [i for i in filled if i < data and any(cell not in MISSING for cell in rows[i])]
    candidates = [i for i in above if len(rows[i]) == width and _names_columns(rows[i], typed)]
    uncommented = [i for i in candidates if not is_comment(rows[i])]
    # A commented header, as NumPy writes it, stands right above the data.
    candidates = uncommented or [i for i in candidates[-1:] if i == data - 1]
    for i in candidates:
        if i == candidates[-1] or not _is_title(rows, i):
            return i, i + 1
    if odd := [i for i in above if not is_comment(rows[i])]:
        # Reading on from here makes the misfit an error with a line number, not a silent skip.
        return odd[-1], odd[-1] + 1
    if data < len(rows) and _is_pandas_header(rows[data]):
        return data, data + 1
    return None, max([i + 1 for i in above], default=filled[0])


def _heads_table(
    rows: Sequence[Row], i: int, titles: list[Row], typed: list[int], wanted: set[str]
) -> bool:
    """Whether row i is the header, although a row above it has numbers where the data do."""
    row = rows[i]
    if len(row) < 2 or not all(row[j] and row[j] not in MISSING for j in typed if j):
        return False
    if any(map(looks_value, row)) or any(looks_value(title[0]) for title in titles):
        return False
    if wanted and wanted <= set(map(plain, row)):
        return not any(wanted <= set(map(plain, title)) for title in titles)
    recurs = any(cell and cell in later for later in rows[i + 1 :] for cell in row)
    headed = any(len(t) == len(row) and not any(map(looks_value, t)) for t in titles)
    worded = all(" " in title[0] for title in titles if any(map(looks_value, title)))
    years = all(re.fullmatch(r"\d{4}", c) or not looks_numeric(c) for t in titles for c in t)
    return not (recurs or headed) and (is_blank(rows[i - 1]) or (worded and years))


def _gives_units(rows: Sequence[Row], i: int, strict: bool = False) -> bool:
    """Whether a row holds nothing but units or formats, such as EUR or yyyy-mm-dd.

    If `strict`, they must be known ones, since the row could otherwise be the header.
    """
    cells = [cell for cell in rows[i] if cell not in MISSING] if i < len(rows) - 1 else []
    if not cells or any(looks_value(cell) or cell.startswith("#") for cell in cells):
        return False
    # Other words pass only where they cannot be one faulty cell in a row of data.
    pairs = list(zip(rows[i], rows[i + 1], strict=False))
    over_numbers = sum(cell in cells and looks_numeric(below) for cell, below in pairs)
    unlabelled = any(not cell and below for cell, below in pairs[:1])
    worded = all(re.search(r"[^\W\d_]{2}|/", cell) for cell in cells)
    if not (
        all(map(looks_unit, cells))
        or (worded and not strict and (over_numbers > 1 or unlabelled and over_numbers))
    ):
        return False
    # A row of data with its number missing has labels that come again.
    return not any(cell in later for later in rows[i + 1 :] for cell in cells)


def _names_columns(row: Row, typed: list[int]) -> bool:
    """Whether the row has a name over every column of values, a leading index column aside."""
    needed = [j for j in typed if j or len(row) == 1] or [len(row) - 1]
    return all(row[j] for j in needed) or sum(map(bool, row)) > max(len(row) / 2, 1)


def _is_title(rows: Sequence[Row], i: int) -> bool:
    """Whether a row that could be the header is a title, given that another one follows."""
    row = rows[i]
    if rows[i + 1][:1] == ["Ticker"] or (
        len(row) > 1 and all(row[1:]) and _gives_units(rows, i + 1, strict=True)
    ):
        return False
    if is_blank(rows[i + 1]) or row[0].endswith(":"):
        return True
    if len(row) == 1:
        return " " in row[0]
    if any(map(looks_value, row)):
        return True
    # Otherwise only if the next row cannot be a first row of data with one faulty cell.
    following, later = rows[i + 1], rows[i + 2 :]
    fits_data = any(
        looks_value(cell) or any(other[j : j + 1] == [cell] for other in later)
        for j, cell in enumerate(following)
        if cell
    )
    return not fits_data and (
        any(" " in cell for cell in row) or len(set(row)) < len(row) or row[0] == ""
    )


def _is_pandas_header(row: Row) -> bool:
    return len(row) > 1 and list(row) == ["", *map(str, range(len(row) - 1))]
