"""The twin of `compare`."""

from collections.abc import Sequence
from typing import Literal

from ..analysis.commands.compare.matching import compared
from ..analysis.commands.compare.stored import Document
from ..analysis.results.kinds import ComparisonResult
from ..analysis.results.result import Result, Results
from .twin import checked


def compare(
    baseline: Document | Result | Sequence[Result],
    current: Document | Result | Sequence[Result],
    tolerance: float | Literal["noise"] = 0.1,
) -> Results[ComparisonResult]:
    """Match results by column, group and level, and measure each relative change.

    Parameters
    ----------
    baseline, current : dict, Result or Results
        Parsed JSON output of one command, or what its twin returned.
    tolerance : float or "noise"
        The largest relative change that passes. "noise" passes a figure that stays within the
        baseline's interval, unless rows have gone missing or the body of the data has shifted.

    Returns
    -------
    Results of ComparisonResult
        One per pair, with ``status``, ``failed``, ``message``, ``change``, ``outside_interval``,
        ``figures``, ``causes``, ``changes``, ``model_changed`` and ``data_changed``.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> before = tailcli.quantile_ci(losses, path=False)
    >>> after = tailcli.quantile_ci([1.2 * loss for loss in losses], path=False)
    >>> change = tailcli.compare(before, after, tolerance=0.1)[0]
    >>> change.status, round(change.change, 2)
    ('beyond-tolerance', 0.2)
    """
    return checked(compared(baseline, current, tolerance))
