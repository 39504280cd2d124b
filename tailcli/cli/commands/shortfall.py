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
        NO_PREDICTIVE,
        _GIVEN,
        method("shortfall"),
        TAIL,
        estimator(),
        P,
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
    from ...analysis.fit.levels import LevelOptions
    from ...analysis.fit.methods import SHORTFALL

    options = run.options(Options)
    levels = run.options(LevelOptions).levels(options)
    if "given" in run.keywords:
        from ...analysis.commands.marginal.shortfall import MarginalShortfall

        marginal = MarginalShortfall(levels, options, run.execution)
        run.write(run.analyse(run.load(marginal.calendar, together=True), marginal.run))
    else:
        estimation = Estimation(SHORTFALL, levels, options, run.execution)
        run.write(run.estimate(estimation))
