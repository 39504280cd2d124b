"""The twin of `report`."""

from collections.abc import Sequence

from ..analysis.commands.layer import Limits, programme
from ..analysis.commands.report.parts import Report
from ..analysis.fit.levels import LevelOptions, Periods
from ..analysis.options import At, Levels, Options
from ..analysis.results.kinds import ReportResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from .keywords import Values
from .twin import checked, frame_of, twin


@twin
def report(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    attachment: Levels = None,
    limit: Limits = None,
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
    at: At | None = None,
    trend: bool = False,
    in_year: int | None = None,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Results[ReportResult]:
    """The diagnosis, the three risk measures, the tail index and any layers.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    Results of ReportResult
        Each names the command that it comes from in ``part``.
    """
    analysis = Report(
        LevelOptions(tau=tau, return_period=return_period),
        Options.of(locals()),
        programme(attachment, limit),
    )
    return checked(analysis.run(frame_of(locals(), analysis.calendar)))
