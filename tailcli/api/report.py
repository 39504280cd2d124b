"""The twin of `report`."""

from typing import Unpack

from ..analysis.commands.report.parts import Report
from ..analysis.commands.treaty.layers import Limits, programme
from ..analysis.fit.levels import LevelOptions, Periods
from ..analysis.options import Levels
from ..analysis.results.kinds import ReportResult
from ..analysis.results.result import Results
from .keywords import ReportKeywords, Values
from .twin import checked, frame_of, keywords_of, settings, twin


@twin
def report(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    attachment: Levels = None,
    limit: Limits = None,
    **options: Unpack[ReportKeywords],
) -> Results[ReportResult]:
    """The diagnosis, the three risk measures, the tail index and any layers.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    Results of ReportResult
        Each names the command that it comes from in ``part``.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> [result.part for result in tailcli.report(losses, path=False)]
    ['diagnose', 'quantile-ci', 'expectile', 'shortfall', 'tail-index']
    """
    keywords = keywords_of(locals())
    levels, layers = (
        LevelOptions(tau=tau, return_period=return_period),
        programme(attachment, limit),
    )
    analysis = Report(levels, layers, *settings(keywords), vary_all=keywords["sensitivity"])
    return checked(analysis.run(frame_of(keywords | {"keeps_origin": True}, analysis.calendar)))
