from ...analysis import names
from ...analysis.options import Options
from ..command import command
from ..options import FILES, GATES, ONE_COLUMN_ONLY, SHARED, only, option, tau, without
from ..run import Run

_OWN = [
    option(
        "--measure", "What the columns should share.", names.JOINT_MEASURES, default="expectile"
    ),
    tau(),
    option(
        "--level", "intermediate tests at level 1 - k/n.", names.JOINT_LEVELS, default="extreme"
    ),
    option(
        "--method",
        "Default: adaptive, unless --k or another option asks for a published test.",
        (*names.JOINT_METHODS, *names.ALIASES),
    ),
    option(
        "--covariance", "adjusted is the published test.", names.COVARIANCES, default="calibrated"
    ),
]


@command(
    "multivariate-test",
    [
        FILES,
        *_OWN,
        *without(SHARED, "interval", "at", *ONE_COLUMN_ONLY),
        *only(GATES, "fail_on_reject"),
    ],
    [
        "tailcli multivariate-test sample_data/lines.csv --tau 0.999 --plot regions.png",
        "tailcli multivariate-test sample_data/lines.csv -c motor -c property --fail-on-reject",
    ],
)
def multivariate_test(run: Run) -> None:
    """Test whether columns carry the same extreme risk.

    It takes 2 to 50 columns (by default, every numeric one), allows for the dependence between
    them, and says which pairs differ. A row with a missing cell is dropped whole.
    """
    from ...analysis.commands.joint.equality_test import JointOptions, JointTest

    test = JointTest(run.options(JointOptions), run.options(Options), run.execution)
    run.write(run.analyse(run.load(together=True), test.run))
