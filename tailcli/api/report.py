"""The twin of `report`."""

from collections.abc import Mapping, Sequence

from ..analysis.options import Levels, Options, from_keywords
from ..analysis.report import Report
from ..analysis.result_types import ReportResult
from ..analysis.results import Results
from ..analysis.risk.levels import LevelOptions
from ..core.tail_fit import Progress
from ..data.python_objects import as_frame
from .keywords import Values
from .twin import checked, twin


@twin
def report(
    values: Values,
    tau: Levels = None,
    *,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    at: Mapping[str, float] | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Results[ReportResult]:
    """The diagnosis, the three risk measures and the tail index.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    Results of ReportResult
        Each names the command that it comes from in ``part``.
    """
    analysis = Report(LevelOptions(tau=tau), from_keywords(Options, locals()))
    return checked(analysis.run(as_frame(values, transform, covariates)))
