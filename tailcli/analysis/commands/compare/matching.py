"""What changed between a stored result and today's, and whether that passes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from numbers import Real

from ....messages import Notice, UsageError, amount, quoted
from ....spelling import option
from ...results.kinds import ComparisonResult
from ...results.part import Part
from ...results.record import JsonObject, Record
from ...results.result import Results
from ...results.verdicts import Change
from ...results.working import Working
from . import causes, noise
from .moves import NOISE, Move, is_outside, judged, lost_figures, moves, path_move, relative
from .stored import LABELS, Document, as_document, by_question

_WATCHED: tuple[str, ...] = (
    "tail",
    "k_rule",
    "method",
    "estimator",
    "interval",
    "dependence",
    "rank",
    "rejected",
)
_WATCHED_IF_STORED = ("years", "in_money_of", "basel_light", "frequency", "spread")
_NOT_OF_FIGURES = ("exposure", "no_path", "k_range", "sensitivity")
"""Settings that move no figure. The exposure is known by its checksum, not by its path."""
_NO_FIGURE = {
    "new": "The baseline has no such figure.",
    "vanished": "The result is gone, or has lost its estimate.",
    "no-estimate": "Neither side has an estimate.",
}


def _figure(result: Document) -> tuple[float | None, object]:
    """The result's number; and its verdict, where that is what counts."""
    row = result.get("selected") or {}
    if "findings" in result:
        return row.get("estimate"), result.get("tail")
    if "reject" in result:
        return row.get("p_value"), result["reject"]
    return result["score"] if "score" in result else row.get("estimate"), None


def _differences(before: Document, after: Document, names: Iterable[str]) -> JsonObject:
    return {
        name: {"baseline": before.get(name), "current": after.get(name)}
        for name in names
        if before.get(name) != after.get(name)
    }


@dataclass(frozen=True)
class _Runs:
    """What all the pairs from two documents share."""

    before: Document
    after: Document
    tolerance: float | str

    @cached_property
    def settings_changes(self) -> JsonObject:
        if "settings" not in self.before or "settings" not in self.after:
            return {}
        old, new = self.before["settings"], self.after["settings"]
        return _differences(old, new, {**old, **new})

    @cached_property
    def inputs_changed(self) -> bool | None:
        """None unless every input of both has a checksum."""
        old, new = ([x.get("sha256") for x in inputs] for inputs in self._inputs)
        return old != new if old and new and all(old + new) else None

    @cached_property
    def is_rerun(self) -> bool:
        same_settings = self.settings_changes.keys() <= set(_NOT_OF_FIGURES)
        return self.inputs_changed is False and same_settings

    @cached_property
    def file_rows(self) -> tuple[int | None, int | None]:
        old, new = (sum(x.get("rows") or 0 for x in inputs) or None for inputs in self._inputs)
        return old, new

    @cached_property
    def _inputs(self) -> list[list[Document]]:
        return [document.get("inputs", []) for document in (self.before, self.after)]


def _settled(before: Document, after: Document) -> Notice | None:
    """The status, where it needs no tolerance: a side has no figure, or a verdict has changed."""
    (old, old_verdict), (new, new_verdict) = _figure(before), _figure(after)
    if old_verdict is not None and new_verdict is not None:
        words = {True: "rejected", False: "not rejected"}
        a, b = (words[x] if isinstance(x, bool) else x for x in (old_verdict, new_verdict))
        return None if a == b else Notice("verdict-changed", f"The verdict went from {a} to {b}.")
    if new is None and new_verdict is None:
        lost = old is not None or old_verdict is not None or not after
        status = "new" if not before else "vanished" if lost else "no-estimate"
        return Notice(status, _NO_FIGURE[status])
    if after.get("rejected") and before and not before.get("rejected"):
        return Notice("verdict-changed", "The forecaster is now rejected.")
    return Notice("new", _NO_FIGURE["new"]) if old is None else None


def _moves(before: Document, after: Document, tolerance: float | str) -> list[Move]:
    """Where a verdict is what counts, no figure is judged."""
    (old, verdict), (new, _) = _figure(before), _figure(after)
    if old is None or new is None or verdict is not None:
        return []
    if "score" in before or "score" in after:
        return [judged("score", old, new, before, tolerance)]
    return list(moves(before, after, tolerance))


def _faults(before: Document, after: Document, moved: list[Move], runs: _Runs) -> Iterator[Notice]:
    """Each as a status with its sentence. A fault of the data comes before what it does."""
    beyond = [move.sentence for move in moved if move.passed is False]
    if not isinstance(runs.tolerance, str):
        limit = f"more than {100 * runs.tolerance:.10g}%"
        yield from (Notice("beyond-tolerance", f"{text}, {limit}.") for text in beyond)
        return
    if runs.is_rerun and before.get("model_version") == after.get("model_version"):
        yield from noise.not_reproduced(before, after)
    yield from noise.missing_rows(before, after, runs.file_rows)
    yield from noise.shifted_body(before, after)
    for text in beyond:
        yield Notice("outside-interval", f"{text}, and has left the baseline's interval.")


