"""The warnings about an estimate, and the errors where there is none. See docs/output.md."""

from collections.abc import Iterator
from math import inf

import numpy as np

from ...core.maxima.gev import GevFit
from ...core.maxima.likelihood import PRIOR_MEAN, most_likely, prior_conflict
from ...core.model.fit import FEWEST_FITTED
from ...core.pareto.gp_fit import LOWEST_INDEX
from ...core.sample import Sample
from ...core.tail_fit import TailFit
from ...data.frame import Frame
from ...messages import Notice, amount
from ..fit.levels import Level
from ..fit.method_choice import Plan
from ..options import Options
from ..prepare.study import ColumnStudy
from ..prepare.yearly import Yearly
from ..results.result import Record

FEW_TAIL_VALUES = 20
"""On fewer, the standard error of Hill's estimate is over a fifth of it."""
FAR = 20
"""In multiples of the sample's size. Coverage is measured up to 10, and this leaves some room."""
_NEAR_HALF = 0.45
"""An estimate above this is within a usual standard error of 1/2."""
DISAGREEMENT = 0.25
"""The error that the study of real losses counts as material."""
_RATIO_OF_CHANCES = 2.0
"""What that comes to in a probability or a layer's cost, at the usual tail index of 0.3."""
_MOST_BLOCKS_A_YEAR, _MOST_MAXIMA = 13, 2000
"""More than monthly maxima, or than over a century of them, are likely a whole series."""

ESTIMATE_OUTSIDE = Notice(
    "estimate-outside",
    "The estimate lies outside the range that the tail values support, and the interval was "
    "widened to hold it. Trust the interval, and prefer the adaptive model.",
)


def sign_advice(transform: str) -> str:
    """For data with hardly a positive value."""
    if transform == "none":
        return "If losses are written as negative numbers, add --transform negate."
    return "Check that the transform has made losses positive, and not gains."


def about_dependence(study: ColumnStudy) -> Iterator[Notice]:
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
            "independence is assumed. Supply the rows in the order of their dates.",
        )


def about_tail(study: ColumnStudy, plan: Plan, switched: bool) -> Iterator[Notice]:
    few = f"Almost no value is positive. {sign_advice(study.transform)}"
    if plan.adaptive and not study.can_be_heavy and study.sample.negatives > study.sample.positives:
        yield Notice("few-positive", few)
    if not (plan.assumes_heavy or switched):
        return
    remedy = "the adaptive model, which allows for any shape"
    if plan.assumes_heavy and study.verdict and study.verdict.grows:
        yield Notice(
            "not-pareto",
            "The tail grows heavier towards the top, as when a constant has been added to the "
            f"losses. The estimate may be too low; use {remedy}.",
        )
    check, why = study.tail_check, few
    if study.can_be_heavy:
        if check.kind == "heavy":
            return
        why = (
            f"The data reject a heavy tail: the top {check.k:,} values have the shape of a "
            f"{check.kind} one (index about {max(check.shape, -1):.2f})."
        )
    if switched:
        yield Notice(
            "tail-switched",
            f"{why} A generalized Pareto tail is used; pass --tail short to accept this, or "
            "--tail heavy to overrule it.",
        )
    else:
        yield Notice(
            "not-heavy", f"{why} This result assumes one and may be far off; use {remedy}."
        )


def about_second_order(study: ColumnStudy, plan: Plan) -> Iterator[Notice]:
    if plan.interval and plan.overrules_second_order(study):
        remedy = "Pass --no-bias-reduction to accept this."
        if study.second:
            remedy = "Pass --bias-reduction to use the estimates regardless, as published."
        yield Notice(
            "no-second-order",
            "These data do not determine rho and b, as on an exact Pareto tail, so b is taken "
            f"as 0. {remedy}",
        )


def about_tail_size(sample: Sample, plan: Plan, options: Options, row: Record) -> Iterator[Notice]:
    if plan.has_k and (known := int(sample.uncensored(np.array(row.k)))) < FEW_TAIL_VALUES:
        remedy = " or a longer tail" if options.k_rule != "auto" else ""
        yield Notice(
            "few-tail-values",
            f"The estimate rests on only {known} tail values; use more data{remedy}.",
        )


