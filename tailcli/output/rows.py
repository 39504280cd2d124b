"""A run's output as one table, which CSV, a workbook and Parquet each write in their own way."""

from typing import NamedTuple

from ..analysis.results.kinds import BacktestResult, CurveResult
from ..analysis.results.record import JsonObject, scalars
from .document import Document


class Rows(NamedTuple):
    names: list[str]
    cells: list[list[object]]
    """By row. None is an empty cell."""


def _aligned(rows: list[JsonObject], last: tuple[str, ...]) -> Rows:
    names = [*dict.fromkeys(name for row in rows for name in row if name not in last), *last]
    return Rows(names, [[row.get(name) for name in names] for row in rows])


def result_rows(document: Document) -> Rows:
    return _curve(document) if document.command == "curve" else _results(document)


def _results(document: Document) -> Rows:
    """Each result's chosen row, then the rest of its path."""
    rows = []
    for result in document.results:
        fields = result.to_dict()
        labels = {
            name: value
            for name, value in scalars(fields).items()
            if name not in ("selected", "second_order")
        }
        chosen: JsonObject = result.selected or {}
        nested = {**fields.get("tests", {}), "region": fields.get("region", {})}
        extras = {
            f"{name}_{key}": x for name, test in nested.items() for key, x in scalars(test).items()
        }
        extras["warnings"] = " ".join(warning.code for warning in result.warnings)
        extras["error"] = result.error and result.error.code
        rows.append({**labels, "selected": True, **chosen, **extras})
        for row in result.path:
            if row != chosen:
                rows.append({**labels, "selected": False, **row})
    return _aligned(rows, last=("note", "warnings", "error"))


def _curve(document: Document) -> Rows:
    """One row per amount."""
    return _aligned(
        [
            {"column": result.column, "group": result.group, **point}
            for result in document.of(CurveResult)
            for point in (result.get("points") or ())
        ],
        last=("note",),
    )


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
