"""`tail-index`, `expectile`, `quantile-ci` and `shortfall`: a measure at some levels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf

from ...core.arrays import Floats
from ...data.frame import Frame
from ...messages import NoEstimateError, UsageError
from ...spelling import option
from ..checks.kinds import checks_of
from ..fit.law import CurveLaw, WholeLaw
from ..fit.levels import Level, LevelOptions
from ..fit.method_parts import Measure
from ..fit.methods import EXPECTILE, QUANTILE
from ..fit.tails.base import FittedTail
from ..options import QUIETLY, Execution, Options, from_keywords
from ..prepare.column import Prepared, refuse_steps_ahead
from ..prepare.yearly import Yearly
from ..results.estimates import (
    AdaptiveReading,
    Exceeded,
    InObservations,
    Largest,
    LongRun,
    SquareRoot,
)
from ..results.kinds import RiskResult
from ..results.labels import Asked, Head
from ..results.part import Part
from ..results.record import Record, number
from ..results.working import Working
from .shared.over_time import over_time
from .shared.procedure import AmountProcedure, Reply
from .shared.return_levels import return_levels
from .shared.rows import level_rows, rows_of_level
from .shared.second_reading import by_adaptive_model, by_power_law

_BEYOND_EXPECTILE = 4
"""So many times its tail probability lie beyond the expectile of a tail of index 0.2."""


class Estimation(AmountProcedure[Level, RiskResult]):
    kind = RiskResult

    def __init__(
        self,
        measure: Measure,
        levels: Sequence[Level],
        options: Options,
        execution: Execution = QUIETLY,
    ) -> None:
        if not measure.has_level and options.estimator is None and options.p is None:
            options = replace(options, estimator="hill")
        if options.after_limits and any(level.matched for level in levels):
            raise UsageError(
                f"{option('match_var')} does not work with {option('after_limits', True)}; "
                "drop one."
            )
        super().__init__(measure, levels, options, execution)

    @classmethod
    def asked_by(
        cls, measure: Measure, keywords: Mapping[str, object]
    ) -> "Callable[[Options], Estimation]":
        """The estimation at the levels of a command or its twin, under any options."""
        asked, execution = from_keywords(LevelOptions, keywords), from_keywords(Execution, keywords)
        return lambda options: cls(measure, asked.levels(options), options, execution)

    @property
    def _in_years(self) -> bool:
        return any(level.in_years for level in self.questions)

    @property
    def calendar(self) -> str:
        options = self.options
        counted = (
            options.sets_rate or options.trend or options.decluster or self.spec.kind.takes_maxima
        )
        asked = counted or any(level.period for level in self.questions)
        return super().calendar if asked and self.measure.has_level else "unused"

    def _asks_in_years(self, question: Level) -> bool:
        return question.in_years

    def check(self, frame: Frame) -> None:
        super().check(frame)
        if any(level.matched for level in self.questions):
            refuse_steps_ahead(frame)

    def _reach(self, n: int) -> int:
        tails = [0.0]
        for level in self.questions:
            if level.in_years and level.period:
                rate = self.options.per_year or n / (self.options.years or inf)
                tails.append(1 / (level.period * rate) if rate else 0.0)
            elif level.value is not None:
                tails.append(level.tail)
        return int(n * max(tails) * (_BEYOND_EXPECTILE if self.measure is EXPECTILE else 1))

    def _labels(self, question: Level) -> list[Part | None]:
        return level_labels(question)

    def _rows(self, tail: FittedTail, question: Level) -> list[Record]:
        return level_rows(tail, self.measure, question.at_rate(tail.yearly, self.options))

    def _reply(self, tail: FittedTail, question: Level) -> Reply:
        level = question.at_rate(tail.yearly, self.options)
        tail = self.spec.serving(tail, level)
        found, checks = tail.at_level(self.measure, level), checks_of(tail)
        row, measure = rows_of_level(tail, self.measure, found)[0], level.estimand(self.measure)

        def figure(law: CurveLaw) -> Floats:
            return law.at_level(measure, level.tail)

        power_law, warnings, one_step = None, [], tail.data.steps_ahead == 1
        if row.estimate is not None:
            power_law = (
                by_power_law(tail, row.estimate, figure) if measure.has_level and one_step else None
            )
            warnings += [*checks.of_level(level, row), *checks.of_index(row)]
            warnings += checks.of_level_interval(level, row, bool(power_law), found.stretched)
        if not measure.has_level:
            law = tail.adaptive_law
            index = [AdaptiveReading(adaptive_estimate=number(figure(law)[0]))] if law else []
            return Reply(tail, row, index, warnings)
        parts: list[Part | None] = [power_law, _largest(tail.data)]
        if row.estimate is not None and not one_step:
            single = float(tail.of_one_step(self.measure, level).figure.estimate[0])
            parts.append(SquareRoot(square_root_rule=number(single * tail.data.steps_ahead**0.5)))
        elif row.estimate is not None:
            ours, disagreement = by_adaptive_model(tail, row.estimate, figure)
            count, expected = tail.count_above(row.estimate), tail.expected_above(measure, level)
            parts += [Exceeded(exceedances=count, expected_exceedances=expected), ours]
            warnings += [*disagreement, *checks.of_count(count, expected)]
        parts += period_parts(level, tail.yearly)
        warnings += tail.yearly.warnings if tail.yearly else ()
        if tail.data.conditioning.facts.has("next_period") and row.estimate is not None:
            parts.append(self._long_run(tail.data, question))
        labels = [Head(tau=row.tau if level.matched else level.value)]
        return Reply(tail, row, parts, warnings, found.distribution_free, labels, level.rate_error)

    def _by_law(self, tail: FittedTail, question: Level, law: WholeLaw) -> dict[str, Floats]:
        level = question.at_rate(tail.yearly, self.options)
        return {"estimate": law.at_level(level.estimand(self.measure), level.tail)}

    def _beside_law(
        self, tail: FittedTail, question: Level, law: WholeLaw, row: Record
    ) -> list[Part]:
        level = question.at_rate(tail.yearly, self.options)
        parts: list[Part] = [] if level.matched else [Head(tau=level.value)]
        if (estimate := row.estimate) is not None:
            count, expected = tail.count_above(estimate), tail.sample.n * law.survival(estimate)
            parts.append(Exceeded(exceedances=count, expected_exceedances=float(expected[0])))
        return parts

    def _long_run(self, data: Prepared, question: Level) -> LongRun | None:
        """Beside the next period's figure, that of any period: the same without the filter."""
        unfiltered = replace(self.options, filter="none", threshold=None, k_range=None, path=False)
        try:
            other = Estimation(self.measure, [question], unfiltered).on(data.unfiltered)[0]
        except NoEstimateError:
            return None
        if other.error:
            return None
        return LongRun(
            long_run=other.estimate, long_run_lower=other.lower, long_run_upper=other.upper
        )

    def _plotted(self, tail: FittedTail, replies: dict[Level, Reply]) -> dict[Level, Working]:
        if not (self.measure.has_level and replies) or tail.data.steps_ahead > 1:
            return {}
        levels = {question: question.at_rate(tail.yearly, self.options) for question in replies}
        drawn = {
            question: Working(over_time=over_time(tail, self.measure, level))
            for question, level in levels.items()
            if replies[question].row.estimate is not None
        }
        if self.measure is QUANTILE:
            first, rarest = next(iter(levels)), min(level.tail for level in levels.values())
            curve = return_levels(tail, rarest)
            drawn[first] = replace(drawn.get(first, Working()), return_levels=curve)
        return drawn


def _largest(data: Prepared) -> Largest:
    data = data.unfiltered if data.steps_ahead > 1 else data
    largest = data.study.sample.top[0] if data.as_recorded else data.frame.values.max()
    return Largest(largest=float(largest))


def level_labels(level: Level) -> list[Part | None]:
    """The parts of a result that say at which level it is, and how that was asked for."""
    if level.matched:
        return [Asked(match_var=level.value)]
    labels: list[Part | None] = [Head(tau=level.value)]
    if level.period and level.in_years:
        labels.append(Asked(return_period_unit="years", return_period_years=level.period))
    elif level.period:
        labels.append(Asked(return_period_unit="observations"))
        labels.append(InObservations(return_period=level.period))
    return labels


def period_parts(level: Level, yearly: Yearly | None) -> list[Part | None]:
    """Where the yearly rate is known: the return period in both units, and the period observed."""
    if yearly is None:
        return []
    count = level.period if level.period and not level.in_years else 1 / level.tail
    years = level.period if level.in_years else count / yearly.rate
    return [InObservations(return_period=count), Asked(return_period_years=years), yearly.facts]
