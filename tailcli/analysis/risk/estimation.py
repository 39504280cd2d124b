"""The procedure behind `tail-index`, `expectile`, `quantile-ci` and `shortfall`, for one column."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Ints
from ...core.heavy.k_rules import Choice
from ...data.frame import Frame
from ...messages import NoEstimateError, Notice, UsageError
from ..column_study import FEWEST_VALUES, ColumnStudy, open_study
from ..conditioning import Conditioning, check_covariates
from ..options import Options
from ..result_types import RiskResult
from ..results import Record, Results, path_rows
from .choose_k import choose_k, path_ks, whole_path_ks
from .describe import describe, set_against_data
from .levels import Level
from .method_choice import Plan, plans
from .method_parts import Measure
from .path_rows import PathRows

_MODELS_AT_ONCE = 32
"""An adaptive fit holds all its curves, so a long path is worked out in pieces of this size."""


class Estimation:
    """Checks the options once; `run` then serves any number of columns and groups."""

    def __init__(self, measure: Measure, levels: Sequence[Level], options: Options) -> None:
        if not measure.has_level and options.estimator is None and options.p is None:
            options = replace(options, estimator="hill")
        self.measure, self.levels, self.options = measure, levels, options
        self.allowed = plans(measure, options)
        self._empirical: Plan | None = None
        if options.method is None and not options.adaptive and measure.needs_mean:
            # Among the published methods, a level inside the data is answered from the data.
            with suppress(UsageError):
                _, self._empirical = plans(measure, replace(options, method="empirical")).popitem()

    def run(self, frame: Frame) -> Results[RiskResult]:
        check_covariates(frame.covariates, self.options.at, needed=self.measure.has_level)
        fits_tail = any(plan.fits_tail for plan in self.allowed.values())
        try:
            with np.errstate(all="ignore"):
                opened = open_study(frame, self.options, FEWEST_VALUES if fits_tail else 2)
                return self.on_study(frame, *opened)
        except NoEstimateError as problem:
            return Results(self._blank(frame, level, problem.notice) for level in self.levels)

    def pick_tail(self, study: ColumnStudy) -> str:
        """Which of the allowed plans suits these data."""
        if len(self.allowed) == 1:
            return next(iter(self.allowed))
        if self.allowed["heavy"].adaptive:
            return "heavy" if study.heavy else "short"
        kind = study.tail_check.kind if study.can_be_heavy else "short"
        # The short-tail formulas need a negative index, so a light tail cannot send us to them.
        if kind == "light" and self.allowed["short"].method.short_only:
            return "heavy"
        return "heavy" if kind == "heavy" else "short"

    def on_study(
        self, frame: Frame, study: ColumnStudy, state: Conditioning
    ) -> Results[RiskResult]:
        options, tail = self.options, self.pick_tail(study)
        plan = self.allowed[tail]
        p = plan.power(study, options.p)
        k, region = choose_k(study, plan, options, p) if plan.fits_tail else Choice(0)
        chosen = PathRows(study, plan, options, state, np.array([k]), p)
        switched = self.allowed.get("heavy", plan) != plan
        results, fitted = Results[RiskResult](), dict[Level, RiskResult]()
        for level in self.levels:
            source = chosen
            if self._empirical and study.sample.n * level.tail >= k - 1e-6:
                source = PathRows(study, self._empirical, options, state, chosen.k, p)
            result = self._blank(frame, level)
            result.tail, result.series["region"] = tail, region
            result.selected = source.at(level)[0]
            result.path = [result.selected] if options.path else []
            describe(result, source, level, switched)
            set_against_data(result, source, level, frame)
            results.append(result)
            if source.plan.fits_tail:
                fitted[level] = result
        if fitted and (options.path or options.plotted):
            self._add_paths(fitted, chosen)
        return results

    def _blank(self, frame: Frame, level: Level, error: Notice | None = None) -> RiskResult:
        result = RiskResult.about(frame)
        result.k_rule, result.error = self.options.k_rule, error
        if level.matched and level.value is not None:
            result.match_var = level.value
        else:
            result.tau = level.value
        return result

    def _add_paths(self, results: dict[Level, RiskResult], chosen: PathRows) -> None:
        options, plan, k = self.options, chosen.plan, int(chosen.k[0])
        largest = chosen.study.largest_k(plan.assumes_heavy)
        shown = needed = path_ks(largest, k, options, sparse=plan.adaptive)
        if options.plotted:
            needed = whole_path_ks(largest, k, options, sparse=plan.adaptive)
        others = needed[(needed < chosen.study.sample.n) & (needed != k)]
        known = self._rows_at(others, list(results), chosen)
        for level, result in results.items():
            assert result.selected is not None
            rows = known[level] | {k: result.selected}
            result.path = path_rows(rows, shown.tolist(), result.selected)
            if options.plotted:
                result.series["path"] = path_rows(rows, needed.tolist(), result.selected)

    def _rows_at(
        self, ks: Ints, levels: Sequence[Level], chosen: PathRows
    ) -> dict[Level, dict[int, Record]]:
        known: dict[Level, dict[int, Record]] = {level: {} for level in levels}
        step = _MODELS_AT_ONCE if chosen.plan.adaptive else max(ks.size, 1)
        for start in range(0, ks.size, step):
            rows = chosen.moved_to(ks[start : start + step])
            for level in levels:
                known[level] |= {row.k: row for row in rows.at(level)}
            if self.options.progress:
                self.options.progress(min(start + step, ks.size), ks.size)
        return known
