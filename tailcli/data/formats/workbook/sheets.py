"""The cells in use on one sheet of a workbook, and which sheet that is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ....messages import InputError, UsageError, listing, quoted
from ....spelling import option

Cell = tuple[int, int]
"""A row and a column, from 0."""
Rows = dict[int, dict[int, object]]
"""By row and then column, from 0. Empty cells and rows are absent."""

MOST_EMPTY = 1 << 21
"""Empty cells that are worth stepping over: about a second, and 100 MB."""


@dataclass
class SheetCells:
    rows: Rows
    merged: list[tuple[Cell, Cell]]
    """The first and the last cell of each merged range."""
    unsaved: dict[Cell, str] = field(default_factory=dict)
    """The formulas that have no saved value."""
    notes: list[str] = field(default_factory=list)
    from_1904: bool = False
    """Whether its numbers of days start there."""


def in_use(rows: Iterable[Sequence[object]]) -> Rows:
    found = {}
    for i, row in enumerate(rows):
        if row and (cells := {j: x for j, x in enumerate(row) if x is not None and str(x).strip()}):
            found[i] = cells
    return found


def too_scattered(path: str) -> InputError:
    return InputError(
        f"{path} has its cells scattered over a huge, mostly empty sheet. Copy the table to a new "
        "sheet, or save it as CSV."
    )


def choose(
    path: str, shown: Mapping[str, bool], wanted: str | None, filled: Callable[[str], object]
) -> tuple[str, list[str]]:
    """A sheet's name, and notes. `shown` has every sheet, and whether it is visible."""
    names = list(shown)
    if wanted is None:
        used = [name for name in names if len(names) == 1 or filled(name)]
        visible = [name for name in used if shown[name]] or used or names[:1]
        if len(visible) > 1:
            raise UsageError(
                f"{path} has several sheets; choose with {option('sheet')} from {listing(visible)}."
            )
        hidden = [name for name in used if name not in visible]
        return visible[0], [f"skipped the hidden sheet {listing(hidden)}"] if hidden else []
    if matching := [name for name in names if name.casefold().strip() == wanted.casefold().strip()]:
        return matching[0], []
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1], []
    raise InputError(f"{path} has no sheet {quoted(wanted)}; choose from {listing(names)}.")
