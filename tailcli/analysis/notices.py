"""The warnings about an estimate, and the errors where there is none. See docs/output.md."""

from collections.abc import Iterator
from math import log

import numpy as np

from ..core.gp_fit import LOWEST_INDEX
from ..core.sample import Sample
from ..messages import Notice
from .options import Options
from .plan import Plan
from .results import Record
from .rows import Level
from .study import Study

FEW_TAIL_VALUES = 20
_FAR = 20
_NEAR_HALF = 0.45
_CLEAR_RISE = 1.5


def cap_count(sample: Sample) -> int:
    """How many values sit at the maximum, if they outnumber those just below it; else 0."""
    at_top = int(sample.count_from(sample.top[0]))
    below = int(sample.count_from(sample.top[min(at_top, sample.n - 1)])) - at_top
    return at_top if at_top >= 3 and at_top > 2 * below else 0


def distinct_count(sample: Sample, k: int) -> int:
    return int(np.count_nonzero(sample.top[1 : k + 1] != sample.top[:k]))


def about_values(sample: Sample, k: int) -> Iterator[Notice]:
    """Caps, ties and a lone huge value among the top k."""
    if capped := cap_count(sample):
        yield Notice(
            "cap",
            f"{capped:,} values equal the maximum, {sample.top[0]:,.10g}, which looks like a "
            "policy limit. The result understates the uncapped risk; use the losses before the "
            "limit.",
        )
    distinct = distinct_count(sample, k)
    tied = int(sample.count_from(sample.top[k]) - sample.count_above(sample.top[k]))
    if k >= 10 and (distinct + capped < k / 2 or tied > max(k / 4, 5)):
        yield Notice(
            "ties",
            f"Ties are heavy: the top {k:,} values take {distinct:,} distinct values, and {tied:,} "
            "equal the threshold. Use unrounded data, or check that the path is steady near this "
            "k.",
        )
    if k >= 10 and sample.top[k] > 0:
        typical = (
            k * float(sample.log_moment(np.array(k))) - log(sample.top[0] / sample.top[1])
        ) / k
        if log(sample.top[0] / sample.top[1]) > max(8 * typical, log(5)):
            yield Notice(
                "outlier",
                f"The largest value, {sample.top[0]:,.10g}, is far beyond what the rest of the "
                "tail predicts. Check that it is a loss, not a total or a typing error.",
            )


def about_dependence(study: Study) -> Iterator[Notice]:
    if study.dependence == "auto" and study.blocks:
        yield Notice(
            "clustered",
            f"Large values come in clusters, so the interval allows for {study.inflation:.1f} "
            "times the variance. Pass --dependence blocks to accept this, or iid if row order is "
            "arbitrary.",
        )
    elif study.dependence == "blocks" and not study.blocks:
        yield Notice(
            "sorted",
            "The rows are sorted by size, so --dependence blocks has no time order to use and "
            "independence is assumed. Give --date-column.",
        )


def about_tail(study: Study, plan: Plan, switched: bool) -> Iterator[Notice]:
    check = study.tail_check
    remedy = "--estimator gpml" if plan.method.measure == "index" else "--method gp"
    if plan.pareto and study.curvature.rise > _CLEAR_RISE:
        yield Notice(
            "not-pareto",
            "The tail grows heavier towards the top, as when a constant has been added to the "
            f"losses. The estimate may be too low; compare with {remedy}.",
        )
    if study.can_be_heavy:
        if check.kind == "heavy":
            return
        why = (
            f"The data reject a heavy tail: the top {check.k:,} values have the shape of a "
            f"{check.kind} one (index about {max(check.shape, -1):.2f})."
        )
    else:
        why = (
            "Almost no value is positive (if losses are negative numbers, add --transform negate)."
        )
    if switched:
        yield Notice(
            "tail-switched",
            f"{why} A generalized Pareto tail is used; pass --tail short to accept this, or "
            "--tail heavy to overrule it.",
        )
    elif plan.pareto:
        yield Notice(
            "not-heavy", f"{why} This result assumes one and may be far off; use {remedy}."
        )


