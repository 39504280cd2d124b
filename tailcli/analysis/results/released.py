"""The ways of reading a result that users' programs rely on, and that the package does not use."""

from typing import TYPE_CHECKING, Any

from ...messages import Notice

if TYPE_CHECKING:
    from .working import Working


class ReleasedAccess:
    working: "Working"
    warnings: list[Notice]

    def further(self) -> dict[str, Any]:
        raise NotImplementedError

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    @property
    def details(self) -> dict[str, Any]:
        """The further fields, by their names."""
        return self.further()

    @property
    def series(self) -> dict[str, Any]:
        """The working data by name, such as a backtest's "forecasts"."""
        found = {name: x for name, x in vars(self.working).items() if x is not None}
        del found["member"]
        for name in ("forecasts", "diagnostics"):
            if (own := found.pop(name, None)) is not None:
                found |= {key: x for key, x in vars(own).items() if x is not None}
        return {name: x._asdict() if hasattr(x, "_asdict") else x for name, x in found.items()}
