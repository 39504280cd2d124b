import os

from ...analysis.names import GEV_ESTIMATORS
from ...analysis.options import Options
from ...messages import UsageError
from ..command import command
from ..options import (
    AFTER_LIMITS,
    FILES,
    LAYERS,
    PREDICTIVE,
    RETURN_PERIOD,
    SHARED,
    TAIL,
    YEARS,
    flag,
    method,
    option,
    tau,
    without,
)
from ..run import Run

_FORMAT = option(
    "--format",
    "Default: html, unless the ending of --output says otherwise.",
    ("html", "json", "csv", "junit"),
)


@command(
    "report",
    [
        FILES,
        tau(),
        RETURN_PERIOD,
        *YEARS,
        AFTER_LIMITS,
        PREDICTIVE,
        *LAYERS,
        method("report"),
        option("--estimator", "For --method gev.  [default: ml]", list(GEV_ESTIMATORS)),
        TAIL,
        flag("--sensitivity", "Vary every figure, and not only the Value-at-Risk and the total."),
        *without(SHARED, "format", "plot"),
        _FORMAT,
    ],
    [
        "tailcli report sample_data/losses.csv --tau 0.995 -o report.html",
        "tailcli report sample_data/fires.csv -c loss --policy-limit limit --inflation 3% "
        "--return-period 200y --attachment 1e6 --limit 4e6 -o fires.html",
    ],
)
def report(run: Run) -> None:
    """Write one self-contained HTML page to sign.

    It leads with a table of return periods and the fit against the data. Then come Value-at-Risk,
    expectile, expected shortfall and any layers; the diagnostics, the path plots, the methods and
    the command that reproduces it. It uses no network.
    """
    from ...analysis.commands.report.parts import Report
    from ...analysis.commands.treaty.layers import programme
    from ...analysis.fit.levels import LevelOptions

    if not {"output", "format"} & set(run.keywords) and os.isatty(1):
        raise UsageError("The report is a web page; give it a file with -o report.html.")
    layers = programme(*run.invocation.layers())
    asked, vary_all = run.options(LevelOptions), "sensitivity" in run.keywords
    analysis = Report(asked, layers, run.options(Options), run.execution, vary_all)
    run.keywords["keeps_origin"] = True
    run.write(run.analyse(run.load(analysis.calendar), analysis.run))
