"""A stored output: checked, and taken apart into the questions that it answers."""

from collections.abc import Iterator, Mapping
from sys import float_info
from typing import Any

from ....messages import InputError, UsageError
from ....spelling import option
from ...results.kinds import RuleResult
from ...results.result import SCHEMA, Result, Results

Document = Mapping[str, Any]
Identity = tuple[object, ...]
"""What makes two results the same question."""

LABELS: tuple[str, ...] = ("part", "forecaster", "source", "match_var", "rule")
LABELS += ("given", "return_period_unit", "return_period_years", "above", "attachment", "limit")
LABELS += ("side", "annual_deductible", "annual_limit", "total_measure", "member")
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
    **dict.fromkeys(
        ("measure", "total_measure", "member", "method", "estimator", "variant"), _TEXT
    ),
    **dict.fromkeys(("largest", "losses_per_year", "observations"), _NUMBER),
    "selected": (dict, type(None)),
}
_BODY_NUMBERS = ("level", "value", "lower", "upper")
_ROW_NUMBERS = {"k", "p_value", "amount", "probability", "estimate", "predictive_estimate"}
_ROW_NUMBERS |= {"per_year", "predictive_per_year", "mean", "premium"}
_ROW_NUMBERS |= {
    x + end for x in ("", "own_", "per_year_", "mean_", "premium_") for end in ("lower", "upper")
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
    inputs = document.get("inputs", [])
    if not (_are_objects(inputs) and _are_objects(results) and all(map(_is_result, results))):
        raise problem
    if not all(_is_number(each.get("rows")) for each in inputs):
        raise problem
    return document


def _are_objects(items: object) -> bool:
    return isinstance(items, list) and all(isinstance(item, Mapping) for item in items)


def _is_number(value: object) -> bool:
    """Or None, which stands for a figure that is missing."""
    return value is None or (isinstance(value, int | float) and abs(value) <= float_info.max)


def _is_result(result: Document) -> bool:
    """Whether all that a comparison reads has its type."""
    if "column" not in result or not all(isinstance(result.get(x), t) for x, t in _TYPES.items()):
        return False
    points, path, body = (result.get(name) or [] for name in ("points", "path", "body"))
    if not all(map(_are_objects, (points, path, body))):
        return False
    rows = [result.get("selected") or {}, *points, *path]
    values = [x for row in rows for name, x in row.items() if name in _ROW_NUMBERS]
    values += [result.get(name) for name, kinds in _TYPES.items() if kinds is _NUMBER]
    values += [each.get(name) for each in body for name in _BODY_NUMBERS]
    complete = all(each.get(name) is not None for each in body for name in _BODY_NUMBERS)
    return complete and all(map(_is_number, values))


def _in_years(row: Document) -> Document:
    """Annual terms change only the yearly figures, which therefore take the others' places."""
    names = {"estimate": "per_year", "lower": "per_year_lower", "upper": "per_year_upper"}
    names["predictive_estimate"] = "predictive_per_year"
    others = {name: x for name, x in row.items() if not name.startswith("own_")}
    for name, yearly in names.items():
        others[name] = others.pop(yearly, None)
    return others


def _questions(document: Document) -> Iterator[Document]:
    """The results, each with the figure that counts as its estimate. Variants are no answers."""
    for result in document["results"]:
        if result.get("variant") not in (None, "default"):
            continue
        row = result.get("selected") or {}
        if result.get("points"):
            if "above" not in document.get("settings", ["above"]):
                raise UsageError(
                    f"A curve's grid moves with the data; store curves with {option('above')}."
                )
            for point in result["points"]:
                # The curve's own rows are about its largest loss, whichever that is.
                own = {"k": row.get("k"), **point, "estimate": point.get("probability")}
                labels: Document = {"above": point.get("amount"), "points": None, "path": []}
                yield {**result, **labels, "selected": own}
        elif "measure" in result and "return_period_years" in result:
            # The level of a year's total does not move, however it was asked for.
            yield {**result, "total_measure": result["measure"], "return_period_unit": None}
        elif "annual_deductible" in result or "annual_limit" in result:
            path = [_in_years(each) for each in result.get("path") or ()]
            yield {**result, "selected": _in_years(row), "path": path}
        else:
            yield result


def by_question(before: Document, after: Document) -> dict[Identity, tuple[Document, Document]]:
    """Each question with its two answers. A side that lacks it is empty.

    Another method's answer to a question is still set against the baseline's, unless a side has
    several methods or estimators, of which each is then a question of its own.
    """
    for names in ((), ("method",), ("method", "estimator")):
        old, new = (list(_keyed(document, names)) for document in (before, after))
        if all(len(dict(each)) == len(each) for each in (old, new)):
            break
    stored, current = dict(old), dict(new)
    return {key: (stored.get(key, {}), current.get(key, {})) for key in stored | current}


def _keyed(document: Document, names: tuple[str, ...]) -> Iterator[tuple[Identity, Document]]:
    for result in _questions(document):
        if names:
            result = {**result, "member": ", ".join(filter(None, map(result.get, names)))}
        if document.get("command") == "select-k":
            result = {**result, "rule": result.get("k_rule")}
        if result.get("return_period_unit") != "years":
            result = {**result, "return_period_years": None, "return_period_unit": None}
        # A level that is matched or in years moves with the data, so it cannot identify a result.
        moves = result.get("match_var") or result.get("return_period_years")
        tau = None if moves else result.get("tau")
        columns = None if "across" in result else result.get("columns")
        column = tuple(sorted(map(str, columns))) if isinstance(columns, list) else result["column"]
        labels = tuple(result.get(label) for label in LABELS)
        yield (column, result.get("group"), tau and round(tau, 14), labels), result


def as_document(given: object, name: str) -> Document:
    if isinstance(given, Result | Results):
        results = [given] if isinstance(given, Result) else given
        rules = any(isinstance(result, RuleResult) for result in results)
        command = {"command": "select-k"} if rules else {}
        return {"schema": SCHEMA, **command, "results": [result.to_dict() for result in results]}
    return check_document(given, name)
