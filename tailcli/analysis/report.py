"""Everything a report shows: the diagnosis, the three risk measures and the tail index."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..data.frame import Frame
from ..messages import NoEstimateError
from .conditioning import check_covariates
from .diagnose import Diagnosis
from .estimate import Estimation, blank_result, open_study
from .measures import Levels, checked, risk_levels, twin_input
from .options import Options
from .results import Results
from .rows import Level
from .study import Study

_PARTS = {"quantile-ci": "quantile", "expectile": "expectile", "shortfall": "shortfall"}


class Report:
    """Each result names the command it comes from in `part`."""

    def __init__(self, tau: Levels, options: Options) -> None:
        self.options, levels = options, risk_levels(options, tau)
        self.diagnosis = Diagnosis(Options(ci=options.ci, filter=options.filter, seed=options.seed))
        self.parts = {part: Estimation(name, levels, options) for part, name in _PARTS.items()}
        self._weissman = None
        if "heavy" in self.parts["shortfall"].allowed:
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
        own = study if study.dependence == "auto" else Study(study.series, "auto")
        parts = {"diagnose": [self.diagnosis.on_study(frame, own, state)]}
        parts |= {part: run.on_study(frame, study, state) for part, run in self.parts.items()}
        # Side by side, an extrapolated shortfall and its Value-at-Risk must come from one fit.
        shared_fit = [result.method == "indirect" for result in parts["shortfall"]]
        if self._weissman and any(shared_fit):
            pairs = zip(
                parts["quantile-ci"], self._weissman.on_study(frame, study, state), strict=True
            )
            parts["quantile-ci"] = [pair[use] for pair, use in zip(pairs, shared_fit, strict=True)]
        estimator = "hill" if parts["quantile-ci"][0].tail == "heavy" else "gpml"
        index = Estimation("index", [Level()], replace(self.options, estimator=estimator))
        parts["tail-index"] = index.on_study(frame, study, state)
        for part, results in parts.items():
            for result in results:
                result.details = {"part": part, **result.details}
        return Results(result for results in parts.values() for result in results)


def report(values: Any, tau: Levels = None, **options: Any) -> Results:
    """The results behind `tailcli report`, each labelled by its `part`. As `expectile`."""
    frame = twin_input(values, options)
    return checked(Report(tau, Options(**options)).run(frame))
