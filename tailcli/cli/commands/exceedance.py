from copy import copy

from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    PREDICTIVE,
    SHARED,
    YEARS,
    estimator,
    method,
    only,
    option,
)
from ..params import NUMBER
from ..run import Run

_ABOVE = option(
    "--above",
    "An amount of loss; repeat for several.",
    NUMBER,
    multiple=True,
    required=True,
    metavar="X",
)
_INTERVAL = copy(only(SHARED, "interval")[0])
# A TAILCLI_INTERVAL meant for the risk measures must not change this command's method.
_INTERVAL.shares_variable = False


@command(
    "exceedance",
    [
        FILES,
        _ABOVE,
        *YEARS,
        AFTER_LIMITS,
        PREDICTIVE,
        method("exceedance"),
        estimator(leave_out=["expectile", "lp"], gev=True),
        *(_INTERVAL if item.name == "interval" else item for item in SHARED),
    ],
    [
        "tailcli exceedance sample_data/losses.csv --above 100000 --above 500000 --years 10",
        "tailcli exceedance sample_data/rain.csv --decluster 3d --above 150 --plot levels.png",
    ],
)
def exceedance(run: Run) -> None:
    """Estimate how often a loss is above an amount.

    It gives the probability per loss, the return period and, where the period observed is known,
    the rate per year, beside the count observed. It is the inverse of quantile-ci.
    """
    from ...analysis.commands.exceedance import Exceedance

    above = run.invocation.params["above"]
    run.write(run.estimate(lambda options: Exceedance(above, options, run.execution)))
