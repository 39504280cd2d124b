"""The ways of reading a result that users' programs rely on. The package needs only one of them:
that an unset field reads as that of the chosen row, or else as None."""

from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .working import Working


@cache
def _fields(kind: type) -> frozenset[str]:
    return frozenset(name for base in kind.__mro__ for name in getattr(base, "__annotations__", ()))


class ReleasedAccess:
    working: "Working"
    _handed_out = False

    def further(self) -> dict[str, Any]:
        raise NotImplementedError

    def hand_out(self) -> None:
        """For a user, a field that does not apply is absent, as it is from the JSON."""
        self._handed_out = True

    @property
    def details(self) -> dict[str, Any]:
        """The further fields, by their names."""
        return self.further()

    @property
    def series(self) -> dict[str, Any]:
        """The working data by name, such as a backtest's "forecasts"."""
        found = {name: x for name, x in vars(self.working).items() if x is not None}
        for name in ("forecasts", "diagnostics"):
            if (own := found.pop(name, None)) is not None:
                found |= {key: x for key, x in vars(own).items() if x is not None}
        return {name: x._asdict() if hasattr(x, "_asdict") else x for name, x in found.items()}

    if not TYPE_CHECKING:  # So that a misspelt name is an error to the type checker.

        def __getattr__(self, name: str) -> object:
            if name in _fields(type(self)):
                row = vars(self).get("selected") or {}
                if name in row or not self._handed_out:
                    return row.get(name)
            raise AttributeError(f"this result has no {name!r}")
