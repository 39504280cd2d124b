import os

from ...analysis.options import Options
from ...messages import UsageError
from ..command import command
from ..options import FILES, SHARED, TAIL, group, method, option, tau, without
from ..run import Run

_FORMAT = option(
    "--format", "Default: html, unless --output ends in .json or .csv.", ("html", "json", "csv")
)


@command(
    "report",
    [
        FILES,
        tau(),
        method("report"),
        TAIL,
        *without(SHARED, "format", "plot"),
        *group("Output", _FORMAT),
    ],
    ["tailcli report sample_data/losses.csv --tau 0.995 -o report.html"],
)
def report(run: Run) -> None:
    """Write one self-contained HTML page for a manager.

    It has the verdict, Value-at-Risk, expectile and expected shortfall, then the diagnostics, the
    path plots, the methods and the command that reproduces it. It uses no network.
    """
    from ...analysis.report import Report
    from ...analysis.risk.levels import LevelOptions

    if not {"output", "format"} & set(run.keywords) and os.isatty(1):
        raise UsageError("The report is a web page; give it a file with -o report.html.")
    analysis = Report(run.options(LevelOptions), run.options(Options))
    run.write(run.analyse(run.load(), analysis.run))
