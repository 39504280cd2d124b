"""What to read, and how."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from ..messages import UsageError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    columns: tuple[str, ...] = ()
    by: str | None = None
    missing: str = "drop"
    na_values: tuple[str, ...] = ()
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    no_header: bool = False
    sheet: str | None = None
    date_column: str | None = None
    date_format: str | None = None
    start: date | None = None
    end: date | None = None
    resample: str | None = None
    transform: str = "none"
    covariates: tuple[str, ...] = ()
    at: Collection[str] = ()
    """Only its names matter here: covariates take their spelling."""
    forecasts: tuple[str, ...] = ()
    filter: str = "none"
    dependence: str | None = None
    all_numeric: bool = False
    """Without `columns`, take every numeric column instead of the only one."""
    in_time: bool = False
    """The analysis depends on time order, so a date column is used even if not named."""

    def __post_init__(self) -> None:
        if self.start and self.end and self.start > self.end:
            raise UsageError("--from is later than --to; swap them.")

    @property
    def needs_dates(self) -> bool:
        return bool(self.start or self.end or self.resample or self.date_format)

    @property
    def wants_dates(self) -> bool:
        in_time = self.in_time or self.filter != "none" or self.dependence == "blocks"
        return self.needs_dates or in_time or self.transform == "log-loss"

    @property
    def named(self) -> list[str]:
        """Every column that the options name."""
        single = [name for name in (self.by, self.date_column) if name is not None]
        return [*self.columns, *self.covariates, *self.forecasts, *single]
