"""The twin of `multivariate-test`."""

from typing import Unpack

from ..analysis.commands.joint.across import AcrossTest
from ..analysis.commands.joint.equality_test import JointOptions, JointTest
from ..analysis.options import Levels, from_keywords
from ..analysis.results.kinds import JointResult
from ..analysis.results.result import Results
from .keywords import JointKeywords, Values
from .twin import checked, frame_of, groups_of, keywords_of, settings, twin


@twin
def multivariate_test(
    values: Values,
    tau: Levels = None,
    *,
    measure: str = "expectile",
    level: str = "extreme",
    covariance: str = "calibrated",
    across: Values = None,
    **options: Unpack[JointKeywords],
) -> Results[JointResult]:
    """Test that columns share one extreme risk (Padoan and Stupfler, 2022).

    Parameters
    ----------
    values : pandas.DataFrame, mapping of columns, or 2-D array
        Rows with a missing cell are dropped whole.
    measure : {"expectile", "quantile", "tail-index"}
        What the columns should share.
    level : {"extreme", "intermediate"}
        The second tests at level 1 - k/n.
    covariance : {"calibrated", "adjusted"}
        The second is the published test.
    across : array_like, optional
        A label for each row of one column of values. Its groups are compared, as independent
        samples of any sizes.
    method : {"adaptive", "indirect", "direct", "weissman"}, optional
        By default the first, unless another option asks for a published test.
    %(shared)s

    Returns
    -------
    Results of JointResult
        The joint test (``p_value``, ``reject``, ``verdict``, ``pairs``), then one per column.

    Examples
    --------
    >>> import tailcli
    >>> motor = [(499 / (211 * row % 499 + 1)) ** 0.3 for row in range(499)]
    >>> fire = [3 * loss for loss in motor[::-1]]
    >>> tailcli.multivariate_test({"motor": motor, "fire": fire}, 0.99, path=False)[0].reject
    True
    """
    keywords = keywords_of(locals())
    if across is not None:
        name, frames = groups_of(keywords, across)
        groups = AcrossTest(name, from_keywords(JointOptions, keywords), *settings(keywords))
        return checked(groups.run_groups(frames))
    test = JointTest(from_keywords(JointOptions, keywords), *settings(keywords))
    return checked(test.run(frame_of(keywords, several=True)))
