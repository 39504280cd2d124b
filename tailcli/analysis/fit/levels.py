"""The level of a risk measure, in each of the ways that it can be asked for."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from ...messages import NoEstimateError, UsageError
from ...spelling import option
from ..names import DEFAULT_TAU
from ..options import Levels, Options, levels
from ..prepare.yearly import Yearly
from .method_parts import Measure
from .methods import QUANTILE

Periods = float | str | Iterable[float | str] | None

_LONGEST_PERIOD = 1e15
"""Beyond this, 1 - 1 / period cannot be told from 1."""
FAR = 20
"""In multiples of the sample's size. Coverage is measured up to 10, and this leaves some room."""
_IN_A_YEAR = {"y": 1, "d": 365.2425, "h": 24 * 365.2425}
_YEARS = (1, 2, 5, 10, 25, 50, 100, 200)
_OBSERVATIONS = (10, 20, 100, 200, 1000, 10_000, 100_000, 10**6, 10**7, 10**8, 10**9)
_MOST_ROWS = 7
_FEWEST_IN_PERIOD = 4
"""A period that holds fewer losses asks about the body, not the tail."""


class Level(NamedTuple):
    """A risk level. If `matched`, it is that of a Value-at-Risk which an expectile must equal."""

    value: float | None = None
    matched: bool = False
    period: float | None = None
    """The return period, if the level was asked for as one."""
    in_years: bool = False
    """If so, `value` is unknown until `at_rate` has been called."""
    rate_error: float = 0.0

    @property
    def tail(self) -> float:
        return float("nan") if self.value is None else 1 - self.value

    def estimand(self, measure: Measure) -> Measure:
        """What the figure of that measure at this level estimates."""
        return QUANTILE if self.matched else measure

    def at_rate(self, yearly: Yearly | None, options: Options) -> "Level":
        """The level that is exceeded once in so many years on average."""
        if not (self.in_years and self.period):
            return self
        if yearly is None:
            raise UsageError(
                f"{option('return_period', format(self.period, 'g') + 'y')} needs the period that "
                f"the losses cover. Give {option('years')}, {option('per_year')} or "
                f"{option('date_column')}; if each value is one year's, drop the y."
            )
        losses = self.period * yearly.rate
        if not _shortest_period(options) < losses < _LONGEST_PERIOD:
            raise NoEstimateError(
                "period-out-of-range",
                f"At {yearly.rate:,.4g} losses a year, {self.period:g} years hold {losses:,.3g}. "
                f"Ask for a period that holds between {_shortest_period(options):g} and 1e15.",
            )
        return self._replace(value=1 - 1 / losses, rate_error=yearly.error)


def _shortest_period(options: Options) -> float:
    """In observations. A tail reaches to the median, and the other methods to the minimum."""
    return 1 if options.method in ("empirical", "gev") else 2


def _period_level(given: float | str, options: Options) -> Level:
    match = re.fullmatch(
        r"(.*?) ?(y|yrs?|years?|d|days?|h|hours?)?", str(given), re.IGNORECASE | re.DOTALL
    )
    assert match is not None
    with suppress(ValueError):
        period = float(match[1])
        if match[2] and 0 < period < _LONGEST_PERIOD:
            return Level(period=period / _IN_A_YEAR[match[2][0].lower()], in_years=True)
        if _shortest_period(options) < period < _LONGEST_PERIOD:
            return Level(1 - 1 / period, period=period)
    raise UsageError(
        f"{option('return_period')} counts observations and must exceed 2, as in 200; or a time, "
        "as in 200y, 30d or 12h."
    )


@dataclass(frozen=True, kw_only=True)
class LevelOptions:
    tau: Levels = None
    match_var: Levels = None
    return_period: Periods = None

    def levels(self, options: Options) -> list[Level]:
        ways = {option("tau"): self.tau, option("match_var"): self.match_var}
        ways |= {option("return_period"): None if self.return_period is None else 1}
        if len(given := [flag for flag, value in ways.items() if value is not None]) > 1:
            raise UsageError(f"{given[0]} and {given[-1]} both set the level; give one of them.")
        if self.match_var is not None:
            return [Level(value, matched=True) for value in levels("match_var", self.match_var)]
        if (periods := self.return_period) is None:
            tau, lowest = (
                DEFAULT_TAU if self.tau is None else self.tau,
                1 - 1 / _shortest_period(options),
            )
            return [Level(value) for value in levels("tau", tau, lowest)]
        if isinstance(periods, str) or not isinstance(periods, Iterable):
            periods = [periods]
        return list(dict.fromkeys(_period_level(p, options) for p in list(periods) or [0]))


def usual_levels(n: int, yearly: Yearly | None) -> list[Level]:
    """The return periods of a table that sums up a fit: in years, or else in observations."""
    if yearly:
        periods = [years for years in _YEARS if years * yearly.rate >= _FEWEST_IN_PERIOD]
        if periods:
            return [Level(period=years, in_years=True) for years in periods[-_MOST_ROWS:]]
    periods = [count for count in _OBSERVATIONS if count <= FAR * n]
    return [Level(1 - 1 / count, period=count) for count in periods[-_MOST_ROWS:]]
