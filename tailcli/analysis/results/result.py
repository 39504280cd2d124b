"""What every analysis returns. `to_dict` gives exactly a result of the JSON output."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Self, TypeVar

from ...messages import Notice
from .labels import Adjusted, Asked, Cover, Forecaster, Head, Subject, Variant
from .part import Part
from .record import JsonObject, Record, scalars
from .released import ReleasedAccess
from .working import Working

if TYPE_CHECKING:
    import pandas as pd
    import typing_extensions

    SomeResult = typing_extensions.TypeVar("SomeResult", bound="Result", default="Result")
else:
    SomeResult = TypeVar("SomeResult")

SCHEMA = 1
_HEAD = ("column", "group", "n", "dropped", "tau", "tail", "second_order", "k_rule")
_OWN = ("selected", "path", "warnings", "error", "working", "simulated")
"""The attributes that the JSON leads with, and those that it ends with or leaves out."""


class Result(ReleasedAccess, Subject, Head, Adjusted, Asked, Cover, Forecaster, Variant):
    """What all answers share. Each command's own kind inherits the further parts that it has.

    A field that does not apply is absent, as it is from the JSON; `get` gives None for it.
    """

    selected: Record | None
    path: list[Record]
    warnings: list[Notice]
    error: Notice | None
    working: Working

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
        head = column, group, n, dropped, tau, tail, second_order, k_rule
        vars(self).update(zip(_HEAD, head, strict=True))
        self.selected, self.path, self.warnings, self.error = None, [], [], None
        self.working = Working()

    @classmethod
    def of(
        cls,
        *parts: Part | None,
        selected: Record | None = None,
        path: Iterable[Record] = (),
        warnings: Iterable[Notice] = (),
        error: Notice | None = None,
        working: Working | None = None,
    ) -> Self:
        """The result that has these parts. Of two that give the same field, the later counts.

        A finished result can serve as a part, and then gives its fields alone.
        """
        result = cls(None)
        for each in filter(None, parts):
            vars(result).update(vars(each))
        result.selected, result.path, result.warnings = selected, list(path), list(warnings)
        result.error, result.working = error, working or Working()
        return result

    @classmethod
    def recast(cls, whole: "Result", *more: Part | None, first: Part | None = None) -> Self:
        """A finished result as this kind, with `more` parts after its own or one `first`."""
        return cls.of(
            first,
            whole,
            *more,
            selected=whole.selected,
            path=whole.path,
            warnings=whole.warnings,
            error=whole.error,
            working=whole.working,
        )

    def but(
        self,
        *,
        selected: Record | None = None,
        warnings: Iterable[Notice] | None = None,
        working: Working | None = None,
    ) -> Self:
        """A copy with another chosen row, other warnings or other working data."""
        other = self.recast(self)
        other.warnings = list(self.warnings if warnings is None else warnings)
        other.selected, other.working = selected or self.selected, working or self.working
        return other

    @property
    def leads(self) -> bool:
        """Whether it answers what was asked, and is no variant of that. Gates see only these."""
        return self.get("variant") in (None, "default")

    def __dir__(self) -> list[str]:
        """The names that this result has, those of its chosen row included."""
        return [name for name in super().__dir__() if hasattr(self, name)]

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
