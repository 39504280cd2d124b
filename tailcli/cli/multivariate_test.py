from typing import Any

from ..analysis import catalog
from .options import FILES, GATES, SHARED, command, only, option, tau, without

_OWN = [
    option(
        "--measure", "What the columns should share.", catalog.JOINT_MEASURES, default="expectile"
    ),
    tau(),
    option(
        "--level", "intermediate tests at level 1 - k/n.", catalog.JOINT_LEVELS, default="extreme"
    ),
    option(
        "--method", "For expectiles.  [default: indirect]", ("indirect", "direct", *catalog.ALIASES)
    ),
    option(
        "--covariance", "adjusted is the published test.", catalog.COVARIANCES, default="calibrated"
    ),
]


@command(
    "multivariate-test",
    [FILES, *_OWN, *without(SHARED, "interval", "at"), *only(GATES, "fail_on_reject")],
    [
        "tailcli multivariate-test sample_data/lines.csv --tau 0.999 --plot regions.png",
        "tailcli multivariate-test sample_data/lines.csv -c motor -c property --fail-on-reject",
    ],
)
def multivariate_test(**params: Any) -> None:
    """Test whether several columns carry the same extreme risk.

    It takes 2 to 50 columns (by default, every numeric one), allows for the dependence between
    them, and says which pairs differ. A row with a missing cell is dropped whole.
    """
    from ..analysis.multivariate import JointTest
    from .run import Run

    Run(params).estimate(lambda given: JointTest(**given), together=True)
