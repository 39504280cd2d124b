from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    NO_PREDICTIVE,
    RETURN_PERIOD,
    SENSITIVITY,
    SHARED,
    TAIL,
    YEARS,
    P,
    estimator,
    method,
    option,
    tau,
)
from ..params import NUMBER
from ..run import Run

_MATCH = option(
    "--match-var",
    "In place of --tau: find the expectile that equals the Value-at-Risk at this level.",
    NUMBER,
    multiple=True,
    metavar="LEVEL",
)


@command(
    "expectile",
    [
        FILES,
        tau(),
        RETURN_PERIOD,
        *YEARS,
        AFTER_LIMITS,
        NO_PREDICTIVE,
        _MATCH,
        method("expectile"),
        TAIL,
        estimator(),
        P,
        SENSITIVITY,
        *SHARED,
    ],
    [
        "tailcli expectile sample_data/losses.csv --tau 0.999 --method indirect --ci 0.95",
        "tailcli expectile sample_data/claims.csv -c amount --by line --no-path",
    ],
)
def expectile(run: Run) -> None:
    """Estimate an extreme expectile, with its interval.

    The expectile is a coherent risk measure that can be backtested. It exists only if the mean is
    finite. laws and qb are other names for the direct and indirect methods.
    """
    from ...analysis.commands.risk_measures import Estimation
    from ...analysis.fit.methods import EXPECTILE

    run.write(run.estimate(Estimation.asked_by(EXPECTILE, run.keywords)))
