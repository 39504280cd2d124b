"""Which model suits these data? Tail type, clustering, stationarity, ties and caps.

The tail is "short" when 90% of the model's curves have an end. It is "light" when 80% have an index
below 0.1, or when the model is undecided and both tests speak against a heavy tail. A heavy tail
`thins` when 98% of the curves have an index below Hill's estimate on the top tenth of the losses.
For claims, KPSS alone judges stationarity.
"""

from dataclasses import replace

import numpy as np

from ....core.maxima.gev import FEWEST_MAXIMA
from ....data.frame import Frame
from ....messages import NoEstimateError, Notice
from ....spelling import option
from ...checks.values import about_values
from ...fit.levels import FAR, Level
from ...fit.methods import ESTIMATORS, INDEX
from ...names import ADAPTIVE
from ...options import Options
from ...prepare.column import Prepared, prepare, refuse_steps_ahead
from ...prepare.design import check_case
from ...prepare.drift import trend_of
from ...prepare.storms import suggested_gap
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import DiagnosisResult, RiskResult
from ...results.labels import Head, subject_of
from ...results.result import Results
from ...results.verdicts import Advice, Findings
from ..risk_measures import Estimation
from . import findings
from .hypotheses import tail_tests, time_tests
from .inflation import Inflation, inflation_finding
from .maxima import Maxima, are_maxima, maxima_finding
from .plot_data import plot_data

FEWEST_TO_DIAGNOSE = 30
"""A floor for the tests, not tuned."""
_USUAL_PERIODS = (10, 50, 100, 200)
"""In years. The last is that of Solvency II."""


def fewest_to_diagnose(frame: Frame) -> int:
    return FEWEST_MAXIMA if are_maxima(frame) else FEWEST_TO_DIAGNOSE


class Diagnosis:
    """The diagnosis of a column. It heeds k, the threshold, ci, the filter and the seed."""

    calendar = "optional"

    def __init__(self, options: Options) -> None:
        self.options = options
        self._by_model, self._filtered = options.k == "auto", options.filter != "none"

    def run(self, frame: Frame) -> Results[DiagnosisResult]:
        check_case(frame, self.options, needed=False)
        refuse_steps_ahead(frame)
        try:
            with np.errstate(all="ignore"):
                return Results([self.on(prepare(frame, self.options, fewest_to_diagnose(frame)))])
        except NoEstimateError as problem:
            failed = DiagnosisResult.of(
                subject_of(frame), warnings=frame.notices, error=problem.notice
            )
            return Results([failed])

    def on(self, data: Prepared) -> DiagnosisResult:
        frame, study, state = data.frame, data.study, data.conditioning
        tests = tail_tests(study, self.options.seed) | time_tests(study)
        kind, about_tail = findings.tail_finding(study.verdict, tests)
        maxima = maxima_finding(study, self.options.ci) if are_maxima(frame) else None
        if maxima:
            kind, about_tail = maxima.kind, maxima.text
        claims = not maxima and findings.look_like_claims(study, tests)
        stationarity = findings.stationarity_finding(study, tests, claims)
        if maxima and (trend := trend_of(frame, study.series)):
            stationarity = findings.without_trend(trend, state.facts.has("trend"))
        drifts = dict(state.warnings).get("trend") if not stationarity.like_prices else None
        if drifts:
            stationarity = findings.Stationarity(False, f"Not stationary. {drifts}")
        yearly = yearly_of(frame, self.options)
        gap = (
            None
            if stationarity.like_prices or frame.covariates or self._filtered
            else suggested_gap(frame)
        )
        inflation = None
        if claims and (
            frame.in_money_of or not (frame.storms or (frame.period and frame.period.spacing))
        ):
            inflation = inflation_finding(frame, study, yearly, self.options.ci)
        index = self._tail_index(data, kind)
        k = index.get("k") or 0
        of_values = list(about_values(frame, study.sample, k, self._by_model))

        warnings = [
            *frame.notices,
            *(w for w in state.warnings if drifts or w.code != "trend"),
        ]
        if study.clustering.found:
            remedy = (
                f"{option('decluster', gap)} to count events"
                if gap
                else option("dependence", "blocks")
            )
            warnings.append(Notice("clustered", f"Large values come in clusters; use {remedy}."))
        if (
            stationarity.holds is False
            and not drifts
            and "not-stationary" not in dict(frame.notices)
        ):
            warnings.append(Notice("not-stationary", stationarity.text))
        warnings += [*of_values, *(frame.period.doubts if frame.period else ())]

        sentences = {
            "tail": about_tail,
            "clustering": findings.clustering_finding(study, self._filtered, claims, gap),
            "stationarity": stationarity.text,
            **({"inflation": inflation.text} if inflation else {}),
            **findings.value_findings(frame, study, k, self._by_model),
            **dict(of_values),
        }
        suggestion = self._suggestion(
            study, stationarity, inflation, yearly if claims or gap or maxima else None, gap, maxima
        )
        if drifts and "--inflation" not in suggestion and frame.censored is None:
            suggestion.append("--trend")
        drawn = plot_data(study, k, self.options.ci, self._by_model)
        return DiagnosisResult.of(
            index,
            Head(tail=kind),
            Findings(
                thins=bool(
                    study.verdict and kind == "heavy" and study.verdict.thins and not maxima
                ),
                stationary=stationarity.holds,
                clustered=study.blocks,
                sorted=study.clustering.ordered,
                capped="cap" in dict(of_values),
                findings=sentences,
                tests=tests,
            ),
            yearly and yearly.facts,
            Advice(suggestion=suggestion, claims=claims, inflation=inflation and inflation.fields),
            selected=index.selected,
            warnings=warnings,
            working=replace(index.working, diagnostics=drawn),
        )

    def _tail_index(self, data: Prepared, kind: str) -> RiskResult:
        """The index beside the verdict, which stands even where ties leave none to estimate."""
        estimator = ADAPTIVE if self._by_model else "hill" if kind == "heavy" else "gpml"
        rule = self.options.k
        if isinstance(rule, str) and rule not in ESTIMATORS[estimator].k_rules():
            rule = "auto"
        options = replace(self.options, k=rule, estimator=estimator, path=False)
        return Estimation(INDEX, [Level()], options).on(data)[0]

    def _suggestion(
        self,
        study: ColumnStudy,
        stationarity: findings.Stationarity,
        inflation: Inflation | None,
        yearly: Yearly | None,
        gap: str | None,
        maxima: Maxima | None,
    ) -> list[str]:
        if stationarity.like_prices and not self._filtered:
            return ["diagnose", "--transform", findings.transform_for(study)]
        words = ["quantile-ci"]
        if yearly and yearly.years and yearly.years >= 1:
            within_reach = [years for years in _USUAL_PERIODS if years <= FAR * yearly.years]
            words += ["--return-period", f"{min(max(within_reach), 100 if maxima else 200)}y"]
        if maxima:
            return [*words, "--method", "gev", "--estimator", maxima.estimator]
        if gap and yearly:
            return [*words, "--decluster", gap]
        if inflation and inflation.suggested:
            # The growth itself makes large values cluster at the end.
            return [*words, "--inflation", f"{inflation.suggested:g}"]
        return [*words, "--dependence", "blocks"] if study.blocks else words