def about_estimate(
    sample: Sample, plan: Plan, options: Options, level: Level, row: Record, p: float
) -> Iterator[Notice]:
    method, gamma, expected = plan.method, row.gamma, sample.n * level.tail
    if plan.estimator is None:
        if options.method is None:
            yield Notice(
                "tau-not-extreme",
                f"Level {level.value:g} is not beyond the threshold, so this is the sample's own "
                "figure and no tail is fitted. Pass --method empirical to accept this.",
            )
        if row.k < FEW_TAIL_VALUES / 2:
            yield Notice(
                "few-tail-values",
                f"Only {row.k} values lie beyond this level, so the sample's own figure is erratic "
                "and tends to be too low. Leave --method out to extrapolate.",
            )
    elif row.k < FEW_TAIL_VALUES:
        yield Notice(
            "few-tail-values",
            f"The estimate rests on only {row.k} tail values; use more data or a larger --k.",
        )
    if plan.estimator and not plan.from_order_statistic and expected >= row.k - 1e-6:
        yield Notice(
            "tau-not-extreme",
            f"Level {level.value:g} is not beyond the threshold (level "
            f"{1 - row.k / sample.n:.6g}), so there is nothing to extrapolate; use --method "
            "empirical or a larger --k.",
        )
    if expected < 1 / _FAR:
        yield Notice(
            "far-extrapolation",
            f"This level is {1 / expected:,.0f} times rarer than anything {sample.n:,} values can "
            "show, so the figure rests on the model. Treat it as a scenario, or lower --tau.",
        )
    needs_variance = plan.pareto and (method.name == "direct" or plan.estimator == "expectile")
    if needs_variance and gamma is not None and gamma > _NEAR_HALF:
        remedy = "--estimator hill" if method.name != "direct" else "--method indirect"
        yield Notice(
            "infinite-variance",
            f"The tail index, {gamma:.2f}, is near or above 1/2, where this method is unreliable; "
            f"use {remedy}.",
        )
    if plan.estimator == "lp" and gamma is not None and gamma * (p - 1) > _NEAR_HALF:
        yield Notice(
            "infinite-variance",
            f"p = {p:g} is too large for a tail index of {gamma:.2f}; use a smaller --p.",
        )
    if plan.estimator == "gpml" and gamma is not None and gamma <= LOWEST_INDEX:
        yield Notice(
            "boundary",
            "The likelihood is highest at its boundary, an index of -1/2. The tail may be shorter "
            "still; compare with --estimator moment.",
        )
    if plan.method.tails == ("short",) and gamma is not None and gamma >= 0:
        yield Notice(
            "not-short",
            f"This method assumes a negative tail index, and it is {gamma:.2f}; use --method gp.",
        )
    yield from _about_interval(plan, options, row)


def _about_interval(plan: Plan, options: Options, row: Record) -> Iterator[Notice]:
    note = row.get("note")
    if note == "unbounded" and options.side != "lower":
        if plan.method.measure == "quantile":
            why = (
                "The data are too few to bound this quantile from above. Use more data, or a model"
            )
            why += " (leave --method out)."
        else:
            why = (
                "The data cannot exclude an infinite mean (a tail index of 1), so the interval has "
                "no upper end. Do not set capital by the estimate; use quantile-ci, or more data."
            )
        yield Notice("unbounded", why)
    elif note == "no-interval":
        remedy = "--interval calibrated" if plan.interval else "more data or a larger --k"
        yield Notice("no-interval", f"The interval is not defined here; use {remedy}.")
    elif note == "plain-interval":
        yield Notice(
            "plain-interval",
            "The bias-reduced interval has no guaranteed unique solution at this k and level, so "
            "the plain one is given. Use a larger --k, or --interval calibrated.",
        )


def failure(row: Record) -> Notice:
    """Why the chosen row has no estimate."""
    at = f"At k = {row.k:,}"
    if row.note == "infinite-mean":
        return Notice(
            row.note,
            f"{at} the tail index is {row.gamma:.2f}. From 1 on the mean is infinite, and no "
            "expectile or shortfall exists. Quantiles do exist: use tailcli quantile-ci.",
        )
    reasons = {
        "non-positive-threshold": "the threshold is not positive, and this estimator takes its "
        "logarithm. Use a smaller --k, or --estimator gpml.",
        "ties": "the top values are tied with the threshold, as under a policy limit. Use a larger "
        "--k, the losses before the limit, or --method empirical.",
        "not-short": "the tail index is not negative, which this method needs. Use --method gp.",
        "undefined": "the formula has no value on these data. Try another --k, "
        "--no-bias-reduction, or --method gp.",
    }
    return Notice(row.note, f"{at} {reasons[row.note]}")
