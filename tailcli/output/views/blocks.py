"""The pieces of a page, which the terminal, Markdown and HTML each draw in their own way.

All text in them is plain; each format escapes it.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from ...analysis.results.record import Record
from ...analysis.results.result import Result

_PATH_ROWS = 15
"""With the answer above them, they fit a small terminal."""
_PLAIN_TO_SEE = ("unbounded", "unbounded-below", "no-endpoint", "own-unbounded", "no-own-interval")


class Heading(NamedTuple):
    text: str


class Paragraph(NamedTuple):
    text: str


class Command(NamedTuple):
    text: str


class Facts(NamedTuple):
    items: Sequence[tuple[str, str]]


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = ()
    """The columns that hold words; the rest hold numbers."""
    marked: int | None = None


Block = Heading | Paragraph | Command | Facts | Table
_Item = TypeVar("_Item")
Column = Callable[[_Item], str]
Columns = dict[str, Column[_Item]]
"""Each heading, with the cell that it takes from a result or a row."""


def table(
    items: Sequence[_Item],
    columns: Columns[_Item],
    words: Sequence[str] = (),
    marked: int | None = None,
) -> Table:
    """One row per item. A column that is empty throughout is left out."""
    cells = {name: [cell(item) for item in items] for name, cell in columns.items()}
    cells = {name: values for name, values in cells.items() if any(values)}
    positions = [j for j, name in enumerate(cells) if name in words]
    return Table(list(cells), list(zip(*cells.values(), strict=True)), positions, marked)


def path_table(result: Result, columns: Columns[Record], whole: bool) -> list[Block]:
    """About 15 rows, evenly spread in log k, with the chosen one marked; all of them if `whole`."""
    path, chosen = result.path, result.selected or Record(k=None)
    if not path or path == [chosen]:
        return []
    if not whole and len(path) > _PATH_ROWS:
        first, last = path[0].k, path[-1].k
        goals = [first * (last / first) ** (i / (_PATH_ROWS - 2)) for i in range(_PATH_ROWS - 1)]
        shown = {min(path, key=lambda row: abs(row.k - goal)).k for goal in goals} | {chosen.k}
        path = [row for row in path if row.k in shown]
    marked = next((i for i, row in enumerate(path) if row == chosen), None)
    common: Columns[Record] = {"k": lambda row: f"{row.k:,}", **columns, "note": _note}
    return [table(path, common, ["note"], marked)]


def _note(row: Record) -> str:
    """The note, unless the row's own cells already say it."""
    note: str = row.get("note", "")
    return "" if note in _PLAIN_TO_SEE else note
