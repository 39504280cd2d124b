"""Everything a report shows: the diagnosis, the three risk measures and the tail index."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..data.frame import Frame
from ..messages import NoEstimateError
from .catalog import REPORT_METHODS, method_names
from .conditioning import check_covariates
from .diagnose import Diagnosis
from .estimate import Estimation, blank_result, open_study
from .measures import Levels, checked, risk_levels, twin_input
from .options import Options, require_choice
from .results import Results
from .rows import Level
from .study import Study

_PARTS = {"quantile-ci": "quantile", "expectile": "expectile", "shortfall": "shortfall"}


def _for_measure(measure: str, options: Options) -> Options:
    """The quantile that goes with a published expectile or shortfall is that of the same fit."""
    if options.method is None or options.method in method_names(measure):
        return options
    return replace(options, method="gp" if options.tail == "short" else "weissman")


class Report:
    """Each result names the command it comes from in `part`."""

    def __init__(self, tau: Levels, options: Options) -> None:
        self.options, levels = options, risk_levels(options, tau)
        self.diagnosis = Diagnosis(Options(ci=options.ci, filter=options.filter, seed=options.seed))
        if options.method is not None:
            require_choice("method", options.method, REPORT_METHODS)
        self.parts = {
            part: Estimation(name, levels, _for_measure(name, options))
            for part, name in _PARTS.items()
        }
        self._weissman = None
        if options.method is None and not options.adaptive and options.tail != "short":
            self._weissman = Estimation("quantile", levels, replace(options, method="weissman"))

    def run(self, frame: Frame) -> Results:
        check_covariates(frame.covariates, self.options.at, needed=True)
        try:
            with np.errstate(all="ignore"):
                return self._run(frame)
        except NoEstimateError as problem:
            return Results(
                [blank_result(frame, details={"part": "diagnose"}, error=problem.notice)]
            )

    def _run(self, frame: Frame) -> Results:
        study, state = open_study(frame, self.options, 30)
        # The diagnosis tests for clustering whatever the intervals are told to assume.
        own = study if study.dependence == "auto" else Study(study.series, "auto", study.transform)
        parts = {"diagnose": [self.diagnosis.on_study(frame, own, state)]}
        parts |= {part: run.on_study(frame, study, state) for part, run in self.parts.items()}
        # Side by side, a published shortfall and its Value-at-Risk must come from one fit.
        shared_fit = [result.method == "indirect" for result in parts["shortfall"]]
        if self._weissman and any(shared_fit):
            pairs = zip(
                parts["quantile-ci"], self._weissman.on_study(frame, study, state), strict=True
            )
            parts["quantile-ci"] = [pair[use] for pair, use in zip(pairs, shared_fit, strict=True)]
        heavy = parts["quantile-ci"][0].tail == "heavy" and study.can_be_heavy
        chosen = replace(self.options, method=None, estimator="hill" if heavy else "gpml")
        index = Estimation("index", [Level()], chosen)
        parts["tail-index"] = index.on_study(frame, study, state)
        for part, results in parts.items():
            for result in results:
                result.details = {"part": part, **result.details}
        return Results(result for results in parts.values() for result in results)


def report(values: Any, tau: Levels = None, **options: Any) -> Results:
    """The results behind `tailcli report`, each labelled by its `part`. As `expectile`."""
    frame = twin_input(values, options)
    return checked(Report(tau, Options(**options)).run(frame))
