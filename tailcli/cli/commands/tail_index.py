from ..command import command
from ..options import FILES, ONE_CASE, SHARED, P, estimator, without
from ..run import Run


@command(
    "tail-index",
    [FILES, estimator("hill"), P, *without(SHARED, *ONE_CASE)],
    [
        "tailcli tail-index sample_data/losses.csv",
        "tailcli tail-index sample_data/losses.csv --estimator moment --k-range 50:500:50",
    ],
)
def tail_index(run: Run) -> None:
    """Estimate how heavy the tail is.

    A positive tail index means a power-law tail: from 1/2 on the variance is infinite, and from 1
    on the mean. An interval that starts at 0 says that a lognormal or Weibull tail fits too. The
    moment and gpml estimators also cover light (0) and bounded (negative) tails. So does adaptive,
    which gives the default model's local index among the largest losses.
    """
    from ...analysis.commands.risk_measures import Estimation
    from ...analysis.fit.levels import Level
    from ...analysis.fit.methods import INDEX

    run.write(run.estimate(lambda options: Estimation(INDEX, [Level()], options, run.execution)))
