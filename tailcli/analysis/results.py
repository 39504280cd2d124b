"""What every analysis returns. `to_dict` gives exactly a result of the JSON output."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from math import isfinite
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

from ..messages import Notice

if TYPE_CHECKING:
    import pandas as pd
    import typing_extensions

    from ..core.arrays import Floats, Ints
    from ..data.frame import Frame

    SomeResult = typing_extensions.TypeVar("SomeResult", bound="Result", default="Result")
else:
    SomeResult = TypeVar("SomeResult")

_Value = TypeVar("_Value")
JsonObject = dict[str, Any]

SCHEMA = 1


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


class Detail(Generic[_Value]):
    """A typed attribute that is also a JSON field. One that does not apply is absent from both."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def _home(self, result: "Result") -> JsonObject:
        return result.details

    @overload
    def __get__(self, result: None, owner: type) -> Self: ...
    @overload
    def __get__(self, result: "Result", owner: type) -> _Value: ...
    def __get__(self, result: "Result | None", owner: type) -> _Value | Self:
        if result is None:
            return self
        try:
            value: _Value = self._home(result)[self.name]
        except KeyError:
            raise AttributeError(f"this result has no {self.name!r}") from None
        return value

    def __set__(self, result: "Result", value: _Value) -> None:
        self._home(result)[self.name] = value


class Chosen(Detail[_Value]):
    """Likewise, a field of the chosen row."""

    def _home(self, result: "Result") -> JsonObject:
        return result.selected or {}


@dataclass(repr=False)
class Result:
    """What all answers share. Each command's own kind names its further fields."""

    column: str | None
    group: str | None = None
    n: int = 0
    dropped: int = 0
    tau: float | None = None
    tail: str | None = None
    second_order: Record | None = None
    k_rule: str | None = None
    details: JsonObject = field(default_factory=dict)
    """Those further fields, in the order of the JSON output."""
    selected: Record | None = None
    path: list[Record] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    error: Notice | None = None
    series: dict[str, Any] = field(default_factory=dict, compare=False)
    """Working data, as for plots and forecast files; not part of the JSON."""

    summed_by = Detail[str]()
    resample = Detail[str]()
    aggregate = Detail[str]()
    year_start = Detail[int]()
    quiet_periods = Detail[int]()
    """These say what one value is, where it is not one row of the input."""

    @classmethod
    def about(cls, frame: "Frame") -> Self:
        """A result that says only which data it is about."""
        result = cls(frame.name, frame.group, frame.size, frame.dropped, warnings=[*frame.notices])
        if frame.summed_by is not None:
            result.summed_by = frame.summed_by
        if blocks := frame.resampled:
            result.resample, result.aggregate = blocks.unit, blocks.aggregate
            result.quiet_periods = blocks.quiet
            if blocks.year_start != 1:
                result.year_start = blocks.year_start
        return result

    @classmethod
    def recast(cls, other: "Result") -> Self:
        """The same content, as this kind of result."""
        return cls(*(getattr(other, item.name) for item in fields(other)))

    def __repr__(self) -> str:
        shown = {"column": self.column, "tau": self.tau, **(self.selected or {})}
        shown |= {"warnings": [w.code for w in self.warnings], "error": self.error}
        items = (f"{name}={value!r}" for name, value in shown.items() if value or value == 0)
        return f"{type(self).__name__}({', '.join(items)})"

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def to_dict(self) -> JsonObject:
        head = ("column", "group", "n", "dropped", "tau", "tail", "second_order", "k_rule")
        return {
            **{name: getattr(self, name) for name in head},
            **self.details,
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
