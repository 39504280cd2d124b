"""What to read, and how."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

from ..messages import UsageError
from ..spelling import option

OF_LEVELS = ("log-loss", "difference")
"""The transforms that turn a level, such as a price, into its moves."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of the same name."""

    columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    by: str | None = None
    sum_by: str | None = None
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
    period: str | None = None
    year_start: int | None = None
    resample: str | None = None
    aggregate: str | None = None
    censored: str | None = None
    policy_limit: str | None = None
    inflation: float | None = None
    price_index: str | None = None
    money_of: date | None = None
    reported_above: float | None = None
    transform: str = "none"
    transform_given: bool = False
    """Whether the user chose it, if only as "none"."""
    weights: tuple[float, ...] = ()
    horizon: str | int | None = None
    shift_forecasts: int = 0
    forecasting: bool = False
    """Whether the analysis is a backtest, which makes the sums over a horizon itself."""
    covariates: tuple[str, ...] = ()
    at: Collection[str] = ()
    """Only its names matter here: covariates take their spelling."""
    forecasts: tuple[str, ...] = ()
    shortfalls: tuple[str, ...] = ()
    given: str | None = None
    """It becomes the last of the losses."""
    trend: bool = False
    filter: str = "none"
    dependence: str | None = None
    decluster: str | None = None
    method: str | None = None
    """Only "gev" matters here: it says that each value is the maximum of a block."""
    fail_before: date | None = None
    """Only whether it is given matters here: that gate needs the dates."""
    exposure: object = None
    """Only whether it is given matters here: the options of text files may be meant for it."""
    all_numeric: bool = False
    """Without `columns`, take every numeric column instead of the only one."""
    in_time: bool = False
    """The analysis depends on time order, so a date column is used even if not named."""
    calendar: str = "unused"
    """Whether the period that the dates span is "unused", "optional" or "needed". It is no reason
    to put the rows in their order."""
    keeps_origin: bool = False
    """Whether each frame keeps its rows as they were read, so that it can be prepared again."""

    def __post_init__(self) -> None:
        if self.start and self.end and self.start > self.end:
            raise UsageError(f"{option('from')} is later than {option('to')}; swap them.")
        if self.aggregate and not self.resample:
            raise UsageError(
                f"{option('aggregate')} says what {option('resample')} does; add it, as in "
                f"{option('resample', 'year')}."
            )
        if self.period and self.by is None:
            raise UsageError(
                f"{option('period')} says whose period a group has; add {option('by')}, or drop it."
            )
        if self.sum_by is not None and self.transform in OF_LEVELS:
            raise UsageError(
                f"{option('sum_by')} adds up payments, not prices; drop it or the transform."
            )

    def check_calendar(self) -> None:
        """Once `calendar` is known: refuse the options about years if nothing would use them."""
        in_years = self.calendar != "unused"
        if self.year_start and not (
            self.resample in ("quarter", "year") or (in_years and not self.resample)
        ):
            raise UsageError(
                f"{option('year_start')} says where years begin; add {option('resample', 'year')}, "
                "or drop it."
            )
        if self.period and not (in_years or self.resample):
            raise UsageError(
                f"{option('period')} matters only to an answer in years or to "
                f"{option('resample')}; add one, as in {option('return_period', '200y')}, or drop "
                "it."
            )

    @property
    def needs_dates(self) -> bool:
        return bool(
            self.start
            or self.end
            or self.resample
            or self.date_format
            or self.period
            or self.year_start
        )

    @property
    def needs_calendar(self) -> bool:
        adjusts = self.inflation is not None or bool(self.price_index)
        return self.calendar == "needed" or self.trend or adjusts or bool(self.fail_before)

    @property
    def seeks_dates(self) -> bool:
        return self.wants_dates or self.needs_calendar or self.calendar == "optional"

    @property
    def dates_only_for_gate(self) -> bool:
        """If so they are dropped again, since a gate must not change a figure."""
        if not self.fail_before or self.date_column is not None:
            return False
        return not replace(self, fail_before=None).seeks_dates

    @property
    def orders_rows(self) -> bool:
        return self.wants_dates or self.date_column is not None

    @property
    def wants_dates(self) -> bool:
        in_time = self.in_time or self.filter != "none" or self.dependence == "blocks"
        in_time = in_time or self.decluster is not None or self.transform in OF_LEVELS
        in_time = in_time or self.horizon is not None
        return self.needs_dates or in_time

    @property
    def can_stream(self) -> bool:
        """Whether each loss is taken as it stands, whatever the other rows hold."""
        others = (self.sum_by, self.censored, self.policy_limit, self.given, self.encoding)
        adjusts = (
            self.inflation,
            self.price_index,
            self.resample,
            self.date_format,
            self.reported_above,
            self.money_of,
        )
        in_time = replace(self, start=None, end=None, period=None, year_start=None).wants_dates
        plain = (
            not (self.covariates or self.weights or self.trend or in_time) and self.decimal != ","
        )
        return plain and all(option is None for option in (*others, *adjusts))

    @property
    def named(self) -> list[str]:
        """Every column that the options name."""
        roles = (
            self.by,
            self.sum_by,
            self.date_column,
            self.censored,
            self.price_index,
            self.given,
        )
        single = [name for name in roles if name is not None]
        return [*self.columns, *self.covariates, *self.forecasts, *self.shortfalls, *single]
