from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    PREDICTIVE,
    SHARED,
    YEARS,
    estimator,
    method,
    option,
    without,
)
from ..params import NUMBER
from ..run import Run

_ABOVE = option(
    "--above",
    "An amount; repeat for several. Default: a grid that is fine enough to interpolate.",
    NUMBER,
    multiple=True,
    metavar="X",
)


@command(
    "curve",
    [
        FILES,
        _ABOVE,
        *YEARS,
        AFTER_LIMITS,
        PREDICTIVE,
        method("exceedance"),
        estimator(leave_out=["expectile", "lp"], gev=True),
        *without(SHARED, "k_range", "fail_above", "gate"),
    ],
    [
        "tailcli curve sample_data/fires.csv -c loss --policy-limit limit -o curve.csv",
        "tailcli curve sample_data/losses.csv --years 10 --above 1e5 --above 2e5 --above 5e5",
    ],
)
def curve(run: Run) -> None:
    """Write the fitted distribution as a table.

    Each row has an amount, the probability of a loss above it with its interval, the yearly rate of
    such losses, and the limited expected value. Use -o curve.csv to take it into another model.
    """
    from ...analysis.commands.curve import Curve

    above = run.invocation.params.get("above")
    run.write(run.estimate(lambda options: Curve(above, options, run.execution)))
