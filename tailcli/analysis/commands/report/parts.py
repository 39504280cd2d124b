"""The parts of a report: the diagnosis, the three risk measures, the tail index and any layers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ....core.maxima.gev import FEWEST_MAXIMA
from ....data.frame import Frame
from ....messages import NoEstimateError, UsageError
from ...fit.levels import Level, LevelOptions
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE, INDEX, LAYER, QUANTILE, SHORTFALL
from ...names import ADAPTIVE, REPORT_METHODS, TOTAL_METHODS, method_names
from ...options import Options, require_choice
from ...prepare.column import open_column
from ...prepare.conditioning import Conditioning
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import ReportResult, RiskResult, TotalResult
from ...results.result import Result, Results
from ..annual_loss import AnnualLoss, TotalOptions
from ..diagnose.diagnosis import Diagnosis, fewest_to_diagnose
from ..layer import Layer, Pricing
from ..risk_measures import Estimation
from ..treaty.terms import Terms
from .return_periods import return_periods

_PARTS = {"quantile-ci": QUANTILE, "expectile": EXPECTILE, "shortfall": SHORTFALL}
_USUAL_PERIOD = 200.0


def _by_quantile_method(options: Options) -> Options:
    pareto = options.tail == "short" or options.interval == "profile"
    return replace(options, method="gp" if pareto else "weissman")


def _for_measure(measure: Measure, options: Options) -> Options:
    """The quantile that goes with a published expectile or shortfall is that of the same fit."""
    if options.method is None or options.method in method_names(measure.name):
        return options
    return _by_quantile_method(options)


def _for_layers(options: Options) -> Options:
    """The fit of the other parts, with the calibrated interval, which is a layer's only one."""
    if options.method is None and not options.adaptive:
        options = _by_quantile_method(options)
    return replace(_for_measure(LAYER, options), interval="calibrated")


def _by_hill(shortfall: RiskResult) -> bool:
    return shortfall.method == "indirect"


def _lists_claims(frame: Frame, yearly: Yearly, look_like_claims: bool) -> bool:
    single = not (frame.resampled or frame.storms or yearly.by_calendar)
    return single and look_like_claims and bool(frame.values.min() >= 0)


