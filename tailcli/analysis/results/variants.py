"""A default result and its variants, as the rows of one table."""

from collections.abc import Sequence
from math import inf

from .record import JsonObject
from .result import Result


def varied_field(result: Result) -> str:
    """The figure that the variants are compared in: a layer's yearly cost, where that is known."""
    return "per_year" if "per_year" in (result.selected or {}) else "estimate"


def varied_value(result: Result, field: str) -> float | None:
    row: JsonObject = result.selected or {}
    value: float | None = row.get(field)
    return inf if value is None and row.get("note") == "infinite-mean" else value


def in_short(results: Sequence[Result]) -> list[JsonObject]:
    """The default comes first. `estimate` and its limits are those of `varied_field`."""
    field = varied_field(results[0])
    prefix = "" if field == "estimate" else f"{field}_"
    return [
        {
            "variant": result.variant,
            "variant_note": result.get("variant_note"),
            "estimate": (row := result.selected or dict[str, None]()).get(field),
            "lower": row.get(f"{prefix}lower"),
            "upper": row.get(f"{prefix}upper"),
            "infinite": varied_value(result, field) == inf,
            "fit_check": result.get("fit_check"),
            "error": result.error and result.error.message,
        }
        for result in results
    ]
