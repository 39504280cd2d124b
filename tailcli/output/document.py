"""One run's output, and its JSON and CSV forms."""

import csv
import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from .. import __version__
from ..analysis.results.kinds import BacktestResult, CurveResult
from ..analysis.results.record import JsonObject, scalars
from ..analysis.results.result import SCHEMA, Result, SomeResult
from .text import safe


@dataclass(frozen=True)
class Document:
    command: str
    settings: JsonObject
    inputs: list[JsonObject]
    results: Sequence[Result]
    command_line: str = ""

    def of(self, kind: type[SomeResult]) -> list[SomeResult]:
        """The results, for a view that knows their kind."""
        return [result for result in self.results if isinstance(result, kind)]


def to_json(document: Document) -> str:
    """One line per field of a result and per row of a path: readable, and quick to write."""
    dump = json.JSONEncoder(allow_nan=False).encode

    def field(name: str, value: object) -> str:
        if name in ("path", "points") and value:
            # A row holds no nested object, and no text of the user's.
            return f'"{name}": [\n    ' + dump(value)[1:].replace("}, {", "},\n    {")
        return f'"{name}": {dump(value)}'

    head = {"schema": SCHEMA, "version": __version__, "command": document.command}
    head |= {"settings": document.settings, "inputs": document.inputs}
    results = (
        "  {" + ",\n   ".join(field(*item) for item in result.to_dict().items()) + "}"
        for result in document.results
    )
    lines = [*(field(*item) for item in head.items()), '"results": [\n' + ",\n".join(results) + "]"]
    return "{" + ",\n ".join(lines) + "}\n"


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = safe(text)
    formula = text.lstrip()[:1] in tuple("=+-@") and not re.fullmatch(r"-?[0-9.]+", text)
    return "'" + text if formula else text


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


def csv_text(rows: list[JsonObject], last: tuple[str, ...] = ()) -> str:
    names = [*dict.fromkeys(name for row in rows for name in row if name not in last), *last]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue()


def to_csv(document: Document) -> str:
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
    return csv_text(rows, last=("note", "warnings", "error"))


def curve_csv(document: Document) -> str:
    """One row per amount."""
    return csv_text(
        [
            {"column": result.column, "group": result.group, **point}
            for result in document.of(CurveResult)
            for point in (result.get("points") or ())
        ],
        last=("note",),
    )


def forecasts_csv(document: Document) -> str:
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
    return csv_text(rows, last=("forecast", "exceeded"))
