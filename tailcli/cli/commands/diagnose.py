import re
from typing import TYPE_CHECKING

from ...analysis.options import Options
from ...analysis.results.verdicts import NextCommand
from ..command import command
from ..invocation import Invocation
from ..options import FILES, GATES, INFERENCE, INPUT, ONE_CASE, OUTPUT, SERIES, k, only, without
from ..run import Run

if TYPE_CHECKING:
    from ...data.frame import Frame

_DATA = [*INPUT, *without(SERIES, *ONE_CASE, "dependence")]


@command(
    "diagnose",
    [
        FILES,
        *_DATA,
        *k(),
        *only(INFERENCE, "ci", "seed"),
        *OUTPUT,
        *only(GATES, "fail_before", "strict"),
    ],
    [
        "tailcli diagnose sample_data/losses.csv --plot checks.png",
        "tailcli diagnose sample_data/prices.csv --transform log-loss",
    ],
)
def diagnose(run: Run) -> None:
    """Check the data and say which command to run next.

    It judges the tail type, clustering, stationarity, inflation, ties and caps. --plot draws the
    fitted tail against the data, the exponential QQ-plot of the log-spacings and the mean excess.
    """
    from ...analysis.commands.diagnose.diagnosis import Diagnosis

    diagnosis = Diagnosis(run.options(Options))
    frames = run.load(diagnosis.calendar)
    results = run.analyse(frames, diagnosis.run)
    for place, (frame, result) in enumerate(zip(frames, results, strict=True)):
        if not result.error:
            line = _next_command(run.invocation, frame, result.suggestion)
            results[place] = result.recast(result, NextCommand(next_command=line))
    # The page ends with the command to run next.
    run.write(results, remarks_first=True)


def _next_command(given: Invocation, frame: "Frame", suggestion: list[str]) -> str:
    """The suggestion, with the options that chose these data."""
    name, *more = suggestion
    if "columns" in given.params:
        # Names match whatever their spacing, so a line break in one need not be typed.
        more = ["--column", re.sub(r"\s*[\r\n\t]\s*", " ", frame.name), *more]
    if name != "diagnose":
        for covariate, values in frame.covariates.items():
            labels = frame.categories.get(covariate)
            usual = labels[int(values[0])] if labels else f"{values.mean():.6g}"
            more += ["--at", f"{covariate}={usual}"]
    return given.command_line(name, (option.name for option in _DATA), more)
