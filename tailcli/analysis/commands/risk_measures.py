"""`tail-index`, `expectile`, `quantile-ci` and `shortfall`: a measure at some levels."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from ...data.frame import Frame
from ...messages import UsageError
from ..fit.levels import Level
from ..fit.method_choice import Plan, plans
from ..fit.method_parts import Measure
from ..fit.methods import EXPECTILE, QUANTILE
from ..fit.path_rows import PathRows
from ..options import Options
from ..prepare.conditioning import Conditioning
from ..prepare.study import ColumnStudy
from ..prepare.yearly import Yearly
from ..results.kinds import RiskResult
from ..results.result import Record, Results
from .shared.describe import describe, set_against_data
from .shared.over_time import keep_over_time
from .shared.procedure import Procedure
from .shared.return_levels import keep_return_levels

_BEYOND_EXPECTILE = 4
"""So many times its tail probability lie beyond the expectile of a tail of index 0.2."""


class Estimation(Procedure[Level, RiskResult]):
    def __init__(self, measure: Measure, levels: Sequence[Level], options: Options) -> None:
        if not measure.has_level and options.estimator is None and options.p is None:
            options = replace(options, estimator="hill")
        super().__init__(measure, levels, options)
        self._empirical: Plan | None = None
        if options.method is None and not options.adaptive and measure.needs_mean:
            # Among the published methods, a level inside the data is answered from the data.
            with suppress(UsageError):
                _, self._empirical = plans(measure, replace(options, method="empirical")).popitem()

    @property
    def _in_years(self) -> bool:
        return any(level.in_years for level in self.questions)

    @property
    def calendar(self) -> str:
        options = self.options
        counted = (
            options.sets_rate
            or options.trend
            or options.decluster
            or self._any_plan.method.takes_maxima
        )
        asked = counted or any(level.period for level in self.questions)
        return super().calendar if asked and self.measure.has_level else "unused"

    def _reach(self, n: int) -> int:
        tails = [0.0]
        for level in self.questions:
            if level.in_years and level.period:
                rate = self.options.per_year or n / (self.options.years or inf)
                tails.append(1 / (level.period * rate) if rate else 0.0)
            elif level.value is not None:
                tails.append(level.tail)
        return int(n * max(tails) * (_BEYOND_EXPECTILE if self.measure is EXPECTILE else 1))

    def _blank(self, frame: Frame, question: Level) -> RiskResult:
        result = RiskResult.about(frame)
        result.k_rule = self.options.k_rule
        label_level(result, question)
        return result

    def _rows(self, rows: PathRows, question: Level) -> list[Record]:
        return rows.at(question.at_rate(rows.yearly, self.options))

    def _answer(self, frame: Frame, chosen: PathRows, question: Level) -> RiskResult:
        level, source = question.at_rate(chosen.yearly, self.options), chosen
        if self._empirical and _inside(level, chosen):
            source = chosen.by(self._empirical)
        result = self._blank(frame, level)
        result.selected = source.at(level)[0]
        describe(result, source, level, frame, self._switched(chosen))
        set_against_data(result, source, level, frame)
        record_period(result, level, chosen.yearly)
        return result

    def on_study(
        self, frame: Frame, study: ColumnStudy, state: Conditioning
    ) -> Results[RiskResult]:
        results = super().on_study(frame, study, state)
        if state.facts.next_period and self.measure.has_level:
            self._add_long_run(results, frame)
        return results

    def _add_long_run(self, results: Results[RiskResult], frame: Frame) -> None:
        """Beside the next period's figure, that of any period: the same without the filter."""
        unfiltered = replace(
            self.options, filter="none", threshold=None, k_range=None, path=False, plotted=False
        )
        others = Estimation(self.measure, self.questions, unfiltered).run(frame)
        for result, other in zip(results, others, strict=True):
            if not (result.error or other.error):
                result.long_run = other.estimate
                result.long_run_lower, result.long_run_upper = other.lower, other.upper

    def _keep_for_plot(self, results: Results[RiskResult], chosen: PathRows, frame: Frame) -> None:
        answered = [result for result in results if result.selected and result.tau]
        if self.measure is QUANTILE and answered:
            rarest = min(1 - result.tau for result in answered if result.tau)
            keep_return_levels(answered[0], chosen, rarest)
        for result, question in zip(results, self.questions, strict=True):
            if self.measure.has_level and not result.error:
                keep_over_time(result, chosen, frame, question.at_rate(chosen.yearly, self.options))


def label_level(result: RiskResult, level: Level) -> None:
    if level.matched and level.value is not None:
        result.match_var = level.value
    else:
        result.tau = level.value
    if level.period and level.in_years:
        result.return_period_unit, result.return_period_years = "years", level.period
    elif level.period:
        result.return_period_unit, result.return_period = "observations", level.period


def record_period(result: RiskResult, level: Level, yearly: Yearly | None) -> None:
    """Where the yearly rate is known, the return period in whichever unit was not asked for."""
    if yearly and level.value is not None:
        if level.in_years or not level.period:
            result.return_period = 1 / level.tail
        if not level.in_years:
            result.return_period_years = result.return_period / yearly.rate
        yearly.record(result)


def _inside(level: Level, chosen: PathRows) -> bool:
    """Whether the level is not beyond the threshold, allowing for the rounding in 1 - tau."""
    return bool(level.tail >= chosen.fit.anchor[0] - 1e-6 / chosen.study.sample.n)