def about_maxima(frame: Frame, yearly: Yearly | None, fit: TailFit, plan: Plan) -> Iterator[Notice]:
    assert isinstance(fit, GevFit)
    many = yearly.rate > _MOST_BLOCKS_A_YEAR if yearly else frame.size > _MOST_MAXIMA
    peaks = frame.storms is not None or (frame.period and frame.period.kind == "events")
    if frame.resampled.aggregate != "max" if frame.resampled else many or peaks:
        yield Notice(
            "not-maxima",
            "This method takes each value for the maximum of a block, and these do not look like "
            "that. Add --resample year --aggregate max, or use the adaptive model.",
        )
    if (gamma := float(fit.gamma[0])) < LOWEST_INDEX and plan.own and plan.own.name == "profile":
        yield Notice(
            "boundary",
            f"The index is {gamma:.2f}. Below -1/2 a likelihood interval is unreliable; compare "
            "with --estimator bayes.",
        )
    if fit.endpoint[0] < fit.sample.top[0]:
        yield Notice(
            "beyond-endpoint",
            "The fitted law ends below the largest value, so it is too short. Go by the upper "
            "limit, or use another --estimator.",
        )
    if plan.estimator.name == "bayes" and prior_conflict(
        free := most_likely(fit.sample, fit.k, fit.tuning)
    ):
        yield Notice(
            "prior-conflict",
            f"The maxima alone give an index of {free.gamma[0]:.2f}, far from the prior's "
            f"{PRIOR_MEAN}, which suits floods and weather. Use --estimator ml, or the adaptive "
            f"model.",
        )


def about_level(
    sample: Sample, plan: Plan, options: Options, level: Level, row: Record
) -> Iterator[Notice]:
    expected = sample.n * level.tail
    if not plan.fits_tail:
        if options.method is None:
            yield Notice(
                "tau-not-extreme",
                f"Level {level.value:g} is not beyond the threshold, so this is the sample's own "
                "figure and no tail is fitted. To accept this, ask for the empirical method alone.",
            )
        if row.k < FEW_TAIL_VALUES / 2:
            yield Notice(
                "few-tail-values",
                f"Only {row.k} values lie beyond this level, so the sample's own figure is erratic "
                "and tends to be too low. Use the adaptive model to extrapolate.",
            )
    else:
        yield from about_tail_size(sample, plan, options, row)
    extrapolates_only = plan.has_k and not (plan.method.outwards_only or plan.adaptive)
    if extrapolates_only and expected >= sample.n * (start := sample.share(np.array(row.k))) - 1e-6:
        yield Notice(
            "tau-not-extreme",
            f"Level {level.value:g} is not beyond the threshold (level "
            f"{1 - start:.6g}), so there is nothing to extrapolate; use the adaptive "
            "model, which also serves levels inside the data.",
        )
    yield from about_reach(sample, level.tail)


def about_reach(sample: Sample, tail: float) -> Iterator[Notice]:
    if 0 < (expected := sample.n * tail) < 1 / FAR - 1e-9:
        yield Notice(
            "far-extrapolation",
            f"This level is {1 / expected:,.0f} times rarer than anything {sample.n:,} values can "
            "show, so the figure rests on the model. Treat it as a scenario, or ask for a lower "
            "level.",
        )


def about_index(plan: Plan, gamma: float | None, p: float) -> Iterator[Notice]:
    """Where the tail index lies outside what the method's theory needs."""
    if gamma is None:
        return
    method, estimator = plan.method, plan.estimator
    if (method.needs_variance or estimator.needs_variance) and gamma > _NEAR_HALF:
        remedy = "--method indirect" if method.needs_variance else "--estimator hill"
        yield Notice(
            "infinite-variance",
            f"The tail index, {gamma:.2f}, is near or above 1/2, where this method is unreliable; "
            f"use {remedy}.",
        )
    if estimator.has_power and gamma * (p - 1) > _NEAR_HALF:
        yield Notice(
            "infinite-variance",
            f"p = {p:g} is too large for a tail index of {gamma:.2f}; lower it.",
        )
    if gamma <= estimator.lowest_index:
        yield Notice(
            "boundary",
            "The likelihood is highest at its boundary, an index of -1/2. The tail may be shorter "
            "still; compare with --estimator moment.",
        )
    if method.short_only and gamma >= 0:
        yield Notice(
            "not-short",
            f"This method assumes a negative tail index, and it is {gamma:.2f}; use --method gp.",
        )


