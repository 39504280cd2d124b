"""The parts of a report: the diagnosis, the three risk measures, the tail index and any layers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ....core.maxima.gev import FEWEST_MAXIMA
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice, UsageError
from ....spelling import option
from ...fit.levels import Level, LevelOptions
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE, INDEX, LAYER, QUANTILE, SHORTFALL
from ...names import ADAPTIVE, REPORT_METHODS, TOTAL_METHODS, method_names
from ...options import QUIETLY, Execution, Options, is_adaptive, require_choice
from ...prepare.column import Prepared, prepare
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import DiagnosisResult, ReportResult, RiskResult, TotalResult
from ...results.labels import Asked, subject_of
from ...results.record import JsonObject
from ...results.result import Result, Results
from ...results.verdicts import ReturnPeriods
from ..annual_loss import AnnualLoss, TotalOptions
from ..diagnose.diagnosis import Diagnosis, fewest_to_diagnose
from ..layer import Pricing
from ..risk_measures import Estimation
from ..side_by_side.sensitivity import with_variants
from ..treaty.layers import Layer
from ..treaty.terms import Terms
from .return_periods import return_periods
from .track_record import track_record

_PARTS = {"quantile-ci": QUANTILE, "expectile": EXPECTILE, "shortfall": SHORTFALL}
_USUAL_PERIOD = 200.0


def _by_quantile_method(options: Options) -> Options:
    pareto = options.tail == "short" or options.interval == "profile"
    return replace(options, method="gp" if pareto else "weissman")


def _published_unnamed(options: Options) -> bool:
    """Whether an option asks for a published method, and leaves open which."""
    return options.method is None and not is_adaptive(options)


def _for_measure(measure: Measure, options: Options) -> Options:
    """The quantile that goes with a published expectile or shortfall is that of the same fit."""
    if measure.needs_mean:
        options = replace(options, predictive=False)
    if options.method is None or options.method in method_names(measure.name):
        return options
    return _by_quantile_method(options)


def _for_layers(options: Options) -> Options:
    """The fit of the other parts, with the calibrated interval, which is a layer's only one."""
    if _published_unnamed(options):
        options = _by_quantile_method(options)
    return replace(_for_measure(LAYER, options), interval="calibrated")


def _by_hill(shortfall: RiskResult) -> bool:
    return shortfall.has("method") and shortfall.method == "indirect"


def _lists_claims(frame: Frame, yearly: Yearly, look_like_claims: bool) -> bool:
    single = not (frame.resampled or frame.storms or yearly.by_calendar)
    return single and look_like_claims and bool(frame.values.min() >= 0)


