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
from ..run import Run

_GIVEN = option(
    "--given",
    "The marginal shortfall: each column's mean positive part when this one is beyond its "
    "quantile.",
    metavar="COLUMN",
)


@command(
    "shortfall",
    [
        FILES,
        tau(),
        RETURN_PERIOD,
        *YEARS,
        AFTER_LIMITS,
        NO_PREDICTIVE,
        _GIVEN,
        method("shortfall"),
        TAIL,
        estimator(),
        P,
        SENSITIVITY,
        *SHARED,
    ],
    [
        "tailcli shortfall sample_data/losses.csv --tau 0.995 --tau 0.999 --no-path",
        "tailcli shortfall sample_data/lines.csv -c motor -c property --given liability",
    ],
)
def shortfall(run: Run) -> None:
    """Estimate extreme expected shortfall, with its interval.

    Expected shortfall is the mean loss beyond the Value-at-Risk. It exists only if the mean is
    finite. With --given, the columns are every other numeric one unless some are named, and the
    methods are adaptive, direct and empirical.
    """
    from ...analysis.commands.risk_measures import Estimation
    from ...analysis.fit.methods import SHORTFALL

    if "given" in run.keywords:
        from ...analysis.commands.marginal.shortfall import MarginalShortfall

        run.write(run.estimate(MarginalShortfall.asked_by(run.keywords), together=True))
        return
    run.write(run.estimate(Estimation.asked_by(SHORTFALL, run.keywords)))
