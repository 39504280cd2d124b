"""A result's rows as the arrays that a chart draws."""

from collections.abc import Sequence

import numpy as np

from ...analysis.results.kinds import TailIndexResult
from ...analysis.results.record import Record
from ...analysis.results.result import Result
from ..views.facts import borrows_interval
from .chart import Numbers


def column(rows: Sequence[Record], name: str) -> Numbers:
    return np.array([row[name] for row in rows], dtype=float)


def chosen_rows(*results: Result) -> list[Record]:
    return [result.selected for result in results if result.selected]


def path_of(result: Result) -> list[Record]:
    """The whole path, if it has been kept for a plot."""
    return sorted(result.working.path or result.path, key=lambda row: row.k) or chosen_rows(result)


def ranged_columns(rows: Sequence[Record], prefix: str = "") -> tuple[Numbers, Numbers, Numbers]:
    """The estimates and their ends. An end that is missing beside the other is infinite."""
    names = "estimate", f"{prefix}lower", f"{prefix}upper"
    estimate, lower, upper = (column(rows, name) for name in names)
    upper = np.where(np.isnan(upper) & ~np.isnan(lower), np.inf, upper)
    return estimate, np.where(np.isnan(lower) & ~np.isnan(upper), -np.inf, lower), upper


def span(most: Numbers, every: Numbers) -> tuple[float, float] | None:
    """A range with some margin that shows `most` but for its outliers, and `every` one of these."""
    ordered = np.sort(most[np.isfinite(most)])
    trimmed = ordered[ordered.size // 50 : ordered.size - ordered.size // 12]
    values = np.append(trimmed, every[np.isfinite(every)])
    margin = 0.15 * np.ptp(values) if values.size else 0.0
    return (values.min() - margin, values.max() + margin) if margin else None


def drawn_interval(result: TailIndexResult) -> tuple[str, str]:
    """The prefix of the limits that a path shows, and their name: a named method's own, if any."""
    if not (result.has("interval") and borrows_interval(result)):
        return "", "interval"
    if result.has("own_interval") and "own_lower" in (result.selected or {}):
        return "own_", f"{result.own_interval} interval" + ", widened" * result.has(
            "own_widened_for"
        )
    return "", "interval of the adaptive model"
