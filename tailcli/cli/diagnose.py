import re
from typing import Any

from .options import FILES, GATES, INFERENCE, INPUT, OUTPUT, SERIES, command, k, only, without

_DATA = [*INPUT, *without(SERIES, "at", "dependence")]


@command(
    "diagnose",
    [FILES, *_DATA, *k(), *only(INFERENCE, "ci", "seed"), *OUTPUT, *only(GATES, "strict")],
    [
        "tailcli diagnose sample_data/losses.csv --plot checks.png",
        "tailcli diagnose sample_data/prices.csv --transform log-loss",
    ],
)
def diagnose(**params: Any) -> None:
    """Check the data and say which command to run next.

    It judges the tail type, clustering, stationarity, ties and caps. --plot draws the fitted tail
    against the data, the exponential QQ-plot of the log-spacings and the mean-excess plot.
    """
    from ..analysis.diagnose import Diagnosis
    from ..analysis.options import Options
    from .run import Run

    run = Run(params)
    analysis = Diagnosis(Options(**run.analysis_options()))
    frames, inputs = run.load()
    results = run.analyse(frames, analysis.run)
    for frame, result in zip(frames, results, strict=True):
        if not result.error:
            name, *more = result.suggestion
            # Names match whatever their spacing, so a line break in one need not be typed.
            column = re.sub(r"\s*[\r\n\t]\s*", " ", frame.name)
            more = ["--column", column, *more] if "columns" in run.params else more
            if name != "diagnose":
                more += [
                    w for n, x in frame.covariates.items() for w in ("--at", f"{n}={x.mean():.6g}")
                ]
            result.details["next_command"] = run.command_line(name, (o.name for o in _DATA), more)
    run.finish(results, inputs)
