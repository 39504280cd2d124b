"""A run's output as one table, which CSV, a workbook and Parquet each write in their own way."""

from typing import NamedTuple

from ..analysis.results.kinds import BacktestResult, CurveResult
from ..analysis.results.record import JsonObject, scalars
from .document import Document

_NESTED = ("region", "fit_check")
_OF_CHOSEN_K = {
    *("exceedances", "expected_exceedances", "sensitivity", "share", "note"),
    *("long_run", "long_run_lower", "long_run_upper", "reject", "verdict", "pooled_estimate"),
    *("forecasts", "missing", "score", "rank", "worse_than_best", "rejected"),
    *("gain_loss_ratio", "traffic_light", "basel_light", "basel_exceptions", "basel_missing"),
    *("worst_light", "worst_exceptions", "worst_first", "worst_last"),
}
"""The fields of a result that would be other at another k, and so stay off the path's rows."""


class Rows(NamedTuple):
    names: list[str]
    cells: list[list[object]]
    """By row. None is an empty cell."""


def _aligned(rows: list[JsonObject], last: tuple[str, ...]) -> Rows:
    names = [*dict.fromkeys(name for row in rows for name in row if name not in last), *last]
    return Rows(names, [[row.get(name) for name in names] for row in rows])


def result_rows(document: Document) -> Rows:
    return _curve(document) if document.command == "curve" else _results(document)


def _at_any_k(labels: JsonObject) -> JsonObject:
    return {name: value for name, value in labels.items() if name not in _OF_CHOSEN_K}


def _pair(pair: JsonObject) -> JsonObject:
    """No figure of a pair shares a column with one of the test or of a column."""
    first, second = pair["columns"]
    figures = {f"pair_{name}": pair[name] for name in ("lower", "upper", "p_value")}
    own = {name: pair[name] for name in ("ratio", "difference") if name in pair}
    names = {"pair_first": first, "pair_second": second}
    return names | own | figures | {"p_holm": pair["p_holm"], "differ": pair["differ"]}


def _results(document: Document) -> Rows:
    """Each result's chosen row, then the rest of its path. A joint test's pairs come last."""
    rows: list[JsonObject] = []
    pairs: list[JsonObject] = []
    for result in document.results:
        fields = result.to_dict()
        labels = {
            name: value
            for name, value in scalars(fields).items()
            if name not in ("selected", "second_order")
        }
        chosen: JsonObject = result.selected or {}
        nested = {**fields.get("tests", {}), **{x: fields.get(x, {}) for x in _NESTED}}
        extras = {
            f"{name}_{key}": x for name, test in nested.items() for key, x in scalars(test).items()
        }
        extras["warnings"] = " ".join(warning.code for warning in result.warnings)
        extras["error"] = result.error and result.error.code
        rows.append({**labels, "selected": True, **chosen, **extras})
        for row in result.path:
            if row != chosen:
                rows.append({**_at_any_k(labels), "selected": False, **row})
        pairs += [
            {**_at_any_k(labels), "selected": False, **_pair(each)}
            for each in result.get("pairs") or ()
        ]
    return _aligned(rows + pairs, last=("note", "warnings", "error"))


def _curve(document: Document) -> Rows:
    """One row per amount."""
    return _aligned(
        [
            {"column": result.column, "group": result.group, **_member(result), **point}
            for result in document.of(CurveResult)
            for point in (result.get("points") or ())
        ],
        last=("note",),
    )


def _member(result: CurveResult) -> JsonObject:
    """Side by side, whose curve a row belongs to."""
    return {name: result.get(name) for name in ("method", "estimator") if result.working.member}


def forecast_rows(document: Document) -> Rows:
    """Every forecast of a backtest, one per row."""
    rows = []
    for result in document.of(BacktestResult):
        if (made := result.working.forecasts) is None:
            continue
        when, losses, forecasts, lines = (
            x.tolist() for x in (made.when, made.losses, made.forecasts, made.line)
        )
        labels = {"column": result.column, "group": result.group, "tau": result.tau}
        labels["forecaster"] = result.forecaster
        for time, loss, value, line in zip(when, losses, forecasts, lines, strict=True):
            rows.append(
                {"date" if isinstance(time, str) else "period": time, **labels, "loss": loss}
            )
            if value == value:
                rows[-1] |= {"forecast": value, "exceeded": loss > line}
                rows[-1] |= {} if made.var is None else {"var": line}
    return _aligned(rows, last=("forecast", "exceeded"))
