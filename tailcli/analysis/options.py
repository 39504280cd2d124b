"""The options that the estimating commands and their Python twins share."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from math import inf, isfinite
from numbers import Integral, Real
from typing import TYPE_CHECKING, Protocol, TypeVar

from ..messages import UsageError
from ..spelling import Given, option
from . import names

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

    from ..data.reading.exposure import Exposure

Settings = TypeVar("Settings", bound="DataclassInstance")
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
At = Mapping[str, float | str]
Levels = float | Iterable[float] | None

_MOST_A_YEAR = 1e12
MOST_ROWS = 1_000_000
"""A longer path is surely a slip, and would exhaust the memory."""


class ShareOut(Protocol):
    def __call__(
        self, work: Callable[[_Item], _Answer], items: Sequence[_Item], /
    ) -> Iterator[_Answer]: ...


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise UsageError(f"{option(name, value)} is not known; use one of {', '.join(choices)}.")


def from_keywords(kind: type[Settings], keywords: Mapping[str, object]) -> Settings:
    """Settings of this kind, from those keywords of a command or its twin that name its fields."""
    make: Callable[..., Settings] = kind
    return make(**{f.name: keywords[f.name] for f in fields(kind) if f.name in keywords})


def as_list(given: float | Iterable[float]) -> list[float]:
    return list(given) if isinstance(given, Iterable) else [given]


def levels(name: str, given: float | Iterable[float], lowest: float = 0.5) -> list[float]:
    """One or several levels as a list without repeats, each checked."""
    values = as_list(given)
    checked: Sequence[object] = values or [None]
    for value in checked:
        if not (isinstance(value, Real) and lowest < float(value) < 1):
            raise UsageError(
                f"{option(name)} must lie between {lowest:g} and 1, such as 0.999 for the "
                f"1-in-1,000 loss, not {value}. For the lower tail, add "
                f"{option('transform', 'negate')}."
            )
    return list(dict.fromkeys(map(float, values)))


@dataclass(frozen=True, kw_only=True)
class Execution:
    """How the work is done and watched. Nothing here changes a figure."""

    progress: Callable[[int, int], None] | None = None
    share_out: ShareOut = map
    """How many small pieces of work are done. The command line uses several cores."""
    plotted: bool = False
    """Whether to keep what a plot needs, such as the whole path, in each result's `working`."""

    def report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(done, total)


