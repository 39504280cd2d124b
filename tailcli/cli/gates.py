"""The gates of a run: what each says of each result, and the exit code that follows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from ..analysis.results.kinds import BacktestResult, ComparisonResult, JointResult
from ..analysis.results.record import JsonObject
from ..analysis.results.result import Result
from ..messages import NoEstimateError, UsageError, listing, quoted
from ..output.document import Document, Verdict
from ..output.text import by_member, described, subject
from .console import say

LastDays = Mapping[tuple[str | None, str | None], date | None]
"""The day of the last value, by column and group."""

_OF_ONE_LOSS = ("estimate", "lower", "upper", "predictive_estimate", "own_lower", "own_upper")
_OTHER_PARTS = ("diagnose", "tail-index", "layer", "annual-loss")
"""In a report, a limit on those figures is the amount of one loss, which these parts lack."""


def _verdict(gate: str, place: int, result: Result, passed: bool, message: str) -> Verdict:
    return Verdict(gate, place, result.column, result.group, passed, message)


def _kind(result: Result) -> str | None:
    """Results of one kind have the same figures. A report has several, and a joint test two."""
    return result.get("part") or ("test" if result.has("columns") else None)


def _figures(result: Result) -> list[str]:
    row: JsonObject = result.selected or {}
    return [name for name, x in row.items() if x is None or isinstance(x, int | float)]


def _held(result: Result, field: str, limit: float) -> tuple[bool, float | None, str]:
    """Whether the figure is within the limit, the figure, and the message."""
    row: JsonObject = result.selected or {}
    about = described(result)
    value = None if result.error else row.get(field)
    name = f"{field} end" if field in ("lower", "upper") else field
    if value is not None:
        side = "above" if value > limit else "not above"
        message = f"The {name} of {about} is {value:,.7g}, {side} {limit:,.10g}."
        return value <= limit, value, message
    # What cannot be shown to be below the limit does not pass. An infinite lower end can.
    if field == "lower" and not result.error and row.get("upper") is not None:
        return True, None, f"The interval of {about} has no lower end."
    return False, None, f"{about} has no finite {name} to hold below {limit:,.10g}."


@dataclass(frozen=True, kw_only=True)
class Gates:
    """Each field is the command-line option of the same name."""

    fail_above: Sequence[tuple[str | None, float]] = ()
    """Each limit with its group or column; None stands for the rest."""
    gate: str | None = None
    side: str = "both"
    fail_before: date | None = None
    fail_on_reject: bool = False
    strict: bool = False
    tolerance: float | str | None = None

    def __post_init__(self) -> None:
        if self.gate and not self.fail_above:
            raise UsageError("--gate says what --fail-above looks at; add --fail-above X.")
        if {self.gate, self.side} == {"lower", "upper"}:
            raise UsageError("--gate names the end that --side leaves out; use the same for both.")

    def verdicts(self, results: Sequence[Result], last_days: LastDays) -> list[Verdict]:
        """A feed that has stopped comes first, since it puts every other verdict in doubt."""
        places = [place for place, result in enumerate(results) if result.leads]
        results = [results[place] for place in places]
        found = [
            *(self._dated(results, last_days, self.fail_before) if self.fail_before else ()),
            *(self._limited(results) if self.fail_above else ()),
            *(self._tested(results) if self.fail_on_reject else ()),
            *self._compared(results),
            *(self._unwarned(results) if self.strict else ()),
        ]
        return [verdict._replace(result=places[verdict.result]) for verdict in found]

    def _limits(self, results: Sequence[Result]) -> list[float | None]:
        """For each result: its group's limit, or its column's, or the bare one."""
        from ..data.cells.labels import plain

        names = {x: None for r in results for x in (r.group, r.column) if x is not None}
        limits: dict[str | None, float] = {}
        for name, limit in self.fail_above:
            found: list[str | None] = [name]
            if name is not None and name not in names:
                found = [known for known in names if plain(known) == plain(name)]
            if len(found) != 1:
                raise UsageError(
                    f"--fail-above has a limit for {quoted(name)}, which is no group or column "
                    f"of the results; choose from {listing(names, 40)}."
                )
            limits[found[0]] = limit
        keys = ([x for x in (r.group, r.column) if x is not None] + [None] for r in results)
        return [next((limits[key] for key in own if key in limits), None) for own in keys]

    def _limited(self, results: Sequence[Result]) -> Iterator[Verdict]:
        field = self.gate or "estimate"
        kinds = {_kind(result) for result in results if field in _figures(result)}
        known = {name: None for r in results if not r.error for name in _figures(r)}
        if known and not kinds:
            raise UsageError(
                f"--gate {quoted(field)} is no figure of these results; choose from "
                f"{', '.join(known)}."
            )
        if field in _OF_ONE_LOSS:
            kinds -= set(_OTHER_PARTS)
        limits = self._limits(results)
        gated = {subject(result) for result in results if _kind(result) in kinds}
        for place, (result, limit) in enumerate(zip(results, limits, strict=True)):
            # A series that failed as a whole has no result of the right kind, and must not pass.
            unseen = subject(result) not in gated and (result.error or not kinds)
            if limit is not None and (_kind(result) in kinds or unseen):
                passed, value, message = _held(result, field, limit)
                verdict = _verdict("fail-above", place, result, passed, message)
                yield verdict._replace(field=field, value=value, limit=limit)

    def _dated(self, results: Sequence[Result], days: LastDays, first: date) -> Iterator[Verdict]:
        for place, result in enumerate(results):
            last = days.get((result.column, result.group))
            passed = last is not None and last >= first
            message = f"{subject(result)} has no dated value, so none from {first} on."
            if last:
                side = "not before" if passed else "before"
                message = f"The last value of {subject(result)} is dated {last}, {side} {first}."
            verdict = _verdict("fail-before", place, result, passed, message)
            yield verdict._replace(value=str(last) if last else None, limit=str(first))

    def _tested(self, results: Sequence[Result]) -> Iterator[Verdict]:
        # With the user's own forecasts in a backtest, ours are only there for comparison.
        own = any(result.get("source") == "column" for result in results)
        for place, result in enumerate(results):
            if isinstance(result, JointResult) and result.has("columns"):
                rejects = result.get("reject")
            elif isinstance(result, BacktestResult) and (
                not own or result.get("source") == "column"
            ):
                rejects = result.get("rejected")
            else:
                continue
            outcome = "rejects" if rejects else "does not reject"
            outcome = "could not be made" if result.error else outcome
            message = f"The test of {described(result)} {outcome}."
            yield _verdict("fail-on-reject", place, result, not (rejects or result.error), message)

    def _compared(self, results: Sequence[Result]) -> Iterator[Verdict]:
        for place, result in enumerate(results):
            if isinstance(result, ComparisonResult):
                message = f"{described(result)}: {result.status}. {result.message}"
                verdict = _verdict("tolerance", place, result, not result.failed, message)
                yield verdict._replace(value=result.change, limit=self.tolerance)

    def _unwarned(self, results: Sequence[Result]) -> Iterator[Verdict]:
        for place, result in enumerate(results):
            codes = ", ".join(sorted({warning.code for warning in result.warnings}))
            message = f"--strict, and {by_member(result)} has " + (
                f"warnings: {codes}." if codes else "no warning."
            )
            yield _verdict("strict", place, result, not codes, message)


def exit_code(document: Document) -> int:
    """After saying what failed. A missing estimate outranks a failed gate."""
    if document.failures:
        from ..output.views.run import failure_lines

        say(*(f"failed: {line}" for line in failure_lines(document)))
    if any(result.error for result in document.leading.results):
        return NoEstimateError.exit_code
    return int(bool(document.failures))
