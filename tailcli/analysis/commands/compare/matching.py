"""What changed between a stored result and today's."""

from collections.abc import Iterable, Iterator, Mapping
from math import isfinite
from typing import Any

from ....messages import InputError, Notice, UsageError, quoted
from ....spelling import option
from ...results.kinds import ComparisonResult, RuleResult
from ...results.part import Part
from ...results.record import JsonObject, Record, number
from ...results.result import SCHEMA, Result, Results
from ...results.verdicts import Change
from .causes import about_method, about_model, data_changed, model_versions, release

Document = Mapping[str, Any]
Identity = tuple[object, ...]
"""What makes two results the same question."""

_LABELS: tuple[str, ...] = ("part", "forecaster", "source", "match_var", "rule")
_LABELS += ("given", "return_period_unit", "return_period_years", "above", "attachment", "limit")
_LABELS += ("side", "annual_deductible", "annual_limit", "total_measure")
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
_TEXT, _NUMBER = (str, type(None)), (int, float, type(None))
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(
        (
            "column",
            "group",
            "part",
            "forecaster",
            "source",
            "rule",
            "k_rule",
            "tail",
            "given",
            "side",
        ),
        _TEXT,
    ),
    **dict.fromkeys(("tau", "match_var", "n", "dropped", "score", "model_version"), _NUMBER),
    **dict.fromkeys(("return_period_years", "above", "attachment", "limit"), _NUMBER),
    **dict.fromkeys(("annual_deductible", "annual_limit"), _NUMBER),
    **dict.fromkeys(("measure", "total_measure"), _TEXT),
    "points": (list, type(None)),
    "selected": (dict, type(None)),
}


def check_document(document: object, name: str) -> Document:
    """Refuse what is not a tailcli output that this version can read."""
    problem = InputError(
        f"{name} is not a tailcli result; make it with {option('format', 'json')}."
    )
    if not isinstance(document, Mapping) or not isinstance(document.get("schema"), int):
        raise problem
    if document["schema"] > SCHEMA:
        raise InputError(f"{name} has schema {document['schema']}, from a later tailcli; upgrade.")
    results = document.get("results")
    if not isinstance(results, list) or not isinstance(document.get("settings", {}), Mapping):
        raise problem
    for result in results:
        if not isinstance(result, Mapping) or "column" not in result:
            raise problem
        if not all(isinstance(result.get(key), kinds) for key, kinds in _TYPES.items()):
            raise problem
        row = result.get("selected") or {}
        values = [row.get(key) for key in ("estimate", "lower", "upper", "p_value", "k")]
        for point in result.get("points") or ():
            if not isinstance(point, Mapping):
                raise problem
            values += [point.get(key) for key in ("amount", "probability", "lower", "upper")]
        values += [row.get(f"per_year{end}") for end in ("", "_lower", "_upper")]
        values += [result.get(key) for key, kinds in _TYPES.items() if kinds is _NUMBER]
        if not all(
            x is None or (isinstance(x, int | float) and abs(x) < float("inf")) for x in values
        ):
            raise problem
    return document


def _questions(document: Document) -> Iterator[Document]:
    """The results, each with the figure that counts as its estimate."""
    for result in document["results"]:
        row = result.get("selected") or {}
        if result.get("points"):
            if "above" not in document.get("settings", ["above"]):
                raise UsageError(
                    f"A curve's grid moves with the data; store curves with {option('above')}."
                )
            for point in result["points"]:
                own = {**row, **point, "estimate": point.get("probability")}
                yield {**result, "above": point.get("amount"), "selected": own}
        elif "measure" in result and "return_period_years" in result:
            # The level of a year's total does not move, however it was asked for.
            yield {**result, "total_measure": result["measure"], "return_period_unit": None}
        elif "annual_deductible" in result or "annual_limit" in result:
            names = {"estimate": "per_year", "lower": "per_year_lower", "upper": "per_year_upper"}
            yield {**result, "selected": {**row, **{a: row.get(b) for a, b in names.items()}}}
        else:
            yield result


def _keyed(document: Document) -> dict[Identity, Document]:
    keyed: dict[Identity, Document] = {}
    for result in _questions(document):
        if document.get("command") == "select-k":
            result = {**result, "rule": result.get("k_rule")}
        if result.get("return_period_unit") != "years":
            result = {**result, "return_period_years": None, "return_period_unit": None}
        # A level that is matched or in years moves with the data, so it cannot identify a result.
        moves = result.get("match_var") or result.get("return_period_years")
        tau = None if moves else result.get("tau")
        columns = result.get("columns")
        column = tuple(sorted(map(str, columns))) if isinstance(columns, list) else result["column"]
        labels = tuple(result.get(label) for label in _LABELS)
        keyed[column, result.get("group"), tau and round(tau, 14), labels] = result
    return keyed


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