def no_interval(remedy: str = "more data") -> Notice:
    return Notice("no-interval", f"The interval is not defined here; use {remedy}.")


def about_interval(
    plan: Plan, options: Options, level: Level, row: Record, thinning: bool = False
) -> Iterator[Notice]:
    """`thinning` says that a plain power law would give much more."""
    note = row.get("note")
    if note == "unbounded" and options.side != "lower":
        if not level.estimand(plan.method.measure).needs_mean:
            why = "The data are too few to bound this figure from above. Use more data"
            why += ", or a lower confidence." if plan.fits_tail else ", or the adaptive model."
        else:
            why = (
                "The data cannot exclude an infinite mean (a tail index of 1), so the interval has "
                "no upper end. "
            )
            why += "The estimate rests on the tail thinning. " * thinning
            why += "Do not set capital by the estimate; use quantile-ci, or more data."
        yield Notice("unbounded", why)
    elif note == "no-interval":
        remedy = "--interval calibrated" if plan.interval else "more data"
        yield no_interval(remedy)
    elif note == "plain-interval":
        yield Notice(
            "plain-interval",
            "The bias-reduced interval has no guaranteed unique solution at this k and level, so "
            "the plain one is given. Use a longer tail, or --interval calibrated.",
        )


def about_disagreement(
    estimate: float, adaptive: float, plan: Plan, is_level: bool = False
) -> Iterator[Notice]:
    agree = abs(estimate - adaptive) <= DISAGREEMENT * abs(adaptive)
    if plan.method.measure.of_amount and not is_level:
        agree = adaptive / _RATIO_OF_CHANCES <= estimate <= adaptive * _RATIO_OF_CHANCES
    if adaptive < inf and agree:
        return
    other = "finds an infinite mean" if adaptive == inf else f"gives {amount(adaptive)}"
    advice = "On real losses the model is usually the nearer."
    if plan.method.takes_maxima:
        advice = "A short record allows both."
        advice += " For floods and weather, prefer --estimator bayes." * (
            plan.estimator.name != "bayes"
        )
    yield Notice(
        "methods-disagree",
        f"The {plan.method.name} method gives {amount(estimate)}, and the adaptive model {other}. "
        f"{advice} Check both against the largest values before you rely on either.",
    )


def failure(row: Record, plan: Plan) -> Notice:
    """Why the chosen row has no estimate."""
    if plan.method.takes_maxima:
        return Notice(
            row.note,
            "The extreme-value likelihood has no peak on these maxima, as when they end abruptly "
            "or are tied. Use --estimator bayes, or the adaptive model.",
        )
    at = f"At k = {row.k:,}"
    if row.note == "censored":
        why = f"{at} nearly every tail value is censored. Use a longer tail."
        if not plan.fits_tail:
            why = (
                "The largest loss is censored, so the sample alone says nothing about what lies "
                "beyond it. Use the adaptive model."
            )
        return Notice(row.note, why)
    if row.note == "infinite-mean":
        index = f"{at} the tail index is {row.gamma:.2f}."
        if (row.gamma or 0) < 1:
            index = "The large losses follow a power law whose index is clearly above 1."
        so = "no expectile or shortfall exists. Quantiles do exist: use tailcli quantile-ci."
        if plan.method.layer_cost:
            so = "so is the cost of an unlimited layer. Give it a --limit."
        return Notice(row.note, f"{index} From 1 on the mean is infinite, and {so}")
    if plan.adaptive and row.k < FEWEST_FITTED:
        return Notice(
            row.note,
            f"The model cannot be fitted to a tail of fewer than {FEWEST_FITTED} values. Use more "
            "data, or --method empirical.",
        )
    other = "--method empirical" if plan.adaptive else "the adaptive model"
    reasons = {
        "non-positive-threshold": "the threshold is not positive, and this estimator takes its "
        "logarithm. Use a shorter tail, or --estimator gpml.",
        "ties": "the top values are tied with the threshold, as under a policy limit. Use a longer "
        f"tail, the losses before the limit, or {other}.",
        "not-short": "the tail index is not negative, which this method needs. Use --method gp.",
        "undefined": f"the formula has no value on these data. Try another k or level, or {other}.",
    }
    return Notice(row.note, f"{at} {reasons[row.note]}")
