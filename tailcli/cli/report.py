from typing import Any

from .options import FILES, SHARED, TAIL, command, group, method, option, tau, without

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
def report(**params: Any) -> None:
    """Write one self-contained HTML page for a manager.

    It has the verdict, Value-at-Risk, expectile and expected shortfall, then the diagnostics, the
    path plots, the methods and the command that reproduces it. It uses no network.
    """
    import os

    from ..analysis.options import Options
    from ..analysis.report import Report
    from ..messages import UsageError
    from .run import Run

    if not params["output"] and params["format"] is None and os.isatty(1):
        raise UsageError("The report is a web page; give it a file with -o report.html.")
    Run(params).estimate(lambda given: Report(given.pop("tau", None), Options(**given)))
