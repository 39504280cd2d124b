"""The exit code of a run that wrote its output."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..analysis.results import Result
from ..output.text import figure, level_text, subject
from .console import say

_MOST_SHOWN = 10


def _about(result: Result) -> str:
    labels = [result.details[name] for name in ("part", "forecaster") if name in result.details]
    return " ".join([subject(result), *labels]) + (
        f" at {level_text(result.tau)}" if result.tau else ""
    )


def _above(result: Result, gate: str, limit: float) -> Iterator[str]:
    row: dict[str, Any] = result.selected or {}
    # In a report the limit is an amount of loss, which the tail index is not.
    if result.error or gate not in row or result.details.get("part") in ("diagnose", "tail-index"):
        return
    name = gate if gate == "estimate" else f"{gate} end"
    if row[gate] is None:
        # What cannot be shown to be below the limit does not pass. An infinite lower end can.
        if gate != "lower" or row["upper"] is None:
            yield f"{_about(result)} has no finite {name} to hold below {figure(limit)}"
    elif row[gate] > limit:
        yield f"the {name} of {_about(result)} is {row[gate]:,.7g}, above {limit:,.10g}"


def _failures(results: Sequence[Result], params: dict[str, Any]) -> Iterator[str]:
    # With the user's own forecasts in a backtest, ours are only there for comparison.
    own = any(result.details.get("source") == "column" for result in results)
    for result in results:
        details = result.details
        if "fail_above" in params:
            yield from _above(result, params.get("gate", "estimate"), params["fail_above"])
        rejected = details.get("reject") or details.get("rejected")
        if (
            rejected
            and params.get("fail_on_reject")
            and not (own and details["source"] != "column")
        ):
            yield f"the test of {_about(result)} rejects"
        if details.get("failed"):
            yield f"{_about(result)}: {details['status']}"
    if params.get("strict") and (codes := {w.code for result in results for w in result.warnings}):
        yield f"--strict, and there are warnings: {', '.join(sorted(codes))}"


def exit_code(results: Sequence[Result], params: dict[str, Any]) -> int:
    """A missing estimate outranks a failed gate."""
    failures = list(_failures(results, params))
    for failure in failures[:_MOST_SHOWN]:
        say(f"failed: {failure}.")
    if len(failures) > _MOST_SHOWN:
        say(f"failed: {len(failures) - _MOST_SHOWN:,} more.")
    return 4 if any(result.error for result in results) else int(bool(failures))
