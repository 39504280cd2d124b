"""The rows of a result: the chosen one, and those of its path."""

from collections.abc import Iterable, Mapping
from math import isfinite
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ...core.arrays import Floats, Ints

JsonObject = dict[str, Any]


def number(value: float | None) -> float | None:
    """A JSON number: None in place of NaN or infinity."""
    return float(value) if value is not None and isfinite(value) else None


class Record(JsonObject):
    """A row of a path: `row.estimate` is `row["estimate"]`. Each kind of row has some of these."""

    k: int
    note: str

    threshold: float | None
    gamma: float | None
    estimate: float | None
    lower: float | None
    upper: float | None
    own_lower: float | None
    own_upper: float | None
    scale: float | None
    endpoint: float | None
    location: float | None
    per_year: float | None
    tau: float | None
    simultaneous_lower: float | None
    simultaneous_upper: float | None

    statistic: float | None
    df: int | None
    p_value: float | None

    score: float | None
    exceedances: int
    missing: int

    rho: float
    b: float
    first: int
    last: int

    if not TYPE_CHECKING:  # So that a misspelt name is an error to the type checker.

        def __getattr__(self, name: str) -> object:
            try:
                return self[name]
            except KeyError:
                raise AttributeError(name) from None


def scalars(given: JsonObject) -> JsonObject:
    return {name: value for name, value in given.items() if not isinstance(value, dict | list)}


def path_rows(known: dict[int, Record], asked: Iterable[int], like: Record) -> list[Record]:
    """The row for each k asked for. One beyond the sample is empty, with the fields of `like`."""
    return [known.get(k) or Record(dict.fromkeys(like), k=k, note="k-too-large") for k in asked]


def records(columns: "Mapping[str, Floats | Ints]", notes: Iterable[str]) -> list[Record]:
    """Rows from parallel arrays. A value that is not finite becomes None."""
    lists = [[x if x - x == 0 else None for x in values.tolist()] for values in columns.values()]
    rows = [Record(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]
    for row, note in zip(rows, notes, strict=True):
        if note:
            row["note"] = note
    return rows
