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
from ....messages import NoEstimateError
from ...checks.estimates import FAR
from ...checks.values import about_values
from ...fit.levels import Level
from ...fit.methods import INDEX
from ...names import ADAPTIVE
from ...options import Options
from ...prepare.column import open_column
from ...prepare.conditioning import Conditioning
from ...prepare.design import check_case
from ...prepare.drift import trend_of
from ...prepare.storms import suggested_gap
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly, yearly_of
from ...results.kinds import DiagnosisResult
from ...results.result import Results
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
    """Of the options, it heeds k, the threshold, ci, the filter and the seed."""

    calendar = "optional"

    def __init__(self, options: Options) -> None:
        self.options = options
        self._adaptive, self._filtered = options.k == "auto", options.filter != "none"

    def run(self, frame: Frame) -> Results[DiagnosisResult]:
        check_case(frame, self.options, needed=False)
        try:
            with np.errstate(all="ignore"):
                opened = open_column(frame, self.options, fewest_to_diagnose(frame))
                return Results([self.on_study(*opened)])
        except NoEstimateError as problem:
            return Results([DiagnosisResult.about(frame, problem.notice)])

    def on_study(self, frame: Frame, study: ColumnStudy, state: Conditioning) -> DiagnosisResult:
        tests = tail_tests(study, self.options.seed) | time_tests(study)
        kind, about_tail = findings.tail_finding(study.verdict, tests)
        maxima = maxima_finding(study, self.options.ci) if are_maxima(frame) else None
        if maxima:
            kind, about_tail = maxima.kind, maxima.text
        claims = not maxima and findings.look_like_claims(study, tests)
        stationarity = findings.stationarity_finding(study, tests, claims)
        if maxima and (trend := trend_of(frame, study.series)):
            stationarity = findings.without_trend(trend, state.facts.trend is not None)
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
        result = self._tail_index(frame, study, state, kind)
        k = result.k or 0
        of_values = list(about_values(frame, study.sample, k, self._adaptive))

        result.warnings = [
            *frame.notices,
            *(w for w in state.warnings if drifts or w.code != "trend"),
        ]
        if study.clustering.found:
            remedy = f"--decluster {gap} to count events" if gap else "--dependence blocks"
            result.warn("clustered", f"Large values come in clusters; use {remedy}.")
        if (
            stationarity.holds is False
            and not drifts
            and "not-stationary" not in dict(frame.notices)
        ):
            result.warn("not-stationary", stationarity.text)
        result.warnings += [*of_values, *(frame.period.doubts if frame.period else ())]

        result.thins = bool(
            study.verdict and kind == "heavy" and study.verdict.thins and not maxima
        )
        result.stationary = stationarity.holds
        result.clustered = study.blocks
        result.sorted = study.clustering.ordered
        result.capped = "cap" in dict(of_values)
        result.findings = {
            "tail": about_tail,
            "clustering": findings.clustering_finding(study, self._filtered, claims, gap),
            "stationarity": stationarity.text,
            **({"inflation": inflation.text} if inflation else {}),
            **findings.value_findings(frame, study, k, self._adaptive),
            **dict(of_values),
        }
        result.tests = tests
        if yearly:
            yearly._replace(warnings=()).record(result)
        result.suggestion = self._suggestion(
            study, stationarity, inflation, yearly if claims or gap or maxima else None, gap, maxima
        )
        if drifts and "--inflation" not in result.suggestion and frame.censored is None:
            result.suggestion.append("--trend")
        result.claims = claims
        if inflation:
            result.inflation = inflation.fields
        result.working.diagnostics = plot_data(study, k, self.options.ci, self._adaptive)
        return result

    def _tail_index(
        self, frame: Frame, study: ColumnStudy, state: Conditioning, kind: str
    ) -> DiagnosisResult:
        rule = "auto" if kind != "heavy" and self.options.k == "amse" else self.options.k
        estimator = ADAPTIVE if self._adaptive else "hill" if kind == "heavy" else "gpml"
        options = replace(self.options, k=rule, estimator=estimator, path=False, plotted=False)
        index = Estimation(INDEX, [Level()], options).on_study(frame, study, state)[0]
        # The verdict stands even where ties leave no index to estimate.
        result = DiagnosisResult.recast(index)
        result.tail, result.error = kind, None
        return result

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
            return ["diagnose", "--transform", "log-loss"]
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
