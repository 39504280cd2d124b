"""The exit code of a run that wrote its output."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..analysis.results.kinds import BacktestResult, ComparisonResult, JointResult
from ..analysis.results.record import JsonObject
from ..analysis.results.result import Result
from ..messages import NoEstimateError, UsageError
from ..output.text import figure, question, subject
from .console import say

_MOST_SHOWN = 10


def _about(result: Result) -> str:
    labels = [result.get("part"), result.get("forecaster")]
    lead, asked = question(result)
    return " ".join(filter(None, [subject(result), *labels, lead.removesuffix(" level"), asked]))


def _rejects(result: Result) -> bool:
    if isinstance(result, JointResult):
        return bool(result.get("reject"))
    return isinstance(result, BacktestResult) and bool(result.get("rejected"))


def _above(result: Result, gate: str, limit: float) -> Iterator[str]:
    row: JsonObject = result.selected or {}
    # In a report the limit is the amount of one loss, which these parts do not give.
    other_parts = ("diagnose", "tail-index", "layer", "annual-loss")
    if result.error or gate not in row or result.get("part") in other_parts:
        return
    name = gate if gate == "estimate" else f"{gate} end"
    if row[gate] is None:
        # What cannot be shown to be below the limit does not pass. An infinite lower end can.
        if gate != "lower" or row["upper"] is None:
            yield f"{_about(result)} has no finite {name} to hold below {figure(limit)}"
    elif row[gate] > limit:
        yield f"the {name} of {_about(result)} is {row[gate]:,.7g}, above {limit:,.10g}"


@dataclass(frozen=True, kw_only=True)
class Gates:
    """Each field is the command-line option of the same name."""

    fail_above: float | None = None
    gate: str | None = None
    side: str = "both"
    fail_on_reject: bool = False
    strict: bool = False

    def __post_init__(self) -> None:
        if self.gate and self.fail_above is None:
            raise UsageError("--gate says what --fail-above looks at; add --fail-above X.")
        if {self.gate, self.side} == {"lower", "upper"}:
            raise UsageError("--gate names the end that --side leaves out; use the same for both.")

    def exit_code(self, results: Sequence[Result]) -> int:
        """A missing estimate outranks a failed gate."""
        failures = list(self._failures(results))
        for failure in failures[:_MOST_SHOWN]:
            say(f"failed: {failure}.")
        if len(failures) > _MOST_SHOWN:
            say(f"failed: {len(failures) - _MOST_SHOWN:,} more.")
        if any(result.error for result in results):
            return NoEstimateError.exit_code
        return int(bool(failures))

    def _failures(self, results: Sequence[Result]) -> Iterator[str]:
        # With the user's own forecasts in a backtest, ours are only there for comparison.
        own = any(result.get("source") == "column" for result in results)
        for result in results:
            if self.fail_above is not None:
                yield from _above(result, self.gate or "estimate", self.fail_above)
            if self.fail_on_reject and _rejects(result) and (not own or result.source == "column"):
                yield f"the test of {_about(result)} rejects"
            if isinstance(result, ComparisonResult) and result.failed:
                yield f"{_about(result)}: {result.status}"
        if self.strict and (codes := {w.code for result in results for w in result.warnings}):
            yield f"--strict, and there are warnings: {', '.join(sorted(codes))}"
