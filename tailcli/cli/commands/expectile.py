from ...analysis.options import Options
from ..command import command
from ..options import (
    FILES,
    NO_PREDICTIVE,
    RETURN_PERIOD,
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
        NO_PREDICTIVE,
        _MATCH,
        method("expectile"),
        TAIL,
        estimator(),
        P,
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
    from ...analysis.fit.levels import LevelOptions
    from ...analysis.fit.methods import EXPECTILE

    options = run.options(Options)
    estimation = Estimation(
        EXPECTILE, run.options(LevelOptions).levels(options), options, run.execution
    )
    run.write(run.estimate(estimation))
