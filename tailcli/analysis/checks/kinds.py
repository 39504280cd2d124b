"""Which warnings apply to which kind of fitted tail. A command asks `checks_of(tail)`."""

from collections.abc import Iterator

from ...core.model.fit import FEWEST_FITTED
from ...messages import Notice
from ...spelling import Given, option
from ..fit.levels import Level
from ..fit.tails.base import FittedTail
from ..results.record import Record
from . import answers, failures, fits, maxima, totals
from .values import about_values

Notices = Iterator[Notice]


class Checks:
    """The checks of any fitted tail. Each `row` is a chosen one."""

    _ties_at_top_only = False
    _other_method: object = "the adaptive model"
    _for_a_bound = "a lower confidence"
    _if_they_disagree = "On real losses the model is usually the nearer."

    def __init__(self, tail: FittedTail) -> None:
        self.tail, self._study, self._plan = tail, tail.data.study, tail.plan

    def of_fit(self, row: Record) -> Notices:
        """What holds whatever was asked."""
        yield from self.tail.data.conditioning.warnings
        yield from self.of_assumptions()
        yield from fits.about_dependence(self._study)
        yield from self.of_values(row.k or 0)
        yield from maxima.about_zeros(self.tail.data.frame, self.tail.takes_maxima)

    def of_assumptions(self) -> Notices:
        yield from ()

    def of_values(self, k: int) -> Notices:
        return about_values(self.tail.data.frame, self.tail.sample, k, self._ties_at_top_only)

    def of_size(self, row: Record) -> Notices:
        return fits.about_tail_size(self.tail, row.k)

    def of_index(self, row: Record) -> Notices:
        return fits.about_index(self._plan, row.gamma, self.tail.p)

    def of_level(self, level: Level, row: Record) -> Notices:
        yield from self.of_size(row)
        yield from self._of_place(level, row)
        yield from answers.about_reach(self.tail.sample, level.tail)

    def _of_place(self, level: Level, row: Record) -> Notices:
        """Whether the level lies where the method serves."""
        yield from ()

    def of_level_interval(
        self, level: Level, row: Record, thinning: bool = False, stretched: bool = False
    ) -> Notices:
        yield from answers.about_level_interval(self.tail, level, row, thinning, self._for_a_bound)
        if stretched:
            yield answers.ESTIMATE_OUTSIDE

    def of_count(self, count: int, expected: float | None) -> Notices:
        """The values above a figure, against the number that it states. Next year's states none."""
        if expected is not None and not self.tail.options.predictive:
            yield from answers.about_exceedances(count, expected, self._study.inflation)

    def of_amount(self, row: Record, chance: float, start: float) -> Notices:
        """`chance` is that of a loss above the amount `start`."""
        observed = self.tail.count_above(start)
        yield from self.of_count(observed, self.tail.sample.n * chance)
        yield from answers.about_listing(self.tail, start)
        yield from answers.about_storms_threshold(self.tail, start)
        yield from self.of_size(row)
        yield from self.of_index(row)
        yield from answers.about_reach(self.tail.sample, chance)
        yield from self._of_count(row, observed)
        yield from answers.about_amount_interval(row)

    def _of_count(self, row: Record, observed: int) -> Notices:
        return answers.about_zero(row)

    def of_total(self, row: Record, level: Level, bounded: bool, rate: float) -> Notices:
        """`bounded` says that no claim can add more than some amount; `rate` is the yearly one."""
        yield from self.of_size(row)
        yield from self.of_index(row)
        if not bounded:
            yield from answers.about_reach(self.tail.sample, level.tail / rate)
        yield from totals.about_total_interval(row)

    def of_agreement(self, estimate: float, adaptive: float, of_amount: bool = False) -> Notices:
        """Between a named method's estimate and the adaptive model's."""
        name, advice = self._plan.method.name, self._if_they_disagree
        return answers.about_disagreement(name, estimate, adaptive, of_amount, advice)

    def failure(self, row: Record) -> Notice:
        """Why the row has no estimate."""
        return failures.by_note(row, self._plan, str(self._other_method))


class _OfAdaptive(Checks):
    _ties_at_top_only = True
    _other_method = Given("method", "empirical")

    def of_assumptions(self) -> Notices:
        return fits.about_sign(self._study)

    def failure(self, row: Record) -> Notice:
        if row.k < FEWEST_FITTED and row.note not in ("censored", "infinite-mean"):
            return failures.too_few_for_model(row)
        return super().failure(row)


class _OfThreshold(Checks):
    def of_assumptions(self) -> Notices:
        if self._plan.assumes_heavy:
            yield from fits.about_growth(self._study)
        if self._plan.assumes_heavy or self.tail.switched:
            yield from fits.about_tail_type(self._study, self.tail.switched)

    def of_level(self, level: Level, row: Record) -> Notices:
        yield from fits.about_second_order(self._study, self._plan)
        yield from super().of_level(level, row)

    def _of_place(self, level: Level, row: Record) -> Notices:
        if not self._plan.method.outwards_only:
            yield from answers.about_level_in_body(self.tail.sample, level, row.k)


class _OfMaxima(Checks):
    def __init__(self, tail: FittedTail) -> None:
        super().__init__(tail)
        self._if_they_disagree = "A short record allows both."
        if tail.plan.estimator.name != "bayes":
            self._if_they_disagree += (
                f" For floods and weather, prefer {option('estimator', 'bayes')}."
            )

    def of_fit(self, row: Record) -> Notices:
        yield from super().of_fit(row)
        yield from maxima.about_blocks(self.tail.data.frame, self.tail.yearly)
        yield from maxima.about_floor(self.tail.data.frame)
        yield from maxima.about_boundary(self.tail.fit, self._plan)
        yield from maxima.about_endpoint(self.tail.fit)
        yield from maxima.about_prior(self.tail.fit, self._plan)

    def of_size(self, row: Record) -> Notices:
        yield from ()

    def failure(self, row: Record) -> Notice:
        return failures.no_peak(row, any(maxima.about_floor(self.tail.data.frame)))


class _OfSample(Checks):
    _for_a_bound = "the adaptive model"

    def of_size(self, row: Record) -> Notices:
        yield from ()

    def _of_place(self, level: Level, row: Record) -> Notices:
        if self.tail.options.method is None:
            yield answers.sample_stands_in(level)
        yield from answers.about_few_beyond_level(row.k)

    def of_level_interval(
        self, level: Level, row: Record, thinning: bool = False, stretched: bool = False
    ) -> Notices:
        """The sample's figure is expected to fall short, so a stretched interval is no news."""
        return super().of_level_interval(level, row, thinning)

    def _of_count(self, row: Record, observed: int) -> Notices:
        yield from [*answers.about_few_above_amount(observed)] or answers.about_zero(row)

    def of_total(self, row: Record, level: Level, bounded: bool, rate: float) -> Notices:
        yield from totals.about_total_interval(row)
        if not bounded:
            yield from totals.about_short_record(self.tail.sample.n * level.tail / rate)

    def failure(self, row: Record) -> Notice:
        return failures.censored_largest(row) if row.note == "censored" else super().failure(row)


_OF_KIND: dict[str, type[Checks]] = {
    "adaptive": _OfAdaptive,
    "threshold": _OfThreshold,
    "maxima": _OfMaxima,
    "empirical": _OfSample,
}


def checks_of(tail: FittedTail) -> Checks:
    return _OF_KIND[tail.plan.estimator.kind](tail)
