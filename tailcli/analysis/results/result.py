"""What every analysis returns. `to_dict` gives exactly a result of the JSON output."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import isfinite
from typing import TYPE_CHECKING, Any, Self, TypeVar

from ...messages import Notice
from .released import ReleasedAccess
from .working import Working

if TYPE_CHECKING:
    import pandas as pd
    import typing_extensions

    from ...core.arrays import Floats, Ints
    from ...data.frame import Frame

    SomeResult = typing_extensions.TypeVar("SomeResult", bound="Result", default="Result")
else:
    SomeResult = TypeVar("SomeResult")

JsonObject = dict[str, Any]

SCHEMA = 1
_HEAD = ("column", "group", "n", "dropped", "tau", "tail", "second_order", "k_rule")
_OWN = ("selected", "path", "warnings", "error", "working", "simulated", "_handed_out")
"""The attributes that the JSON leads with, and those that it ends with or leaves out."""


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


class Result(ReleasedAccess):
    """What all answers share. Each command's own kind adds its fields.

    A field is a plain attribute, and the JSON has those that were set, in that order. One that does
    not apply is left unset, and inside the package it then reads as None.
    """

    summed_by: str
    resample: str
    aggregate: str
    year_start: int
    quiet_periods: int
    """These say what one value is, where it is not one row of the input."""
    censored: int
    in_money_of: str

    part: str
    forecaster: str | None
    source: str
    given: str
    match_var: float
    return_period_years: float
    return_period_unit: str
    """Whether "years" or "observations" were asked for."""
    above: float
    attachment: float
    limit: float | None
    """None is unlimited."""
    side: str
    """Under a treaty: "ceded" or "net"."""
    annual_deductible: float
    annual_limit: float
    """These say which question it answers, where a command has several."""

    def __init__(
        self,
        column: str | None,
        group: str | None = None,
        n: int = 0,
        dropped: int = 0,
        tau: float | None = None,
        tail: str | None = None,
        second_order: Record | None = None,
        k_rule: str | None = None,
    ) -> None:
        self.column, self.group, self.n, self.dropped = column, group, n, dropped
        self.tau, self.tail, self.second_order, self.k_rule = tau, tail, second_order, k_rule
        self.selected: Record | None = None
        self.path: list[Record] = []
        self.warnings: list[Notice] = []
        self.error: Notice | None = None
        self.working = Working()

    @classmethod
    def about(cls, frame: "Frame", error: Notice | None = None) -> Self:
        """A result that says only which data it is about, and perhaps why there is no more."""
        result = cls(frame.name, frame.group, frame.size, frame.dropped)
        result.warnings, result.error = [*frame.notices], error
        if frame.summed_by is not None:
            result.summed_by = frame.summed_by
        if blocks := frame.resampled:
            result.resample, result.aggregate = blocks.unit, blocks.aggregate
            result.quiet_periods = blocks.quiet
            if blocks.year_start != 1:
                result.year_start = blocks.year_start
        return result

    @classmethod
    def recast(cls, other: "Result", part: str | None = None) -> Self:
        """A copy as this kind of result, perhaps as that `part` of a report."""
        result = cls(other.column)
        if part is not None:
            result.part = part
        vars(result).update(vars(other), working=replace(other.working))
        return result

    def adopt(self, other: "Result") -> None:
        """Set the further fields that the other has set."""
        vars(self).update(other.further())

    def further(self) -> JsonObject:
        """The fields that not every result has."""
        return {name: x for name, x in vars(self).items() if name not in (*_HEAD, *_OWN)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and (type(self), self.to_dict()) == (
            type(other),
            other.to_dict(),
        )

    def __repr__(self) -> str:
        shown = {"column": self.column, "tau": self.tau, **(self.selected or {})}
        shown |= {"warnings": [w.code for w in self.warnings], "error": self.error}
        items = (f"{name}={value!r}" for name, value in shown.items() if value or value == 0)
        return f"{type(self).__name__}({', '.join(items)})"

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def to_dict(self) -> JsonObject:
        return {
            **{name: getattr(self, name) for name in _HEAD},
            **self.further(),
            "selected": self.selected,
            "path": self.path,
            "warnings": [warning._asdict() for warning in self.warnings],
            **({"error": self.error._asdict()} if self.error else {}),
        }

    def to_frame(self) -> "pd.DataFrame":
        """The path, one row per k; without a path, the chosen row alone."""
        import pandas as pd

        return pd.DataFrame(self.path or ([self.selected] if self.selected else []))


class Results(list[SomeResult]):
    """Several results, in the order of the JSON output."""

    def to_frame(self) -> "pd.DataFrame":
        """One row per result: its labels and its chosen row."""
        import pandas as pd

        return pd.DataFrame([{**scalars(r.to_dict()), **scalars(r.selected or {})} for r in self])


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
