"""Everything a report shows: the diagnosis, the three risk measures and the tail index."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..data.frame import Frame
from ..messages import NoEstimateError
from .column_study import ColumnStudy, open_study
from .conditioning import Conditioning, check_covariates
from .diagnose.diagnosis import FEWEST_TO_DIAGNOSE, Diagnosis
from .names import REPORT_METHODS, method_names
from .options import Options, require_choice
from .result_types import ReportResult, RiskResult
from .results import Result, Results
from .risk.estimation import Estimation
from .risk.levels import Level, LevelOptions
from .risk.method_parts import Measure
from .risk.methods import EXPECTILE, INDEX, QUANTILE, SHORTFALL

_PARTS = {"quantile-ci": QUANTILE, "expectile": EXPECTILE, "shortfall": SHORTFALL}


def _for_measure(measure: Measure, options: Options) -> Options:
    """The quantile that goes with a published expectile or shortfall is that of the same fit."""
    if options.method is None or options.method in method_names(measure.name):
        return options
    return replace(options, method="gp" if options.tail == "short" else "weissman")


def _as_part(part: str, result: Result) -> ReportResult:
    return replace(ReportResult.recast(result), details={"part": part, **result.details})


class Report:
    """Each result names the command it comes from in `part`."""

    def __init__(self, asked: LevelOptions, options: Options) -> None:
        self.options, levels = options, asked.levels(options)
        self.diagnosis = Diagnosis(Options(ci=options.ci, filter=options.filter, seed=options.seed))
        if options.method is not None:
            require_choice("method", options.method, REPORT_METHODS)
        self.parts = {
            part: Estimation(measure, levels, _for_measure(measure, options))
            for part, measure in _PARTS.items()
        }
        self._weissman = None
        if options.method is None and not options.adaptive and options.tail != "short":
            self._weissman = Estimation(QUANTILE, levels, replace(options, method="weissman"))

    def run(self, frame: Frame) -> Results[ReportResult]:
        check_covariates(frame.covariates, self.options.at, needed=True)
        try:
            with np.errstate(all="ignore"):
                return self._run(frame)
        except NoEstimateError as problem:
            failed = replace(Result.about(frame), error=problem.notice)
            return Results([_as_part("diagnose", failed)])

    def _run(self, frame: Frame) -> Results[ReportResult]:
        study, state = open_study(frame, self.options, FEWEST_TO_DIAGNOSE)
        # The diagnosis tests for clustering whatever the intervals are told to assume.
        own = (
            study
            if study.dependence == "auto"
            else ColumnStudy(study.series, "auto", study.transform)
        )
        diagnosis = self.diagnosis.on_study(frame, own, state)
        parts = self._risk_measures(frame, study, state)
        heavy = parts["quantile-ci"][0].tail == "heavy" and study.can_be_heavy
        chosen = replace(self.options, method=None, estimator="hill" if heavy else "gpml")
        parts["tail-index"] = Estimation(INDEX, [Level()], chosen).on_study(frame, study, state)
        labelled = [_as_part(part, result) for part, results in parts.items() for result in results]
        return Results([_as_part("diagnose", diagnosis), *labelled])

    def _risk_measures(
        self, frame: Frame, study: ColumnStudy, state: Conditioning
    ) -> dict[str, Sequence[RiskResult]]:
        parts: dict[str, Sequence[RiskResult]] = {
            part: estimation.on_study(frame, study, state)
            for part, estimation in self.parts.items()
        }
        # Side by side, a published shortfall and its Value-at-Risk must come from one fit.
        shared_fit = [result.method == "indirect" for result in parts["shortfall"]]
        if self._weissman and any(shared_fit):
            weissman = self._weissman.on_study(frame, study, state)
            parts["quantile-ci"] = [
                of_that_fit if shared else own
                for own, of_that_fit, shared in zip(
                    parts["quantile-ci"], weissman, shared_fit, strict=True
                )
            ]
        return parts