QUIETLY = Execution()


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the command-line option of the same name; None leaves the choice to tailcli."""

    method: str | None = None
    estimator: str | None = None
    p: float | str | None = None
    tail: str = "auto"
    k: int | str = "auto"
    threshold: float | None = None
    k_range: Sequence[int] | None = None
    path: bool | str = True
    """The value "whole" gives the whole path even with a fixed k."""
    ci: float = 0.95
    side: str = "both"
    interval: str = "calibrated"
    bias_reduction: bool | None = None
    dependence: str | None = None
    filter: str = "none"
    at: At | None = None
    trend: bool = False
    in_year: int | None = None
    spread: str = "auto"
    years: float | None = None
    per_year: float | None = None
    exposure: "Exposure | None" = None
    year_start: int | None = None
    decluster: str | int | None = None
    predictive: bool = False
    after_limits: bool = False
    seed: int = 0
    censoring: bool = False
    """Whether the losses may be censored, which rules out some methods."""

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> "Options":
        """From the keywords of a command or its twin."""
        censoring = any(keywords.get(name) is not None for name in ("censored", "policy_limit"))
        if keywords.get("exposure") is not None:
            from ..data.reading.exposure import as_exposure

            keywords = {**keywords, "exposure": as_exposure(keywords["exposure"])}
        return from_keywords(cls, {**keywords, "censoring": censoring})

    def __post_init__(self) -> None:
        require_choice("tail", self.tail, names.TAILS)
        require_choice("side", self.side, names.SIDES)
        require_choice("interval", self.interval, names.INTERVALS)
        require_choice("filter", self.filter, names.FILTERS)
        require_choice("dependence", self.dependence or "auto", names.DEPENDENCE)
        require_choice(
            "estimator", self.estimator or "hill", names.ESTIMATORS | names.GEV_ESTIMATORS
        )
        require_choice("spread", self.spread, names.SPREADS)
        self._check_trend()
        if isinstance(self.k, str):
            require_choice("k", self.k, names.RULES)
        elif not (isinstance(self.k, Integral) and self.k >= 1):
            raise UsageError(
                f"{option('k')} must be a positive whole number or a rule, not {self.k}."
            )
        if self.threshold is not None:
            self._check_threshold(self.threshold)
        if not (0 if self.side == "both" else 0.5) < self.ci < 1:
            raise UsageError(
                f"{option('ci')} must be a level such as 0.95 (above 0.5 if one-sided), not "
                f"{self.ci}."
            )
        if self.p not in (None, "auto") and not (
            isinstance(self.p, Real) and isfinite(self.p) and self.p > 1
        ):
            raise UsageError(
                f"{option('p')} must be auto or a number above 1, such as 1.4, not {self.p}."
            )
        if self.k_range is not None:
            self._check_range(self.k_range)
        if self.years is not None and not (isinstance(self.years, Real) and 0 < self.years < inf):
            raise UsageError(
                f"{option('years')} is how long the data cover, such as 11, not {self.years}."
            )
        rate = self.per_year
        if rate is not None and not (isinstance(rate, Real) and 0 < rate <= _MOST_A_YEAR):
            raise UsageError(
                f"{option('per_year')} is the number of losses a year, such as 250, and at "
                f"most {_MOST_A_YEAR:.0e}, not {rate}."
            )
        if rate and self.exposure:
            raise UsageError(
                f"{option('per_year')} and {option('exposure')} both set the yearly rate; give one."
            )
        if self.filter != "none" and (self.censoring or self.decluster is not None):
            what = "the censoring" if self.censoring else option("decluster")
            raise UsageError(
                f"{option('filter')} needs every value as it was, so drop it or {what}."
            )

    def _check_trend(self) -> None:
        if self.estimator in names.GEV_ESTIMATORS and self.method != "gev":
            raise UsageError(
                f"{option('estimator', self.estimator)} fits block maxima; add "
                f"{option('method', 'gev')}."
            )
        if self.in_year is not None and not self.trend:
            raise UsageError(
                f"{option('in_year')} says where on a trend the answer lies; add "
                f"{option('trend', True)}."
            )
        if self.in_year is not None and not (
            isinstance(self.in_year, Integral) and 0 < self.in_year < 10_000
        ):
            raise UsageError(f"{option('in_year')} is a year such as 2050, not {self.in_year}.")
        if self.trend and (self.censoring or self.filter != "none"):
            other = (
                f"censored losses; for claims, use {option('inflation')}"
                if self.censoring
                else option("filter")
            )
            raise UsageError(f"{option('trend', True)} does not work with {other}.")

    def _check_threshold(self, value: object) -> None:
        if not (isinstance(value, Real) and isfinite(value)):
            raise UsageError(
                f"{option('threshold')} must be an amount of loss, such as 10, not {value}."
            )
        if self.k != "auto":
            raise UsageError(
                f"{option('threshold')} and {option('k')} both say where the tail starts; give one "
                "of them."
            )

    def _check_range(self, values: Sequence[int]) -> None:
        if not self.path:
            raise UsageError(
                f"{option('k_range')} asks for a path and {option('path', False)} for none; drop "
                "one of them."
            )
        if not 0 < len(values) <= MOST_ROWS or not all(
            isinstance(k, Integral) and 1 <= int(k) < 2**62 for k in values
        ):
            raise UsageError(
                f"{option('k_range')} needs 1 to {MOST_ROWS:,} positive whole numbers, as in "
                "10:200:5."
            )

    def for_group(self, group: str | None) -> "Options":
        """With that group's own exposure, where each has one."""
        if self.exposure and self.exposure.groups:
            return replace(self, exposure=self.exposure.of_group(group))
        return self

    @property
    def sets_rate(self) -> bool:
        """Whether an option speaks of the yearly rate."""
        return bool(self.years or self.per_year or self.exposure)

    def calendar(self, in_years: bool) -> str:
        """Whether dates are "needed" or "optional", for an answer that can use a yearly rate."""
        needed = self.exposure or self.trend or (in_years and not self.sets_rate)
        return "needed" if needed else "optional"

    @property
    def k_rule(self) -> str:
        if self.threshold is not None:
            return "threshold"
        return self.k if isinstance(self.k, str) else "fixed"

    @property
    def k_is_given(self) -> bool:
        return self.k_rule in ("fixed", "threshold")

    @property
    def dependence_rule(self) -> str:
        """The published intervals assume independence unless told otherwise."""
        return self.dependence or ("auto" if self.interval == "calibrated" else "iid")


def is_adaptive(options: Options, any_k: bool = False) -> bool:
    """Whether the adaptive method is named, or no option points to another.

    `--k N` asks for a published method only in the commands where it always has. In the others,
    which pass `any_k`, it leaves the method alone.
    """
    named = names.ADAPTIVE in (options.method, options.estimator)
    return named or not (options.method or published_only(options, any_k))


def published_only(options: Options, any_k: bool = False) -> list[Given]:
    """The options given, beside `--method`, that ask for a published method."""
    k_asks = options.k != "auto" and (isinstance(options.k, str) or not any_k)
    given = {
        Given("estimator", options.estimator): options.estimator is not None,
        Given("p", options.p): options.p is not None,
        Given("tail", options.tail): options.tail != "auto",
        Given("interval", options.interval): options.interval != "calibrated",
        Given("k", options.k): k_asks,
        Given("bias_reduction", options.bias_reduction): options.bias_reduction is not None,
    }
    return [each for each, present in given.items() if present]
