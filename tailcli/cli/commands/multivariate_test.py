import shlex

from ...analysis import names
from ...analysis.options import Options
from ...messages import UsageError
from ..command import command
from ..options import FILES, GATES, ONE_COLUMN_ONLY, SHARED, only, option, tau, without
from ..run import Run

_OWN = [
    option(
        "--measure", "What the columns should share.", names.JOINT_MEASURES, default="expectile"
    ),
    option(
        "--across",
        "Compare the groups of this column, as independent samples of any sizes.",
        metavar="COLUMN",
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
        "tailcli multivariate-test sample_data/claims.csv -c amount --across line",
    ],
)
def multivariate_test(run: Run) -> None:
    """Test whether columns carry the same extreme risk.

    It takes 2 to 50 columns (by default, every numeric one), allows for the dependence between
    them, and says which pairs differ. A row with a missing cell is dropped whole. With --across
    it compares the groups of one column instead.
    """
    from ...analysis.commands.joint.equality_test import JointOptions, JointTest

    asked, options = run.options(JointOptions), run.options(Options)
    if (across := run.invocation.params.get("across")) is None:
        test = JointTest(asked, options, run.execution)
        run.write(run.analyse(run.load(together=True), test.run))
        return
    from ...analysis.commands.joint.across import AcrossTest

    if "by" in run.keywords:
        raise UsageError(
            "--across compares groups, and --by tests each apart; keep one, as in "
            f"--across {shlex.quote(across)}."
        )
    run.keywords["by"] = across
    groups = AcrossTest(across, asked, options, run.execution)
    run.write(run.analyse_each_column(run.load(), groups.run_groups))