def _status(before: Document, after: Document, change: float | None, tolerance: float) -> str:
    (old, old_verdict), (new, new_verdict) = _figure(before), _figure(after)
    if old_verdict is not None and new_verdict is not None:
        return "ok" if old_verdict == new_verdict else "verdict-changed"
    if new is None and new_verdict is None:
        lost = old is not None or old_verdict is not None or not after
        return "new" if not before else "vanished" if lost else "no-estimate"
    if after.get("rejected") and before and not before.get("rejected"):
        return "verdict-changed"
    if old is None:
        return "new"
    return "ok" if change is not None and abs(change) <= tolerance + 1e-12 else "beyond-tolerance"


def _match(
    before: Document, after: Document, tolerance: float, settings: JsonObject, releases: list[str]
) -> ComparisonResult:
    """`settings` has those that differ, and `releases` the two that wrote the documents."""
    old_row, new_row = before.get("selected") or {}, after.get("selected") or {}
    (old, _), (new, _) = _figure(before), _figure(after)
    change = outside = None
    lower, upper = old_row.get("lower"), old_row.get("upper")
    if old is not None and new is not None:
        change = 0.0 if new == old else number((new - old) / abs(old)) if old else None
        if lower is not None or upper is not None:
            outside = (lower is not None and new < lower) or (upper is not None and new > upper)
    status, changes, warnings = (
        _status(before, after, change, tolerance),
        JsonObject(),
        list[Notice](),
    )
    paired = bool(before and after)
    versions = model_versions(before, after, releases) if paired else None
    if paired:
        changes |= _differences(old_row, new_row, ["k"])
        # A field that an older release did not write has not changed.
        watched = [name for name in _WATCHED_IF_STORED if name in before]
        changes |= _differences(before, after, ("n", *_WATCHED, "reject", *watched))
    if versions:
        changes["model_version"] = {"baseline": versions[0] or None, "current": versions[1]}
        warnings += about_model(before, after, versions)
    if paired and "default-changed" not in dict(warnings):
        warnings += about_method(before, after)
    row = Record(estimate=new, lower=new_row.get("lower"), upper=new_row.get("upper"))
    if None in row.values():
        row["note"] = new_row.get("note") or "undefined"
    moved = Change(
        status=status,
        failed=status not in ("ok", "new"),
        baseline=old,
        current=new,
        change=change,
        outside_interval=outside,
        changes=changes,
        settings_changes=settings,
        model_changed=bool(versions) if paired else None,
        data_changed=data_changed(before, after) if paired else None,
    )
    return ComparisonResult.of(
        _StoredLabels(after or before), moved, selected=row, warnings=warnings
    )


class _StoredLabels(Part):
    """The fields of a stored result that say which one it is, whatever command wrote it."""

    def __init__(self, stored: Document) -> None:
        counts = {name: int(stored.get(name) or 0) for name in ("n", "dropped")}
        names = ("column", "group", "tau", "tail", "k_rule", *_LABELS)
        vars(self).update(counts, **{x: stored[x] for x in names if stored.get(x) is not None})


def _as_document(given: object, name: str) -> Document:
    if isinstance(given, Result | Results):
        results = [given] if isinstance(given, Result) else given
        rules = any(isinstance(result, RuleResult) for result in results)
        command = {"command": "select-k"} if rules else {}
        return {"schema": SCHEMA, **command, "results": [result.to_dict() for result in results]}
    return check_document(given, name)


def compared(baseline: object, current: object, tolerance: float) -> Results[ComparisonResult]:
    """Each is parsed JSON output, or what a twin returned."""
    if not (isfinite(tolerance) and tolerance >= 0):
        raise UsageError(
            f"{option('tolerance')} is a relative change of 0 or more, such as 0.1 for 10%."
        )
    before, after = (
        _as_document(baseline, "The baseline"),
        _as_document(current, "The current result"),
    )
    commands = before.get("command"), after.get("command")
    if None not in commands and commands[0] != commands[1]:
        raise UsageError(
            f"The baseline comes from {quoted(commands[0])} and the current result from "
            f"{quoted(commands[1])}; compare two outputs of one command."
        )
    old, new = _keyed(before), _keyed(after)
    settings = {}
    if "settings" in before and "settings" in after:
        settings = _differences(
            before["settings"], after["settings"], {**before["settings"], **after["settings"]}
        )
    releases = [release(before), release(after)]
    return Results(
        _match(old.get(key, {}), new.get(key, {}), tolerance, settings, releases)
        for key in old | new
    )
