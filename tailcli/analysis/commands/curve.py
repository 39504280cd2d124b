"""`curve`: the fitted distribution of a loss as a table, for other models to read."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Floats
from ...core.tabulation import tabulated
from ...messages import UsageError
from ...spelling import option
from ..checks.kinds import checks_of
from ..fit.estimate import Estimate, Ranged
from ..fit.methods import EXCEEDANCE
from ..fit.tails.base import FittedTail
from ..options import QUIETLY, Execution, Options, as_list
from ..results.estimates import Largest, Points
from ..results.kinds import CurveResult
from ..results.part import Part
from ..results.record import Record, records
from ..results.working import Working
from .shared.amounts import checked_amount
from .shared.procedure import Procedure, Reply
from .shared.return_levels import return_levels
from .shared.rows import about_own, amount_rows, first_reasons

_BEYOND_SAMPLE, _LONGEST_YEARS = 100, 10_000
"""The grid runs on to a loss so many times rarer than the sample's largest, or than one a year."""


class Curve(Procedure[None, CurveResult]):
    kind = CurveResult

    def __init__(
        self,
        above: float | Iterable[float] | None,
        options: Options,
        execution: Execution = QUIETLY,
    ) -> None:
        if options.k_range is not None:
            raise UsageError(
                f"A curve is that of one k; drop {option('k_range')}, and give {option('k')}."
            )
        given = () if above is None else as_list(above)
        self.amounts = sorted({checked_amount("above", x) for x in given})
        super().__init__(EXCEEDANCE, [None], options, execution)

    def values_needed(self, n: int) -> None:
        return None

    def _labels(self, question: None) -> list[Part]:
        return []

    def _rows(self, tail: FittedTail, question: None) -> list[Record]:
        """The fit is judged, and shown, at the largest loss."""
        return amount_rows(tail, tail.exceedance(_largest(tail)), {})

    def _points(self, tail: FittedTail) -> list[Record]:
        amounts = np.array(self.amounts) if self.amounts else _grid(tail)
        chances = [tail.exceedance(x) for x in amounts.tolist()]
        columns = {
            "amount": amounts,
            **_columns(chances),
            "limited_mean": tail.limited_mean(amounts),
        }
        for name in chances[0].predictive_columns:
            columns[name] = np.hstack([chance.predictive_columns[name] for chance in chances])
        own = (columns["own_lower"], columns["own_upper"]) if "own_lower" in columns else None
        reasons = [
            *tail.why_missing(np.isnan(columns["probability"]), needs_mean=False),
            ("no-interval", np.isnan(columns["lower"]) | np.isnan(columns["upper"])),
            *about_own(own),
        ]
        return records(columns, first_reasons(reasons, amounts.size))

    def _reply(self, tail: FittedTail, question: None) -> Reply:
        row, yearly, checks = self._rows(tail, question)[0], tail.yearly, checks_of(tail)
        parts = [yearly and yearly.facts]
        warnings = list(yearly.warnings if yearly else ())
        points = None
        if row.estimate is not None:
            points = Points(points=self._points(tail))
            warnings += [*checks.of_size(row), *checks.of_index(row)]
        return Reply(
            tail, row, [*parts, points], warnings, labels=[Largest(largest=_largest(tail))]
        )

    @property
    def _has_path(self) -> bool:
        return False

    def _plotted(self, tail: FittedTail, replies: dict[None, Reply]) -> dict[None, Working]:
        if not replies or replies[None].row.estimate is None:
            return {}
        return {None: Working(return_levels=return_levels(tail, 1 / (10 * tail.sample.n)))}


def _largest(tail: FittedTail) -> float:
    return float(tail.data.conditioning.restore(tail.sample.top[:1])[0])


def _columns(chances: list[Estimate]) -> dict[str, Floats]:
    columns = dict(
        zip(("probability", "lower", "upper"), np.hstack([c.figure for c in chances]), strict=True)
    )
    if rates := [c.per_year for c in chances if c.per_year]:
        columns |= Ranged(*np.hstack(rates)).columns("per_year")
    if own := [c.own for c in chances if c.own]:
        columns["own_lower"], columns["own_upper"] = np.hstack(own)
    return columns


def _grid(tail: FittedTail) -> Floats:
    sample, rate = tail.sample, tail.yearly.rate if tail.yearly else 0
    ends = tail.data.conditioning.restore(sample.top[[-1, sample.above_minimum // 2]])
    least, middle = ends.tolist()
    rarest = 1 / max(_BEYOND_SAMPLE * sample.n, _LONGEST_YEARS * rate)
    return tabulated(tail.survivals, least, middle, rarest) + 0.0
