"""`curve`: the fitted distribution of a loss as a table, for other models to read."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Floats
from ...core.maxima import gev
from ...core.tabulation import tabulated
from ...data.frame import Frame
from ...messages import UsageError
from ..checks import estimates as notices
from ..fit.amount_figures import Figures, Ranged, probability
from ..fit.methods import EXCEEDANCE
from ..fit.path_rows import PathRows, about_own, first_reasons
from ..fit.total_figures import severities
from ..options import Options, as_list
from ..results.kinds import CurveResult
from ..results.result import Record, Results, records
from .shared.amounts import amount_rows, checked_amount
from .shared.describe import describe_fit
from .shared.procedure import Procedure
from .shared.return_levels import keep_return_levels

_BEYOND_SAMPLE, _LONGEST_YEARS = 100, 10_000
"""The grid runs on to a loss so many times rarer than the sample's largest, or than one a year."""


class Curve(Procedure[None, CurveResult]):
    def __init__(self, above: float | Iterable[float] | None, options: Options) -> None:
        if options.k_range is not None:
            raise UsageError("A curve is that of one k; drop --k-range, and give --k.")
        given = () if above is None else as_list(above)
        self.amounts = sorted({checked_amount("--above", x) for x in given})
        super().__init__(EXCEEDANCE, [None], options)

    def values_needed(self, n: int) -> None:
        return None

    def _blank(self, frame: Frame, question: None) -> CurveResult:
        result = CurveResult.about(frame)
        result.k_rule = self.options.k_rule
        return result

    def _rows(self, rows: PathRows, question: None) -> list[Record]:
        amounts = np.array(self.amounts) if self.amounts else _grid(rows)
        chances = [probability(rows, x) for x in amounts.tolist()]
        columns = {"amount": amounts, **_columns(chances), "limited_mean": _limited(rows, amounts)}
        own = (columns["own_lower"], columns["own_upper"]) if "own_lower" in columns else None
        reasons = [
            *rows.why_missing(np.isnan(columns["probability"]), needs_mean=False),
            ("no-interval", np.isnan(columns["lower"]) | np.isnan(columns["upper"])),
            *about_own(own),
        ]
        return records(columns, first_reasons(reasons, amounts.size))

    def _answer(self, frame: Frame, chosen: PathRows, question: None) -> CurveResult:
        result, sample = self._blank(frame, question), chosen.study.sample
        # The fit is judged, and shown, at the largest loss.
        result.largest = float(chosen.state.restore(sample.top[:1])[0])
        result.selected = at_largest(chosen, result.largest)
        describe_fit(result, chosen, frame, self._switched(chosen))
        if chosen.yearly:
            chosen.yearly.record(result)
        if not result.error:
            result.points = self._rows(chosen, question)
            result.warnings += notices.about_tail_size(
                sample, chosen.plan, self.options, result.selected
            )
            result.warnings += notices.about_index(chosen.plan, result.gamma, chosen.p)
        return result

    def _add_paths(self, results: dict[None, CurveResult], chosen: PathRows) -> None:
        return

    def _keep_for_plot(self, results: Results[CurveResult], chosen: PathRows, frame: Frame) -> None:
        if not results[0].error:
            keep_return_levels(results[0], chosen, 1 / (10 * chosen.study.sample.n))


def at_largest(rows: PathRows, largest: float) -> Record:
    return amount_rows(rows, largest, probability(rows, largest), {})[0]


def _columns(chances: list[Figures]) -> dict[str, Floats]:
    columns = dict(
        zip(
            ("probability", "lower", "upper"), np.hstack([c.per_loss for c in chances]), strict=True
        )
    )
    if rates := [c.per_year for c in chances if c.per_year]:
        columns |= Ranged(*np.hstack(rates)).columns("per_year")
    if own := [c.own for c in chances if c.own]:
        columns["own_lower"], columns["own_upper"] = np.hstack(own)
    return columns


def _grid(rows: PathRows) -> Floats:
    sample, state, plan, model = rows.study.sample, rows.state, rows.plan, rows.models[0]

    def survival(amounts: Floats) -> Floats:
        x = (amounts[:, None] - state.location) / state.scale
        return (
            model.centre.survival(x) if plan.adaptive and model else plan.estimate(rows.fit, x)
        )[:, 0]

    least, middle = state.restore(sample.top[[-1, sample.above_minimum // 2]]).tolist()
    rarest = 1 / max(
        _BEYOND_SAMPLE * sample.n, _LONGEST_YEARS * (rows.yearly.rate if rows.yearly else 0)
    )
    return tabulated(survival, least, middle, rarest)


def _limited(rows: PathRows, amounts: Floats) -> Floats:
    """The mean of the lesser of a loss and each amount."""
    state, least = rows.state, rows.study.sample.minimum
    x = (amounts - state.location) / state.scale
    if rows.plan.method.takes_maxima:
        return state.restore(gev.limited_mean(rows.fit, x))
    claims = severities(rows)[0]
    assert claims is not None
    return state.restore(
        np.minimum(x, least) + claims.layer(least, np.maximum(x, least)[:, None])[:, 0]
    )
