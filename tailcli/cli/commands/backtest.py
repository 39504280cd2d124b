import click

from ...analysis.names import BACKTEST_MEASURES, FILTERED, FORECASTER_SETS
from .. import options as shared
from ..command import command
from ..options import flag, only, option, without
from ..params import Name
from ..run import Run

_OWN = [
    option("--measure", "What is forecast.", BACKTEST_MEASURES, default="expectile"),
    shared.tau("0.99, or 0.975 for the shortfall"),
    option(
        "--window",
        "Past values behind each forecast. Default: 1,000, or half the series.",
        int,
        metavar="N",
    ),
    flag("--expanding", "Let the window grow instead of roll."),
    option(
        "--forecaster",
        f"METHOD[-ESTIMATOR][{FILTERED}], such as weissman{FILTERED} or direct-moment; "
        f"riskmetrics; or a set ({', '.join(FORECASTER_SETS)}). It repeats. Default: adaptive, and "
        "the set that suits the tail.",
        multiple=True,
        metavar="NAME",
    ),
    option(
        "--forecast-column forecasts",
        "Your own forecasts, each on the row of the loss it predicts; repeatable.",
        Name(),
        multiple=True,
    ),
    option(
        "--shortfall-column shortfalls",
        "Your shortfall forecasts; --forecast-column then has the Value-at-Risk of each.",
        Name(),
        multiple=True,
    ),
    flag("--negate-forecasts", "Your forecasts are written as negative returns."),
    option(
        "--shift-forecasts",
        "Each of your forecasts is for the row N later, as if it stands on the day it was made.",
        int,
        metavar="N",
    ),
    option("--horizon", "Each forecast is for the sum of its row and the next N - 1.", metavar="N"),
    option("--refit", "Periods between ARMA-GARCH fits.  [default: 25]", int, metavar="N"),
    shared.P,
]
_FORECASTS = option(
    "--forecasts forecasts_file",
    "Write every forecast to this CSV, .xlsx or .parquet file.",
    click.Path(readable=False),
    metavar="FILE",
)


@command(
    "backtest",
    [
        shared.FILES,
        *_OWN,
        *without(shared.INPUT, "sum_by", *shared.ONE_COLUMN_ONLY),
        *without(
            shared.SERIES,
            "horizon",
            "covariates",
            "at",
            "dependence",
            "inflation",
            "price_index",
            "money_of",
            *shared.ONE_COLUMN_ONLY,
        ),
        *shared.k("hindsight"),
        *shared.PATH,
        *without(shared.INFERENCE, "interval"),
        *shared.OUTPUT,
        _FORECASTS,
        *only(shared.GATES, "fail_before", "fail_on_reject", "strict"),
    ],
    [
        "tailcli backtest sample_data/prices.csv --transform log-loss --window 2000",
        "tailcli backtest sample_data/model.csv -c loss --forecast-column var99 --measure quantile "
        "--fail-on-reject",
        "tailcli backtest sample_data/desk.csv --transform negate --negate-forecasts "
        "--measure shortfall --forecast-column var --shortfall-column es",
    ],
)
def backtest(run: Run) -> None:
    """Rank forecasters, and test their calibration.

    With --forecast-column alone, only your forecasts are scored; add --window or --forecaster to
    rank them against ours. --fail-on-reject then looks at yours only. A 99% Value-at-Risk also gets
    the Basel traffic light of its last 250 days.
    """
    from ...analysis.commands.backtest.procedure import Backtest

    analysis = Backtest.from_keywords(run.keywords)
    run.keywords["forecasting"] = True
    run.write(run.analyse(run.load(in_time=True), analysis.run))
