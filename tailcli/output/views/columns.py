"""Columns that the tables of several commands share."""

import re
from collections.abc import Sequence
from itertools import groupby

from ...analysis.results.record import JsonObject
from ...analysis.results.result import Result, SomeResult
from ..text import sharp, upper_text
from .blocks import Column, Columns
from .predictive import any_apart


def field(name: str) -> Column[JsonObject]:
    """An estimate or a limit has the digits that its interval needs."""
    of = re.sub("_?(estimate|lower|upper)$", "", name)
    return lambda row: sharp(row, of)(row.get(name))


def chosen(cell: Column[JsonObject]) -> Column[Result]:
    """A column about rows, applied to results."""
    return lambda result: cell(result.selected or {})


def label_columns(results: Sequence[Result]) -> Columns[Result]:
    several = len({result.column for result in results}) > 1
    return {
        "column": lambda r: (r.column or "") * several,
        "group": lambda r: r.group or "",
        "by": lambda r: r.working.member,
    }


LABELS = ("column", "group", "by")
"""The headings of `label_columns`, which hold words."""


def own_columns(results: Sequence[Result]) -> Columns[Result]:
    """Side by side, named methods show their own limits too."""
    if not any(result.working.member for result in results):
        return {}

    def own(cell: Column[JsonObject]) -> Column[Result]:
        return lambda r: chosen(cell)(r) if r.has("own_lower") or r.has("own_upper") else ""

    return {
        "own lower": own(field("own_lower")),
        "own upper": own(lambda row: upper_text(row, "own_upper")),
    }


def by_series(results: Sequence[SomeResult]) -> list[list[SomeResult]]:
    """Consecutive results about the same column, group and level."""
    return [list(run) for _, run in groupby(results, lambda r: (r.column, r.group, r.tau))]


def interval_columns(name: str = "") -> Columns[Result]:
    """The estimate, or the figure of this name, and its two ends."""
    estimate, lower, upper = (
        (name, f"{name}_lower", f"{name}_upper") if name else ("estimate", "lower", "upper")
    )
    return {
        "estimate": chosen(field(estimate)),
        "lower": chosen(field(lower)),
        "upper": chosen(lambda row: upper_text(row, upper)),
    }


def predictive_column(
    results: Sequence[Result], name: str = "predictive_estimate"
) -> Columns[Result]:
    """The predictive figures of this name, if any of them is apart from its estimate."""
    shown = any_apart([result.selected for result in results], name)
    cell = field(name) if name != "predictive_estimate" else lambda row: sharp(row)(row.get(name))
    return {"predictive": chosen(cell)} if shown else {}
