"""What a measure, an estimator, an interval and a method each say about themselves.

Code asks these fields what it needs to know, and never tests which entry it holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from ...core.arrays import Bools, Bounds, Floats, Ints, Real
from ...core.confidence import Confidence
from ...core.heavy.estimators import hill_errors
from ...core.model.measures import CurveMeasure
from ...core.sample import Sample
from ...core.tail_fit import FitFigure, TailFit, Tuning
from ..names import RULES

Extrapolation = Callable[[TailFit, Real], Floats]
"""From a fit and a tail probability, or an amount, to a figure at each k."""
FigureLimits = Callable[[FitFigure, TailFit, Confidence], Bounds]


@dataclass(frozen=True, kw_only=True, eq=False)
class Measure:
    name: str
    of_curves: CurveMeasure
    """The measure of each curve of the adaptive model, which gives the calibrated interval."""
    needs_mean: bool = False
    """Whether it exists only if the mean is finite."""
    has_level: bool = True
    of_amount: bool = False
    """Whether it is asked at an amount of loss, in place of a level."""
    set_by_rank: bool = False
    """Whether its level says how many of the sample's values lie beyond it."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimator:
    name: str | None
    """None for those that belong to one method, and that `--estimator` cannot name."""
    fit: Callable[[Sample, Ints, Tuning], TailFit]
    kind: str = "threshold"
    """The kind of fitted tail that it gives; or else "adaptive", "maxima" or "empirical"."""
    assumes_heavy: bool = False
    allows_censoring: bool = False
    takes_logs: bool = True
    """Whether it needs a positive threshold."""
    iterative: bool = False
    """Whether each k costs a search, so that the rules for k look at fewer of them."""
    starts_from_body: bool = False
    """Whether it starts from a sample expectile or Lp-quantile at level 1 - k/n."""
    needs_variance: bool = False
    """Whether its theory needs a tail index below 1/2."""
    has_power: bool = False
    """Whether it takes `--p`."""
    takes_stack: bool = False
    """Whether it, and each of its methods, can be worked for a whole `core.stack.Stack` at once."""
    lowest_index: float = -inf
    errors: Callable[[float, float, float], tuple[float, float]] = hill_errors
    """The estimator's variance and bias for the AMSE rule, from p, the index and rho."""

    @property
    def has_k(self) -> bool:
        return self.kind in ("threshold", "adaptive")

    def k_rules(self, censoring: bool = False) -> tuple[str, ...]:
        """The values of `--k` that suit it, beside a number. Every command goes by this.

        The rules are for the published threshold methods. Of them, AMSE is derived for a heavy tail
        whose values are all known.
        """
        if self.kind != "threshold":
            return ("auto",)
        return tuple(r for r in RULES if r != "amse" or (self.assumes_heavy and not censoring))


@dataclass(frozen=True, eq=False)
class Interval:
    """A published interval. Every method also has the calibrated one."""

    name: str
    bounds: Callable[[TailFit, Real, Floats, Confidence], Bounds]
    only_with: Estimator | None = None
    allows_bias_reduction: bool = True
    allows_censoring: bool = False
    centre: Extrapolation | None = None
    """The estimate that goes with it, if not the method's own."""
    unreduced: "Interval | None" = None
    """The interval's plain form, where the bias reduction lies in it and not in the estimate."""
    defined: Callable[[TailFit, Real, Confidence], Bools] | None = None
    """Where it need not fall back on that plain form."""
    of_figure: FigureLimits | None = None
    """This interval for any other figure of the fit, such as a layer's cost."""

    @classmethod
    def of(
        cls,
        name: str,
        limits: FigureLimits,
        estimate: Extrapolation,
        only_with: Estimator | None = None,
        allows_censoring: bool = False,
    ) -> "Interval":
        def bounds(fit: TailFit, target: Real, _: Floats, ci: Confidence) -> Bounds:
            return limits(lambda other: estimate(other, target), fit, ci)

        return cls(name, bounds, only_with, allows_censoring=allows_censoring, of_figure=limits)


@dataclass(frozen=True, kw_only=True, eq=False)
class Method:
    measure: Measure
    name: str
    tails: tuple[str, ...]
    estimate: Extrapolation
    estimators: tuple[Estimator, ...]
    """The default first."""
    intervals: tuple[Interval, ...] = ()
    """The method's published intervals. Of two with one name, the later counts."""
    matching: Callable[[TailFit, float], Floats] | None = None
    """For an expectile: the tail probability at which it equals a Value-at-Risk."""
    layer_cost: Callable[[TailFit, Real, Real], Floats] | None = None
    """For a layer, whose `estimate` is the probability of exceeding an amount."""
    needs_exact_top: bool = False
    """Whether it rests on the very largest values, so that none may be censored."""
    unasked_on: tuple[str, ...] = ("heavy", "short")
    """The tails on which it may be picked when no method and no estimator is named."""
    starts_from_body: bool = False
    """Whether it starts from the sample's expectile at level 1 - k/n."""
    needs_variance: bool = False
    """Whether its theory needs a tail index below 1/2."""
    needs_negative_index: bool = False
    reduces_bias: bool = True
    """Whether the estimate takes the second-order corrections of its estimator."""
    outwards_only: bool = False
    """Whether it leaves a level well inside the data to the sample's own quantile."""

    @property
    def allows_censoring(self) -> bool:
        return not (self.starts_from_body or self.needs_exact_top)

    @property
    def short_only(self) -> bool:
        return self.tails == ("short",)
