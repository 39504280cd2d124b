"""What `exceedance` and `layer` have in common."""

from collections.abc import Iterator, Mapping
from math import isfinite
from numbers import Real

import numpy as np

from ....core.arrays import Floats
from ....core.model.answers import TailModel
from ....data.frame import Frame
from ....messages import Notice, UsageError
from ...checks import estimates as notices
from ...fit.amount_figures import Figures
from ...fit.path_rows import PathRows, Reason, about_own, first_reasons
from ...results.kinds import AmountResult
from ...results.result import Record, number, records
from .describe import describe_fit

_FEW_OBSERVED = 10
"""As for the empirical quantile."""


def checked_amount(flag: str, value: object) -> float:
    if not (isinstance(value, Real) and isfinite(value)):
        raise UsageError(f"{flag} must be an amount of loss, such as 1000000, not {value}.")
    return float(value)


def amount_rows(
    rows: PathRows, start: float, main: Figures, more: Mapping[str, Floats], unlimited: bool = False
) -> list[Record]:
    """`main` is the figure asked for, which starts at the amount `start`."""
    x, (estimate, lower, upper) = rows.state.residual(start), main.per_loss
    columns = rows.tail_columns(np.atleast_1d(rows.study.sample.count_above(x)))
    columns |= main.per_loss.columns()
    if main.own:
        columns["own_lower"], columns["own_upper"] = main.own
    columns |= main.per_year.columns("per_year") if main.per_year else {}
    columns |= {**more, **rows.end_columns()}
    reasons: list[Reason] = [
        *rows.why_missing(~np.isfinite(estimate), needs_mean=unlimited),
        ("no-interval", np.isnan(lower) | np.isnan(upper)),
        ("unbounded", upper == np.inf),
        ("may-never-occur", lower == 0),
    ]
    if rows.plan.has_k and not rows.plan.adaptive:
        reasons.append(("below-threshold", x < rows.fit.threshold))
    reasons += [*rows.how_made(), *about_own(main.own)]
    return records(columns, first_reasons(reasons, estimate.size))


def describe_amount(
    result: AmountResult, rows: PathRows, frame: Frame, start: float, switched: bool
) -> None:
    sample = rows.study.sample
    describe_fit(result, rows, frame, switched)
    result.largest = float(frame.values.max())
    result.observed = int(sample.count_above(rows.state.residual(start)))
    if rows.yearly:
        rows.yearly.record(result)


def model_beside(rows: PathRows) -> TailModel | None:
    """The adaptive model, if the estimate is another method's that can be set against it."""
    return None if rows.plan.adaptive else rows.study.model


def judge_amount(result: AmountResult, rows: PathRows, chance: float, ours: float | None) -> None:
    """`chance` is that of reaching the amount, and `ours` the adaptive model's estimate."""
    sample, plan, row = rows.study.sample, rows.plan, result.selected
    assert row is not None and row.estimate is not None
    result.warnings += notices.about_tail_size(sample, plan, rows.options, row)
    result.warnings += notices.about_index(plan, row.gamma, rows.p)
    result.warnings += notices.about_reach(sample, chance)
    result.warnings += _about_row(result, row, plan.fits_tail)
    if ours is not None:
        result.adaptive_estimate = number(ours)
        result.warnings += notices.about_disagreement(row.estimate, ours, plan)


def _about_row(result: AmountResult, row: Record, fitted: bool) -> Iterator[Notice]:
    if not fitted and result.observed < _FEW_OBSERVED:
        yield Notice(
            "few-tail-values",
            f"Only {result.observed} values lie above this amount, so the sample's own figure is "
            "erratic. Use the adaptive model to extrapolate.",
        )
    elif row.estimate == 0:
        yield Notice(
            "beyond-endpoint",
            "The fitted tail ends below this amount, so the estimate is 0. That rests on the "
            "model; go by the upper limit.",
        )
    if row.get("note") == "unbounded":
        yield Notice(
            "unbounded",
            "The data cannot exclude an infinite mean (a tail index of 1), so an unlimited layer's "
            "cost has no upper end. Give it a --limit.",
        )
    elif row.get("note") == "no-interval":
        yield notices.no_interval()
