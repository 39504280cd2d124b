"""The same questions at other k."""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple, TypeVar

from ...fit.tails.base import FittedTail
from ...options import Execution
from ...results.record import Record, path_rows

Question = TypeVar("Question", bound=Hashable)

_COSTLY_AT_ONCE = 32
"""An adaptive fit holds all its curves, so a long path is worked out in pieces of this size."""


class Path(NamedTuple):
    shown: list[Record]
    whole: list[Record] | None = None
    """For a plot, however little of it the result shows."""


def paths(
    tail: FittedTail,
    chosen: Mapping[Question, Record],
    rows: Callable[[FittedTail, Question], list[Record]],
    execution: Execution,
    largest: int | None = None,
) -> dict[Question, Path]:
    """The path around each `chosen` row, up to the `largest` k; none if the fit has no k."""
    if not (chosen and (tail.options.path or execution.plotted)):
        return {}
    shown, needed = tail.path_ks(False, largest), tail.path_ks(execution.plotted, largest)
    if shown is None or needed is None:
        return {}
    others = needed[(needed < tail.sample.n) & (needed != tail.k[0])]
    known = {question: {row.k: row} for question, row in chosen.items()}
    step = _COSTLY_AT_ONCE if tail.costly_rows else max(others.size, 1)
    for start in range(0, others.size, step):
        piece = tail.at_k(others[start : start + step], execution.progress)
        for question in chosen:
            known[question] |= {row.k: row for row in rows(piece, question)}
        execution.report(min(start + step, others.size), others.size)
    return {
        question: Path(
            path_rows(known[question], shown.tolist(), row),
            path_rows(known[question], needed.tolist(), row) if execution.plotted else None,
        )
        for question, row in chosen.items()
    }