def _judged_on(before: Document, after: Document, moved: list[Move]) -> list[str]:
    held = {
        "verdict": _figure(before)[1] is not None or "rejected" in before,
        "interval": any(move.passed is not None for move in moved),
        "count": True,
        "body": bool(before.get("body") and after.get("body")),
    }
    return [name for name, present in held.items() if present]


def _passed(moved: list[Move], tolerance: float | str) -> str:
    if not moved:
        return "The verdict is the same."
    if not moved[0].change and moved[0].baseline == moved[0].current:
        return f"The {moved[0].field} is still {amount(moved[0].current)}."
    if moved[0].passed is None:
        return f"{moved[0].sentence}; the baseline has no interval to judge that by."
    reason = "the baseline's interval" if tolerance == NOISE else "the tolerance"
    return f"{moved[0].sentence}, within {reason}."


def _explained(before: Document, after: Document, runs: _Runs) -> tuple[JsonObject, list[Notice]]:
    """The fields of a pair that have changed, and the warnings about its model and method."""
    changes = _differences(before.get("selected") or {}, after.get("selected") or {}, ["k"])
    # A field that an older release did not write has not changed.
    watched = [name for name in _WATCHED_IF_STORED if name in before]
    changes |= _differences(before, after, ("n", *_WATCHED, "reject", *watched))
    warnings: list[Notice] = []
    releases = [causes.release(runs.before), causes.release(runs.after)]
    if versions := causes.model_versions(before, after, releases):
        changes["model_version"] = {"baseline": versions[0] or None, "current": versions[1]}
        warnings += causes.about_model(before, after, versions)
    if "default-changed" not in dict(warnings):
        warnings += causes.about_method(before, after)
    return changes, warnings


def _match(before: Document, after: Document, runs: _Runs) -> ComparisonResult:
    """A side that lacks the result is empty."""
    old_row, new_row = before.get("selected") or {}, after.get("selected") or {}
    (old, _), (new, _) = _figure(before), _figure(after)
    change = outside = None
    if old is not None and new is not None:
        change, limits = relative(old, new), (old_row.get("lower"), old_row.get("upper"))
        outside = None if limits == (None, None) else is_outside(new, limits)
    paired, moved = bool(before and after), _moves(before, after, runs.tolerance)
    found = [*filter(None, [_settled(before, after)])]
    if paired:
        # A figure that is new to a pair can still come from a broken feed.
        found += _faults(before, after, moved, runs)
        found.sort(key=lambda notice: notice.code == "new")
    status = found[0].code if found else "ok"
    changes, warnings = _explained(before, after, runs) if paired else ({}, [])
    also = causes.what_else_moved(before, after) if paired else []
    also += [f"no {name} any more" for name in lost_figures(before, after) if new is not None]
    row = Record(estimate=new, lower=new_row.get("lower"), upper=new_row.get("upper"))
    if None in row.values():
        row["note"] = new_row.get("note") or "undefined"
    verdict = Change(
        status=status,
        failed=status not in ("ok", "new"),
        message=" ".join(each.message for each in found) or _passed(moved, runs.tolerance),
        baseline=old,
        current=new,
        change=change,
        outside_interval=outside,
        figures=[move._asdict() for move in moved],
        path_change=path_move(before, after),
        judged_on=_judged_on(before, after, moved) if paired and runs.tolerance == NOISE else None,
        causes=also,
        changes=changes,
        settings_changes=runs.settings_changes,
        model_changed="model_version" in changes if paired else None,
        data_changed=causes.data_changed(before, after) if paired else None,
        inputs_changed=runs.inputs_changed,
    )
    labels = _StoredLabels(after or before)
    working = Working(member=labels.get("member") or "")
    return ComparisonResult.of(labels, verdict, selected=row, warnings=warnings, working=working)


class _StoredLabels(Part):
    """The fields of a stored result that say which one it is, whatever command wrote it."""

    def __init__(self, stored: Document) -> None:
        counts = {name: int(stored.get(name) or 0) for name in ("n", "dropped")}
        names = ("column", "group", "tau", "tail", "k_rule", *LABELS)
        vars(self).update(counts, **{x: stored[x] for x in names if stored.get(x) is not None})


def compared(
    baseline: object, current: object, tolerance: float | str
) -> Results[ComparisonResult]:
    """Each is parsed JSON output, or what a twin returned."""
    given: object = tolerance
    if given != NOISE and not (isinstance(given, Real) and isfinite(given) and float(given) >= 0):
        raise UsageError(
            f"{option('tolerance')} is a relative change of 0 or more, such as 0.1 for 10%, or "
            f"{NOISE}."
        )
    before = as_document(baseline, "The baseline")
    after = as_document(current, "The current result")
    commands = before.get("command"), after.get("command")
    if None not in commands and commands[0] != commands[1]:
        raise UsageError(
            f"The baseline comes from {quoted(commands[0])} and the current result from "
            f"{quoted(commands[1])}; compare two outputs of one command."
        )
    runs = _Runs(before, after, tolerance)
    return Results(_match(old, new, runs) for old, new in by_question(before, after).values())
