from ...analysis.options import Options
from ..command import command
from ..options import FILES, RETURN_PERIOD, SHARED, TAIL, YEARS, P, estimator, method, tau
from ..run import Run


@command(
    "shortfall",
    [FILES, tau(), RETURN_PERIOD, YEARS, method("shortfall"), TAIL, estimator(), P, *SHARED],
    ["tailcli shortfall sample_data/losses.csv --tau 0.995 --tau 0.999 --no-path"],
)
def shortfall(run: Run) -> None:
    """Estimate extreme expected shortfall, with its interval.

    Expected shortfall is the mean loss beyond the Value-at-Risk. It exists only if the mean is
    finite.
    """
    from ...analysis.risk.estimation import Estimation
    from ...analysis.risk.levels import LevelOptions
    from ...analysis.risk.methods import SHORTFALL

    options = run.options(Options)
    estimation = Estimation(SHORTFALL, run.options(LevelOptions).levels(options), options)
    run.write(run.analyse(run.load(estimation.calendar), estimation.run))