class Report:
    """Each result names the command it comes from in `part`."""

    def __init__(self, asked: LevelOptions, options: Options, layers: Sequence[Layer] = ()) -> None:
        self.options, levels = options, asked.levels(options)
        self.diagnosis = Diagnosis(
            Options(
                ci=options.ci, filter=options.filter, seed=options.seed, censoring=options.censoring
            )
        )
        if options.method is not None:
            require_choice("method", options.method, REPORT_METHODS)
        self._of_maxima = options.method == "gev"
        if self._of_maxima and layers:
            raise UsageError("--method gev prices no layer; drop it, or --attachment.")
        self.parts = {
            part: Estimation(measure, levels, _for_measure(measure, options))
            for part, measure in _PARTS.items()
            if measure is QUANTILE or not self._of_maxima
        }
        if self._of_maxima or options.trend:
            # The page draws these, whatever else is plotted.
            plotted = replace(self.parts["quantile-ci"].options, plotted=True)
            self.parts["quantile-ci"] = Estimation(QUANTILE, levels, plotted)
        self._weissman = None
        if options.method is None and not options.adaptive:
            by_quantile = _by_quantile_method(options)
            if by_quantile.method == "weissman":
                self._weissman = Estimation(QUANTILE, levels, by_quantile)
        self._pricing = Pricing(list(layers), _for_layers(options)) if layers else None

    @property
    def calendar(self) -> str:
        return "needed" if self.parts["quantile-ci"].calendar == "needed" else "optional"

    def run(self, frame: Frame) -> Results[ReportResult]:
        self.parts["quantile-ci"].check(frame)
        fewest = FEWEST_MAXIMA if self._of_maxima else fewest_to_diagnose(frame)
        try:
            with np.errstate(all="ignore"):
                return self._run(*open_column(frame, self.options, fewest))
        except NoEstimateError as problem:
            failed = Result.about(frame, problem.notice)
            return Results([ReportResult.recast(failed, "diagnose")])

    def _run(self, frame: Frame, study: ColumnStudy, state: Conditioning) -> Results[ReportResult]:
        # The diagnosis tests for clustering whatever the intervals are told to assume.
        own = study
        if study.dependence != "auto":
            own = ColumnStudy(study.series, "auto", study.transform, study.censored)
            own.quiet = study.quiet
        diagnosis = self.diagnosis.on_study(frame, own, state)
        measures = self._risk_measures(frame, study, state)
        parts: dict[str, Sequence[Result]] = {**measures}
        if not self._of_maxima:
            heavy = measures["quantile-ci"][0].tail != "short" and study.can_be_heavy
            parts["tail-index"] = self._tail_index(heavy).on_study(frame, study, state)
        if self._pricing:
            parts["layer"] = self._pricing.on_study(frame, study, state)
        first = ReportResult.recast(diagnosis, "diagnose")
        in_years = any(level.in_years for level in self.parts["quantile-ci"].questions)
        yearly = yearly_of(frame, self.options, self._of_maxima, in_years)
        first.return_periods = return_periods(frame, study, state, self._table(measures), yearly)
        if yearly:
            yearly._replace(warnings=()).record(first)
            first.working.yearly_warnings = yearly.warnings
        if (
            yearly
            and state.residuals is frame.values
            and not self._of_maxima
            and _lists_claims(frame, yearly, diagnosis.claims)
        ):
            parts["annual-loss"] = self._totals(frame, study, state, first)
        labelled = [
            ReportResult.recast(result, part)
            for part, results in parts.items()
            for result in results
        ]
        return Results([first, *labelled])

    def _tail_index(self, heavy: bool) -> Estimation:
        chosen = replace(self.options, method=None, estimator="hill" if heavy else "gpml")
        if chosen.interval == "profile":
            chosen = replace(chosen, estimator="gpml", interval="calibrated")
        return Estimation(INDEX, [Level()], chosen)

    def _totals(
        self, frame: Frame, study: ColumnStudy, state: Conditioning, first: ReportResult
    ) -> list[TotalResult]:
        """At the periods asked for in years, or else at 200; and in the table of return periods."""
        method = self.options.method if self.options.method in TOTAL_METHODS else ADAPTIVE
        own = self.options if method == self.options.method or self.options.adaptive else Options()
        options = replace(self.options, method=method, k=own.k, k_range=None, side="both")
        options = replace(options, estimator=own.estimator, p=None, tail="auto")
        options = replace(options, interval="calibrated", bias_reduction=None)

        def at(periods: Iterable[float | None]) -> list[TotalResult]:
            if not (usable := [p for p in periods if p and 2 < p <= 1e6]):
                return []
            analysis = AnnualLoss(TotalOptions(return_period=usable), (), Terms(), options)
            return [result for result in analysis.on_study(frame, study, state) if not result.error]

        asked = [level.period for level in self.parts["quantile-ci"].questions if level.in_years]
        rows = [row for row in first.return_periods if row["unit"] == "years"]
        wanted = asked or [_USUAL_PERIOD]
        found = {
            r.return_period_years: r for r in at([*wanted, *(r["return_period"] for r in rows)])
        }
        for row in rows:
            if total := found.get(row["return_period"]):
                row |= {
                    "total": total.estimate,
                    "total_lower": total.lower,
                    "total_upper": total.upper,
                }
        totals = [found[period] for period in wanted if period in found]
        for total in totals if not asked else ():
            # The page shows them, but what was not asked for must not fail --strict.
            first.working.yearly_warnings, total.warnings = total.warnings, []
        return totals

    def _table(
        self, measures: Mapping[str, Sequence[RiskResult]]
    ) -> tuple[Options, Options | None]:
        """The options of the Value-at-Risk and of the shortfall in the table of return periods."""
        if self._of_maxima:
            return self.options, None
        quantile, shortfall = self.parts["quantile-ci"], self.parts["shortfall"]
        if self._weissman and any(_by_hill(result) for result in measures["shortfall"]):
            quantile = self._weissman
        return quantile.options, shortfall.options

    def _risk_measures(
        self, frame: Frame, study: ColumnStudy, state: Conditioning
    ) -> dict[str, Sequence[RiskResult]]:
        parts: dict[str, Sequence[RiskResult]] = {
            part: estimation.on_study(frame, study, state)
            for part, estimation in self.parts.items()
        }
        # Side by side, a published shortfall and its Value-at-Risk must come from one fit.
        shared_fit = [_by_hill(result) for result in parts.get("shortfall", ())]
        if self._weissman and any(shared_fit):
            weissman = self._weissman.on_study(frame, study, state)
            parts["quantile-ci"] = [
                of_that_fit if shared else own
                for own, of_that_fit, shared in zip(
                    parts["quantile-ci"], weissman, shared_fit, strict=True
                )
            ]
        return parts
