"""The warnings about one answer of a fit: its level, its interval, and a second opinion."""

from collections.abc import Iterator
from math import inf, log

import numpy as np

from ...core.sample import Sample
from ...messages import Notice, amount
from ...spelling import option
from ..fit.levels import FAR, Level
from ..fit.tails.base import FittedTail
from ..results.record import Record

DISAGREEMENT = 0.25
"""The error that the study of real losses counts as material."""
_RATIO_OF_CHANCES = 2.0
"""What that comes to in a probability or a layer's cost, at the usual tail index of 0.3."""
_FEW_BEYOND = 10
"""With fewer values beyond it, the sample's own figure is erratic."""
_TIMES_TOO_OFTEN, _BEYOND_CHANCE = 3, 3.3
"""A figure is exceeded far too often from so many times, and so many standard errors, on."""
_ROUNDING_OF_DATES = 0.01
_LEAST_EXPECTED = 0.1
"""So that a few values above a far level are weighed as if it were not absurdly far."""

ESTIMATE_OUTSIDE = Notice(
    "estimate-outside",
    "The estimate lies outside the range that the tail values support, and the interval was "
    "widened to hold it. Trust the interval, and prefer the adaptive model.",
)


def about_reach(sample: Sample, tail: float) -> Iterator[Notice]:
    if 0 < (expected := sample.n * tail) < 1 / FAR - 1e-9:
        yield Notice(
            "far-extrapolation",
            f"This level is {1 / expected:,.0f} times rarer than anything {sample.n:,} values can "
            "show, so the figure rests on the model. Treat it as a scenario, or ask for a lower "
            "level.",
        )


def about_level_in_body(sample: Sample, level: Level, k: int) -> Iterator[Notice]:
    """For a method that only extrapolates."""
    if sample.n * level.tail >= sample.n * (start := sample.share(np.array(k))) - 1e-6:
        yield Notice(
            "tau-not-extreme",
            f"Level {level.value:g} is not beyond the threshold (level "
            f"{1 - start:.6g}), so there is nothing to extrapolate; use the adaptive "
            "model, which also serves levels inside the data.",
        )


def sample_stands_in(level: Level) -> Notice:
    return Notice(
        "tau-not-extreme",
        f"Level {level.value:g} is not beyond the threshold, so this is the sample's own "
        "figure and no tail is fitted. To accept this, ask for the empirical method alone.",
    )


def about_few_beyond_level(count: int) -> Iterator[Notice]:
    if count < _FEW_BEYOND:
        yield Notice(
            "few-tail-values",
            f"Only {count} values lie beyond this level, so the sample's own figure is erratic "
            "and tends to be too low. Use the adaptive model to extrapolate.",
        )


def about_few_above_amount(count: int) -> Iterator[Notice]:
    if count < _FEW_BEYOND:
        yield Notice(
            "few-tail-values",
            f"Only {count} values lie above this amount, so the sample's own figure is "
            "erratic. Use the adaptive model to extrapolate.",
        )


def about_exceedances(count: int, expected: float, inflation: float) -> Iterator[Notice]:
    """Whatever the method. Values that come in clusters count as so many times fewer."""
    if count < _TIMES_TOO_OFTEN * max(expected, 1):
        return
    seen, due = count / inflation, max(expected, _LEAST_EXPECTED) / inflation
    # The signed root of Poisson's deviance is about standard normal.
    if 2 * (seen * log(seen / due) - seen + due) > _BEYOND_CHANCE**2:
        yield Notice(
            "record-differs",
            f"{count:,} of the values exceed this figure's amount, where the fit expects "
            f"{expected:.2g}. The fit is too light; do not rely on it. Check the data, and "
            "compare with another method.",
        )


def about_storms_threshold(tail: FittedTail, start: float) -> Iterator[Notice]:
    """An amount below the threshold that the storms were found by."""
    storms = tail.data.frame.storms
    if storms and (residual := tail.data.conditioning.residual(start)) < storms.threshold:
        yield Notice(
            "tau-not-extreme",
            f"Only storms above {amount(storms.threshold)} are counted, so the figures leave out "
            f"the smaller ones that pass this amount. To count those, add "
            f"{option('threshold', format(residual, '.10g'))}.",
        )


def about_listing(tail: FittedTail, start: float) -> Iterator[Notice]:
    if (floor := tail.data.frame.listed_above) and start < floor * (1 - _ROUNDING_OF_DATES):
        yield Notice(
            "tau-not-extreme",
            f"The list knows nothing of claims below {amount(floor)} in this money, so the figures "
            "leave those out, and are too low. Ask about an amount above that.",
        )


def about_zero(row: Record) -> Iterator[Notice]:
    if row.estimate == 0:
        yield Notice(
            "beyond-endpoint",
            "The fitted tail ends below this amount, so the estimate is 0. That rests on the "
            "model; go by the upper limit.",
        )


def no_interval(remedy: str = "more data") -> Notice:
    return Notice("no-interval", f"The interval is not defined here; use {remedy}.")


def about_level_interval(
    tail: FittedTail, level: Level, row: Record, thinning: bool, narrower: str
) -> Iterator[Notice]:
    """`thinning` says that a plain power law would give much more; `narrower` is a remedy."""
    note, plan = row.get("note"), tail.plan
    if note == "unbounded" and tail.options.side != "lower":
        if not level.estimand(plan.method.measure).needs_mean:
            why = "The data are too few to bound this figure from above. "
            why += f"Use more data, or {narrower}."
        else:
            why = (
                "The data cannot exclude an infinite mean (a tail index of 1), so the interval has "
                "no upper end. "
            )
            why += "The estimate rests on the tail thinning. " * thinning
            why += "Do not set capital by the estimate; use quantile-ci, or more data."
        yield Notice("unbounded", why)
    elif note == "no-interval":
        remedy = option("interval", "calibrated") if plan.interval else "more data"
        yield no_interval(remedy)
    elif note == "plain-interval":
        yield Notice(
            "plain-interval",
            "The bias-reduced interval has no guaranteed unique solution at this k and level, so "
            f"the plain one is given. Use a longer tail, or {option('interval', 'calibrated')}.",
        )


def about_amount_interval(row: Record) -> Iterator[Notice]:
    if row.get("note") == "unbounded":
        yield Notice(
            "unbounded",
            "The data cannot exclude an infinite mean (a tail index of 1), so an unlimited "
            f"layer's cost has no upper end. Give it a {option('limit')}.",
        )
    elif row.get("note") == "no-interval":
        yield no_interval()


def about_disagreement(
    method: str, estimate: float, adaptive: float, of_amount: bool, advice: str
) -> Iterator[Notice]:
    """A figure `of_amount` is a probability or a layer's cost, and may differ by more."""
    agree = abs(estimate - adaptive) <= DISAGREEMENT * abs(adaptive)
    if of_amount:
        agree = adaptive / _RATIO_OF_CHANCES <= estimate <= adaptive * _RATIO_OF_CHANCES
    if adaptive < inf and agree:
        return
    other = "finds an infinite mean" if adaptive == inf else f"gives {amount(adaptive)}"
    yield Notice(
        "methods-disagree",
        f"The {method} method gives {amount(estimate)}, and the adaptive model {other}. "
        f"{advice} Check both against the largest values before you rely on either.",
    )
