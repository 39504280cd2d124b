from ...analysis.names import SIDES
from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    PREDICTIVE,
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

_SIDE = option("--side", "Which ends of the interval to give.", SIDES, default="both")


@command(
    "quantile-ci",
    [
        FILES,
        tau(),
        RETURN_PERIOD,
        *YEARS,
        AFTER_LIMITS,
        PREDICTIVE,
        method("quantile"),
        _SIDE,
        TAIL,
        estimator(gev=True),
        P,
        SENSITIVITY,
        *SHARED,
    ],
    [
        "tailcli quantile-ci sample_data/losses.csv --tau 0.9995",
        "tailcli quantile-ci sample_data/fires.csv -c loss --policy-limit limit --inflation 3% "
        "--return-period 200y",
        "tailcli quantile-ci sample_data/rain.csv --resample year --aggregate max --method gev "
        "--return-period 100y --plot levels.png",
        "tailcli quantile-ci sample_data/losses.csv --return-period 10000 --side upper",
    ],
)
def quantile_ci(run: Run) -> None:
    """Estimate a quantile (Value-at-Risk), with its interval.

    The default method follows the sample's own quantiles inside the data, and extrapolates beyond
    them.
    """
    from ...analysis.commands.risk_measures import Estimation
    from ...analysis.fit.methods import QUANTILE

    run.write(run.estimate(Estimation.asked_by(QUANTILE, run.keywords)))
