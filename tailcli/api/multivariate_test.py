"""The twin of `multivariate-test`."""

from collections.abc import Sequence

from ..analysis.commands.joint.equality_test import JointOptions, JointTest
from ..analysis.options import Levels, Options, from_keywords
from ..analysis.results.kinds import JointResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from ..data.reading.python_objects import Claims, as_frame
from .keywords import Values
from .twin import checked, twin


@twin
def multivariate_test(
    values: Values,
    tau: Levels = None,
    *,
    measure: str = "expectile",
    level: str = "extreme",
    covariance: str = "calibrated",
    method: str | None = None,
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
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
    method : {"adaptive", "indirect", "direct", "weissman"}, optional
        By default the first, unless another option asks for a published test.
    %(shared)s

    Returns
    -------
    Results of JointResult
        The joint test (``p_value``, ``reject``, ``verdict``, ``pairs``), then one per column.
    """
    test = JointTest(from_keywords(JointOptions, locals()), Options.of(locals()))
    return checked(
        test.run(
            as_frame(
                values,
                transform,
                covariates,
                several=True,
                claims=Claims(inflation=inflation, price_index=price_index),
            )
        )
    )
