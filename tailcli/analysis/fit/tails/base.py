"""What every fitted tail can be asked, and what most kinds do alike."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ....core.arrays import Bools, Floats, Ints, Real
from ....core.confidence import Confidence
from ....core.model.answers import Offsets, StandardErrors, TailModel
from ....core.model.curves import Curves
from ....core.model.draws import DRAWS
from ....core.model.power_law import PowerLaw
from ....core.sample import Sample
from ....core.tail_fit import Progress, TailFit
from ....data.frame import Frame
from ...options import Options
from ...prepare.column import Prepared
from ...prepare.study import FEWEST_VALUES
from ...prepare.year_ahead import YearAhead
from ...prepare.yearly import Yearly
from ...results.record import Record
from ..choose_k import path_ks, whole_path_ks
from ..estimate import Estimate, Ranged, Reason
from ..law import CurveLaw, Drawn, Figure, Law, WholeLaw
from ..levels import Level
from ..method_parts import Measure
from ..methods import QUANTILE
from ..outside_errors import OutsideErrors
from ..plan import EXPECTILE_POWER, Plan
from ..predictive import Predictive

Columns = dict[str, Floats | Ints]


@dataclass(frozen=True, eq=False)
class FittedTail(ABC):
    """A law of the losses, in their own unit. Each answer has one entry for each k."""

    data: Prepared
    plan: Plan
    options: Options
    k: Ints
    p: float = EXPECTILE_POWER
    yearly: Yearly | None = None
    picked: str = "heavy"
    """The type of tail that the plan was picked for."""
    switched: bool = False
    """Whether the data ruled out the plan for a heavy tail."""
    region: tuple[int, int] | None = None
    """The stable run of k around the chosen one, if the rule for k gives one."""
    progress: Progress | None = None
    least_inflation: float = 1.0
    """The limits allow for so many times the variance, even if the column's clusters do not."""

    takes_maxima: ClassVar[bool] = False
    """Whether each value is the maximum of a block, such as a year."""
    costly_rows: ClassVar[bool] = False
    """Whether each k is a large fit of its own, so that a path is sparse and made in pieces."""

    @classmethod
    def fewest_values(cls, frame: Frame) -> int:
        """How many values a fit takes. A kind with a rule of its own may refuse the frame here."""
        return FEWEST_VALUES

    # The questions.

    def at_level(self, measure: Measure, level: Level) -> Estimate:
        """A quantile, an expectile or a shortfall; or the tail index, whose level has no value."""
        if self.data.steps_ahead > 1 and level.value is not None:
            from ..horizon import over_horizon

            return over_horizon(self, measure, level, self.data.steps_ahead)
        return self.of_one_step(measure, level)

    def of_one_step(self, measure: Measure, level: Level) -> Estimate:
        """The figure of one value, whatever horizon lies ahead."""
        found = self._for(measure)._of_residuals(level)
        return found if level.value is None else found.map(self.data.conditioning.restore)

    def quantile(self, level: Level) -> Estimate:
        return self.at_level(QUANTILE, level)

    def exceedance(self, amount: float) -> Estimate:
        """The probability of a loss above an amount, and how many such losses come in a year."""
        found = self._per_loss_and_year(lambda law: law.survival(amount), amount)
        return replace(found, figure=found.figure.map(lambda chance: np.minimum(chance, 1)))

    def layer(self, low: float, high: float) -> Estimate:
        """The mean of the part of a loss between two amounts, and its sum over a year."""
        return self._per_loss_and_year(lambda law: law.layer(low, high), low)

    @abstractmethod
    def measure(self, figure: Figure, rate_error: float = 0.0, costly: bool = False) -> Ranged:
        """Any other function of the law, with its calibrated limits.

        `rate_error` is the relative error of the yearly rate, if the figure depends on that. A
        `costly` figure is read off one set of drawn curves, where two are usual.
        """

    @abstractmethod
    def read(self, figure: Callable[[Law], Floats]) -> Floats:
        """A function of the law without limits, which is far quicker than `measure`."""

    @property
    @abstractmethod
    def law(self) -> Law:
        """The law that gives the estimates, of a fit that has one k and an estimate."""

    @property
    def quantile_law(self) -> Law:
        """The fitted law, also where the method gives only an expectile or a shortfall from it."""
        return self.law

    def drawn(self, rate_error: float) -> tuple[CurveLaw, Real] | None:
        """Of a fit that has one k: the laws that give its limits, and each one's relative rate."""
        if (model := self._models[0]) is None:
            return None
        off = self.errors.to_draw(rate_error).offsets(DRAWS, self.ci.inflation)
        return self.errors.drawn_law(model.drawn(self.ci.inflation), off), off.rate

    def predict(self, figure: Callable[[Predictive], float], in_years: bool) -> Floats | None:
        """A figure of the losses to come, one at a time or over a year; None for a named method."""
        return None

    def predictive(self, in_years: bool) -> Predictive:
        """The law of the losses to come, of a fit that has one k and a predictive figure."""
        raise NotImplementedError("only the adaptive model has a predictive law")

    @property
    def year_ahead(self) -> YearAhead | None:
        """How the year to come may differ, if the predictive figures in years allow for that."""
        return None

    def survivals(self, amounts: Floats) -> Floats:
        """The estimated probability of a loss above each amount, of a fit that has one k."""
        return self.law.survival(amounts[:, None])[:, 0]

    def limited_mean(self, amounts: Floats) -> Floats:
        """The mean of the lesser of a loss and each amount, of a fit that has one k."""
        least = float(self.data.conditioning.restore(np.array(self.sample.minimum)))
        above = self.law.layer(least, np.maximum(amounts, least)[:, None])[:, 0]
        return np.minimum(amounts, least) + above

    @property
    def recorded(self) -> Sample:
        """The values that the answers are set against."""
        return self.sample

    def count_above(self, amount: float) -> int:
        """How many of the fitted values, brought to the case asked about, are above an amount."""
        return int(self.recorded.count_above(self.data.conditioning.residual(amount)))

    def expected_above(self, measure: Measure, level: Level) -> float | None:
        """How many values should be above the estimate of a measure at a level."""
        if measure is QUANTILE:
            return self.sample.n * level.tail
        model = self._models[0]
        return self.sample.n * model.share_above(measure.of_curves, level.tail) if model else None

    # The same fit elsewhere, and other readings of the same data.

    def at_k(self, k: Ints, progress: Progress | None = None) -> Self:
        return replace(self, k=k, progress=progress if k.size > 1 else None)

    def at_year(self, year: float) -> Self:
        """Under a trend, the law of another year."""
        in_year = self.data.conditioning.in_year
        assert in_year is not None
        return replace(self, data=replace(self.data, conditioning=in_year(year)))

    def without_own_limits(self) -> Self:
        """For figures of which a named method's own interval is not wanted, as it can be slow."""
        return replace(self, plan=replace(self.plan, own=None))

    def path_ks(self, whole: bool = False, largest: int | None = None) -> Ints | None:
        """The k that a result's path shows, or the `whole` path of a plot; None without a k."""
        if self.data.steps_ahead > 1 and self.options.k_range is None:
            return self.k  # Each row takes a thousand simulations.
        if largest is None:
            largest = self.data.study.largest_k(self.plan.assumes_heavy)
        choose = whole_path_ks if whole else path_ks
        return choose(largest, int(self.k[0]), self.options, self.costly_rows)

    @property
    def adaptive_law(self) -> CurveLaw | None:
        """The adaptive model's law, if this fit is another's that can be set against it."""
        return None

    @property
    def power_law(self) -> PowerLaw | None:
        """A plain power law that the data allow, if this fit expects the tail to thin."""
        return None

    def as_asked(self, law: WholeLaw) -> WholeLaw:
        """Another law of the losses, as one of what this tail answers for."""
        return law

    def in_unit(self, curves: Curves) -> CurveLaw:
        """Curves of the residuals, as a law of the losses."""
        return self.errors.drawn_law(curves, Offsets())

    # What the fit says about itself.

    @property
    def sample(self) -> Sample:
        return self.data.study.sample

    @cached_property
    def fit(self) -> TailFit:
        """The estimator's own output. At one k it is kept with the column, for later questions."""
        study, plan, threshold = self.data.study, self.plan, self.options.threshold

        def fitted() -> TailFit:
            return plan.fit(study, self.k, self.p, threshold, self.progress)

        if self.k.size > 1 or self.progress:
            return fitted()
        key = plan.estimator, plan.correction(study), int(self.k[0]), self.p, threshold
        return study.once(key, fitted)

    @cached_property
    def errors(self) -> OutsideErrors:
        return OutsideErrors(self.data.conditioning, self.ci)

    @cached_property
    def ci(self) -> Confidence:
        level = self.options.ci if self.options.side == "both" else 2 * self.options.ci - 1
        return Confidence(level, max(self.data.study.inflation, self.least_inflation))

    @property
    def tail_type(self) -> str:
        return self.picked

    @property
    def k_rule(self) -> str | None:
        return self.options.k_rule

    @property
    def second_order(self) -> Record | None:
        """Rho and b, where they mean something beside this fit."""
        return None

    @property
    def commonest(self) -> float:
        """The tail probability from which a plot of the return levels starts."""
        return min(0.5, max(float(self.fit.anchor[0]), 2 / self.sample.n))

    def start_columns(self, beyond: Ints) -> Columns:
        """For each row: where the tail starts, and its index. `beyond` is as in `Estimate`."""
        return {"k": self.k, "threshold": self.fit.threshold, "gamma": self.fit.gamma}

    @property
    def end_columns(self) -> Columns:
        """For each row: the scale and the endpoint, if the fit allows for a tail with an end."""
        return {}

    @property
    def endpoint_limits(self) -> tuple[float, float] | None:
        """Of a fit that has one k; None unless the data rule out a tail without an end."""
        return None

    def why_missing(
        self, missing: Bools, needs_mean: bool, matched: bool = False
    ) -> Iterator[Reason]:
        """The reasons for which a row may lack its estimate, the likeliest first."""
        fit, method = self.fit, self.plan.method
        if missing.any():
            yield "censored", missing & (fit.sample.uncensored(self.k) < np.minimum(self.k, 3))
            if self.plan.estimator.takes_logs:
                yield "non-positive-threshold", missing & (fit.threshold <= 0)
            third_largest = fit.sample.top[np.minimum(2, self.k - 1)]
            yield "ties", missing & (third_largest == fit.threshold)
            if needs_mean:
                yield "infinite-mean", missing & fit.infinite_mean
            if method.needs_negative_index or (matched and method.short_only):
                yield "not-short", missing & (fit.gamma >= 0)
        yield "undefined", missing

    def how_made(self) -> Iterator[Reason]:
        """The notes that a row has whatever was asked."""
        yield "boundary", self.fit.gamma <= self.plan.estimator.lowest_index
        if "endpoint" in (ends := self.end_columns):
            yield "no-endpoint", np.isnan(ends["endpoint"])

    # For the kinds.

    @abstractmethod
    def _of_residuals(self, level: Level) -> Estimate:
        """The plan's own measure at a level, before it is brought to the losses' unit."""

    @property
    @abstractmethod
    def _models(self) -> Sequence[TailModel | None]:
        """The adaptive fits behind the calibrated limits: one for each k, or one for all."""

    def _for(self, measure: Measure) -> Self:
        plan = self.plan.for_measure(measure)
        return self if plan is self.plan else replace(self, plan=plan)

    def _model_limits(self, limits_of: Callable[[TailModel], Floats]) -> Floats:
        """(3, model): the lower limits, the estimates and the upper limits; NaN without a model."""
        unknown = np.full(3, np.nan)
        return np.column_stack([limits_of(model) if model else unknown for model in self._models])

    def _level_limits(self, level: Level) -> Floats:
        """The models' limits for the plan's measure at a level, in the unit of the residuals."""
        measure = level.estimand(self.plan.method.measure)
        errors = self.errors.to_draw(level.rate_error) if measure.has_level else StandardErrors()
        return self._model_limits(
            lambda m: m.limits(measure.of_curves, level.tail, self.ci, errors)
        )

    def _figure_limits(self, figure: Figure, rate_error: float, costly: bool) -> Floats:
        def on_curves(curves: Curves, off: Offsets) -> Floats:
            return figure(self.errors.drawn_law(curves, off), Drawn(off.rate, off.draws))

        errors = self.errors.to_draw(rate_error)
        return self._model_limits(lambda m: m.limits_of(on_curves, self.ci, errors, once=costly))

    def _per_loss_and_year(self, of_law: Callable[[Law], Floats], start: float) -> Estimate:
        def ranged(rate_error: float) -> Ranged:
            return self.measure(
                lambda law, drawn: of_law(law) * drawn.rate, rate_error
            ).not_negative()

        yearly, beyond = self.yearly, np.atleast_1d(self.count_above(start))
        per_year = ranged(yearly.error).map(lambda x: x * yearly.rate) if yearly else None
        return Estimate(ranged(0.0), beyond, per_year=per_year)
