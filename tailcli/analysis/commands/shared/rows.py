"""From what a fit answers to the rows of a result, each with a note where a figure is missing."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ....core.arrays import Bounds, Floats
from ...fit.estimate import Estimate, Reason
from ...fit.levels import Level
from ...fit.method_parts import Measure
from ...fit.tails.base import FittedTail
from ...results.record import Record, records


def first_reasons(reasons: Sequence[Reason], size: int) -> list[str]:
    """For each row, the first of the reasons that applies to it."""
    notes = np.full(size, "", dtype=object)
    for note, where in reversed(reasons):
        notes[where] = note
    return list(notes)


def about_own(own: Bounds | None) -> Iterator[Reason]:
    if own:
        yield "no-own-interval", np.isnan(own[0]) | np.isnan(own[1])
        yield "own-unbounded", np.isinf(own[0]) | np.isinf(own[1])


def level_rows(tail: FittedTail, measure: Measure, level: Level) -> list[Record]:
    """A risk measure at a level, or the tail index, at each k."""
    return rows_of_level(tail, measure, tail.at_level(measure, level))


def rows_of_level(tail: FittedTail, measure: Measure, found: Estimate) -> list[Record]:
    (estimate, lower, upper), side = found.figure, tail.options.side
    reasons: list[Reason] = [
        *tail.why_missing(~np.isfinite(estimate), measure.needs_mean, found.tau is not None),
        ("no-interval", np.isnan(lower) | np.isnan(upper)),
        ("unbounded", (upper == np.inf) | (side == "lower")),
        ("unbounded-below", (lower == -np.inf) | (side == "upper")),
        *found.notes,
        *tail.how_made(),
        *about_own(found.own),
    ]
    notes = first_reasons(reasons, estimate.size)
    columns = tail.start_columns(found.beyond) | {"estimate": estimate}
    columns["lower"], columns["upper"] = _shown(estimate, (lower, upper), notes, side)
    if found.own:
        columns["own_lower"], columns["own_upper"] = _shown(estimate, found.own, notes, side)
    columns |= tail.end_columns
    if found.tau is not None:
        columns["tau"] = found.tau
    return records({**columns, **found.predictive_columns}, notes)


def _shown(estimate: Floats, ends: Bounds, notes: list[str], side: str) -> Bounds:
    """The ends that were asked for, and that can stand."""
    lower, upper = ends
    if (missing := ~np.isfinite(estimate)).any():
        # No interval stands without an estimate, but an infinite mean keeps its lower end.
        lower = np.where(missing & (np.array(notes) != "infinite-mean"), np.nan, lower)
        upper = np.where(missing, np.nan, upper)
    if side == "lower":
        upper = np.full_like(upper, np.inf)
    elif side == "upper":
        lower = np.full_like(lower, -np.inf)
    return lower, upper


def amount_rows(
    tail: FittedTail, found: Estimate, more: Mapping[str, Floats], unlimited: bool = False
) -> list[Record]:
    """A probability or a layer's cost at each k, with `more` columns beside it."""
    estimate, lower, upper = found.figure
    columns = tail.start_columns(found.beyond) | found.figure.columns()
    if found.own:
        columns["own_lower"], columns["own_upper"] = found.own
    columns |= found.per_year.columns("per_year") if found.per_year else {}
    reasons: list[Reason] = [
        *tail.why_missing(~np.isfinite(estimate), needs_mean=unlimited),
        ("no-interval", np.isnan(lower) | np.isnan(upper)),
        ("unbounded", upper == np.inf),
        ("may-never-occur", lower == 0),
        *found.notes,
        *tail.how_made(),
        *about_own(found.own),
    ]
    return records(
        {**columns, **more, **tail.end_columns, **found.predictive_columns},
        first_reasons(reasons, estimate.size),
    )