class Report:
    """Each result names the command it comes from in `part`."""

    def __init__(
        self,
        asked: LevelOptions,
        layers: Sequence[Layer],
        options: Options,
        execution: Execution = QUIETLY,
        vary_all: bool = False,
    ) -> None:
        """The Value-at-Risk and the total get a table of variants; with `vary_all`, every part."""
        self.execution, self._vary_all = execution, vary_all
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
            raise UsageError(
                f"{option('method', 'gev')} prices no layer; drop it, or {option('attachment')}."
            )
        self.parts = {
            part: Estimation(measure, levels, _for_measure(measure, options), execution)
            for part, measure in _PARTS.items()
            if measure is QUANTILE or not self._of_maxima
        }
        if self._of_maxima or options.trend:
            # The page draws these, whatever else is plotted.
            own, plotted = self.parts["quantile-ci"].options, replace(execution, plotted=True)
            self.parts["quantile-ci"] = Estimation(QUANTILE, levels, own, plotted)
        self._weissman = None
        if _published_unnamed(options):
            by_quantile = _by_quantile_method(options)
            if by_quantile.method == "weissman":
                self._weissman = Estimation(QUANTILE, levels, by_quantile, execution)
        self._pricing = (
            Pricing(list(layers), Terms(), _for_layers(options), execution) if layers else None
        )

    @property
    def calendar(self) -> str:
        return "needed" if self.parts["quantile-ci"].calendar == "needed" else "optional"

    def run(self, frame: Frame) -> Results[ReportResult]:
        self.parts["quantile-ci"].check(frame)
        for estimation in self.parts.values() if frame.horizon else ():
            estimation.check(frame)
        if self._pricing and frame.horizon:
            self._pricing.check(frame)
        fewest = FEWEST_MAXIMA if self._of_maxima else fewest_to_diagnose(frame)
        try:
            with np.errstate(all="ignore"):
                return self._run(frame, prepare(frame, self.options, fewest))
        except NoEstimateError as problem:
            labels = Asked(part="diagnose"), subject_of(frame)
            return Results([ReportResult.of(*labels, warnings=frame.notices, error=problem.notice)])

    def _diagnosis(self, data: Prepared) -> DiagnosisResult:
        """It tests for clustering whatever the intervals are told to assume."""
        if (study := data.study).dependence == "auto":
            return self.diagnosis.on(data)
        own = ColumnStudy(study.series, "auto", study.transform, study.censored)
        own.quiet = study.quiet
        return self.diagnosis.on(replace(data, study=own))

    def _run(self, column: Frame, data: Prepared) -> Results[ReportResult]:
        frame, diagnosis, measures = data.frame, self._diagnosis(data), self._risk_measures(data)
        parts: dict[str, Sequence[Result]] = {**measures}
        if not self._of_maxima:
            heavy = measures["quantile-ci"][0].tail != "short" and data.study.can_be_heavy
            parts["tail-index"] = self._tail_index(heavy).on(data)
        if self._pricing:
            parts["layer"] = self._pricing.on(data)
        asked = [level.period for level in self.parts["quantile-ci"].questions if level.in_years]
        yearly = yearly_of(frame, self.options, self._of_maxima, bool(asked))
        table = return_periods(data, self._table(measures), yearly)
        # The page shows these, but what was not asked for must not fail --strict.
        unasked: Sequence[Notice] | None = yearly.warnings if yearly else None
        claims = data.as_recorded and not self._of_maxima and diagnosis.claims
        track = None
        if yearly and _lists_claims(frame, yearly, claims):
            parts["annual-loss"] = totals = self._totals(data, asked or [_USUAL_PERIOD], table)
            if totals and not asked:
                # A record that contradicts the law speaks against every figure, so it stays.
                unasked = totals[0].warnings
                kept = [notice for notice in unasked if notice.code == "record-differs"]
                parts["annual-loss"] = [totals[0].but(warnings=kept)]
            track = yearly.record and track_record(
                frame, yearly.record, self._for_totals.for_group(frame.group)
            )
        parts |= self._varied(parts, column, data)
        diagnosis = diagnosis.but(working=replace(diagnosis.working, yearly_warnings=unasked))
        more = ReturnPeriods(return_periods=table), yearly and yearly.facts, track
        first = ReportResult.recast(diagnosis, *more, first=Asked(part="diagnose"))
        labelled = [
            ReportResult.recast(result, first=Asked(part=part))
            for part, results in parts.items()
            for result in results
        ]
        return Results([first, *labelled])

    def _varied(
        self, parts: Mapping[str, Sequence[Result]], column: Frame, data: Prepared
    ) -> dict[str, list[Result]]:
        """Some of the parts again, each result with its variants."""
        found: dict[str, list[Result]] = {}
        for part, estimation in self.parts.items():
            if self._vary_all or estimation.measure is QUANTILE:
                make = partial(Estimation, estimation.measure, estimation.questions)
                # The quantile may have come from the shortfall's fit.
                options = replace(estimation.options, method=parts[part][0].get("method"))
                found[part] = with_variants(parts[part], make, options, column, data)
        if self._pricing and self._vary_all:
            price = partial(Pricing, [Layer(*x[:2]) for x in self._pricing.questions], Terms())
            found["layer"] = with_variants(
                parts["layer"], price, self._pricing.options, column, data
            )
        if totals := parts.get("annual-loss"):
            asked = TotalOptions(return_period=[total.return_period_years for total in totals])
            add_up = partial(AnnualLoss, asked, (), Terms())
            found["annual-loss"] = with_variants(totals, add_up, self._for_totals, column, data)
        return found

    def _tail_index(self, heavy: bool) -> Estimation:
        chosen = replace(
            self.options,
            method=None,
            estimator="hill" if heavy else "gpml",
            predictive=False,
            after_limits=False,
        )
        if chosen.interval == "profile":
            chosen = replace(chosen, estimator="gpml", interval="calibrated")
        return Estimation(INDEX, [Level()], chosen, self.execution)

    @property
    def _for_totals(self) -> Options:
        """The options of a year's total, which not every method gives."""
        method = self.options.method if self.options.method in TOTAL_METHODS else ADAPTIVE
        own = (
            self.options
            if method == self.options.method or is_adaptive(self.options)
            else Options()
        )
        options = replace(self.options, method=method, k=own.k, k_range=None, side="both")
        options = replace(options, estimator=own.estimator, p=None, tail="auto")
        return replace(options, interval="calibrated", bias_reduction=None)

    def _totals(
        self, data: Prepared, wanted: Sequence[float | None], table: list[JsonObject]
    ) -> list[TotalResult]:
        """A year's total at the `wanted` periods. The rows of the `table` gain theirs too."""
        options = self._for_totals

        def at(periods: Iterable[float | None]) -> list[TotalResult]:
            if not (usable := [p for p in periods if p and 2 < p <= 1e6]):
                return []
            analysis = AnnualLoss(TotalOptions(return_period=usable), (), Terms(), options)
            return [result for result in analysis.on(data) if not result.error]

        rows = [row for row in table if row["unit"] == "years"]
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
                if total.has("predictive_estimate"):
                    row["predictive_total"] = total.predictive_estimate
        return [found[period] for period in wanted if period in found]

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

    def _risk_measures(self, data: Prepared) -> dict[str, Sequence[RiskResult]]:
        parts: dict[str, Sequence[RiskResult]] = {
            part: estimation.on(data) for part, estimation in self.parts.items()
        }
        # Side by side, a published shortfall and its Value-at-Risk must come from one fit.
        shared_fit = [_by_hill(result) for result in parts.get("shortfall", ())]
        if self._weissman and any(shared_fit):
            weissman = self._weissman.on(data)
            parts["quantile-ci"] = [
                of_that_fit if shared else own
                for own, of_that_fit, shared in zip(
                    parts["quantile-ci"], weissman, shared_fit, strict=True
                )
            ]
        return parts
