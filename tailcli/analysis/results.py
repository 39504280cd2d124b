"""What every analysis returns. `to_dict` gives exactly a result of the JSON output."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isfinite
from typing import TYPE_CHECKING, Any

from ..messages import Notice

if TYPE_CHECKING:
    import pandas as pd

SCHEMA = 1


def number(value: Any) -> float | None:
    """A JSON number: None in place of NaN or infinity."""
    return float(value) if value is not None and isfinite(value) else None


class Record(dict[str, Any]):
    """A row of a path: `row.estimate` is `row["estimate"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


@dataclass(repr=False)
class Result:
    """One answer. The fields of `selected` and `details` are attributes too: `result.estimate`."""

    column: str | None
    group: str | None = None
    n: int = 0
    dropped: int = 0
    tau: float | None = None
    tail: str | None = None
    second_order: Record | None = None
    k_rule: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """The fields that belong to one command or method."""
    selected: Record | None = None
    path: list[Record] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    error: Notice | None = None
    series: dict[str, Any] = field(default_factory=dict, compare=False)
    """Working data, as for plots and forecast files; not part of the JSON."""

    def __getattr__(self, name: str) -> Any:
        for fields in (self.__dict__.get("details"), self.__dict__.get("selected")):
            if fields and name in fields:
                return fields[name]
        raise AttributeError(f"this result has no {name!r}")

    def __repr__(self) -> str:
        fields = {"column": self.column, "tau": self.tau, **(self.selected or {})}
        fields |= {"warnings": [w.code for w in self.warnings], "error": self.error}
        return f"Result({', '.join(f'{k}={v!r}' for k, v in fields.items() if v or v == 0)})"

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def to_dict(self) -> dict[str, Any]:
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


class Results(list[Result]):
    """Several results, in the order of the JSON output."""

    def to_frame(self) -> "pd.DataFrame":
        """One row per result: its labels and its chosen row."""
        import pandas as pd

        return pd.DataFrame([{**scalars(r.to_dict()), **scalars(r.selected or {})} for r in self])


def scalars(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if not isinstance(value, dict | list)}


def path_rows(known: dict[int, Record], asked: Iterable[int], like: Record) -> list[Record]:
    """The row for each k asked for. One beyond the sample is empty, with the fields of `like`."""
    return [known.get(k) or Record(dict.fromkeys(like), k=k, note="k-too-large") for k in asked]


def records(columns: dict[str, Any], notes: Iterable[str]) -> list[Record]:
    """Rows from parallel arrays. A value that is not finite becomes None."""
    lists = [[x if x - x == 0 else None for x in values.tolist()] for values in columns.values()]
    rows = [Record(zip(columns, values, strict=True)) for values in zip(*lists, strict=True)]
    for row, note in zip(rows, notes, strict=True):
        if note:
            row["note"] = note
    return rows
