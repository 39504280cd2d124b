"""The options that the estimating commands and their Python twins share."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from math import inf, isfinite
from numbers import Integral, Real
from typing import TYPE_CHECKING, Protocol, TypeVar

from ..messages import UsageError
from . import names

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

    from ..data.reading.exposure import Exposure

Settings = TypeVar("Settings", bound="DataclassInstance")
_Item = TypeVar("_Item")
_Answer = TypeVar("_Answer")
At = Mapping[str, float | str]
Levels = float | Iterable[float] | None

MOST_ROWS = 1_000_000
"""A longer path is surely a slip, and would exhaust the memory."""


class ShareOut(Protocol):
    def __call__(
        self, work: Callable[[_Item], _Answer], items: Sequence[_Item], /
    ) -> Iterator[_Answer]: ...


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise UsageError(f"--{name} {value} is not known; use one of {', '.join(choices)}.")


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
                f"--{name} must lie between {lowest:g} and 1, such as 0.999 for the 1-in-1,000 "
                f"loss, not {value}. For the lower tail, add --transform negate."
            )
    return list(dict.fromkeys(map(float, values)))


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
    seed: int = 0
    progress: Callable[[int, int], None] | None = None
    share_out: ShareOut = map
    """How many small pieces of work are done. The command line uses several cores."""
    plotted: bool = False
    """Whether to keep the whole path for a plot, however little of it the result shows."""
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
            raise UsageError(f"--k must be a positive whole number or a rule, not {self.k}.")
        if self.threshold is not None:
            self._check_threshold(self.threshold)
        if not (0 if self.side == "both" else 0.5) < self.ci < 1:
            raise UsageError(
                f"--ci must be a level such as 0.95 (above 0.5 if one-sided), not {self.ci}."
            )
        if self.p not in (None, "auto") and not (
            isinstance(self.p, Real) and isfinite(self.p) and self.p > 1
        ):
            raise UsageError(f"--p must be auto or a number above 1, such as 1.4, not {self.p}.")
        if self.k_range is not None:
            self._check_range(self.k_range)
        if self.years is not None and not (isinstance(self.years, Real) and 0 < self.years < inf):
            raise UsageError(f"--years is how long the data cover, such as 11, not {self.years}.")
        rate = self.per_year
        if rate is not None and not (isinstance(rate, Real) and 0 < rate < inf):
            raise UsageError(f"--per-year is the number of losses a year, such as 250, not {rate}.")
        if rate and self.exposure:
            raise UsageError("--per-year and --exposure both set the yearly rate; give one.")
        if self.filter != "none" and (self.censoring or self.decluster is not None):
            what = "the censoring" if self.censoring else "--decluster"
            raise UsageError(f"--filter needs every value as it was, so drop it or {what}.")

    def _check_trend(self) -> None:
        if self.estimator in names.GEV_ESTIMATORS and self.method != "gev":
            raise UsageError(f"--estimator {self.estimator} fits block maxima; add --method gev.")
        if self.in_year is not None and not self.trend:
            raise UsageError("--in-year says where on a trend the answer lies; add --trend.")
        if self.in_year is not None and not (
            isinstance(self.in_year, Integral) and 0 < self.in_year < 10_000
        ):
            raise UsageError(f"--in-year is a year such as 2050, not {self.in_year}.")
        if self.trend and (self.censoring or self.filter != "none"):
            other = "censored losses; for claims, use --inflation" if self.censoring else "--filter"
            raise UsageError(f"--trend does not work with {other}.")

    def _check_threshold(self, value: object) -> None:
        if not (isinstance(value, Real) and isfinite(value)):
            raise UsageError(f"--threshold must be an amount of loss, such as 10, not {value}.")
        if self.k != "auto":
            raise UsageError(
                "--threshold and --k both say where the tail starts; give one of them."
            )

    def _check_range(self, values: Sequence[int]) -> None:
        if not self.path:
            raise UsageError("--k-range asks for a path and --no-path for none; drop one of them.")
        if not 0 < len(values) <= MOST_ROWS or not all(
            isinstance(k, Integral) and 1 <= int(k) < 2**62 for k in values
        ):
            raise UsageError(
                f"--k-range needs 1 to {MOST_ROWS:,} positive whole numbers, as in 10:200:5."
            )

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
    def published_only(self) -> list[str]:
        """The options given, beside `--method`, that ask for a published method."""
        given = {
            f"--estimator {self.estimator}": self.estimator is not None,
            f"--p {self.p}": self.p is not None,
            f"--tail {self.tail}": self.tail != "auto",
            f"--interval {self.interval}": self.interval != "calibrated",
            f"--k {self.k}": self.k != "auto",
            f"--{'no-' * (not self.bias_reduction)}bias-reduction": self.bias_reduction is not None,
        }
        return [flag for flag, present in given.items() if present]

    @property
    def adaptive(self) -> bool:
        """Whether the adaptive method is named, or no option points to another."""
        named = names.ADAPTIVE in (self.method, self.estimator)
        return named or not (self.method or self.published_only)

    @property
    def dependence_rule(self) -> str:
        """The published intervals assume independence unless told otherwise."""
        return self.dependence or ("auto" if self.interval == "calibrated" else "iid")
