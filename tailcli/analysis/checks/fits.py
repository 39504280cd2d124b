"""The warnings about a fit, whatever it is asked. docs/output.md lists their codes."""

from collections.abc import Iterator

import numpy as np

from ...messages import Notice
from ...spelling import option
from ..fit.plan import Plan
from ..fit.tails.base import FittedTail
from ..prepare.study import ColumnStudy, sign_advice

FEW_TAIL_VALUES = 20
"""On fewer, the standard error of Hill's estimate is over a fifth of it."""
_NEAR_HALF = 0.45
"""An estimate above this is within a usual standard error of 1/2."""
_ANY_SHAPE = "the adaptive model, which allows for any shape"


def about_dependence(study: ColumnStudy) -> Iterator[Notice]:
    if study.dependence == "auto" and study.blocks:
        yield Notice(
            "clustered",
            f"Large values come in clusters, so the interval allows for {study.inflation:.1f} "
            f"times the variance. Pass {option('dependence', 'blocks')} to accept this, or iid if "
            "row order is arbitrary.",
        )
    elif study.dependence == "blocks" and not study.blocks:
        yield Notice(
            "sorted",
            f"The rows are sorted by size, so {option('dependence', 'blocks')} has no time order "
            "to use and independence is assumed. Supply the rows in the order of their dates.",
        )


def _few_positive(study: ColumnStudy) -> str:
    return f"Almost no value is positive. {sign_advice(study.transform)}"


def about_sign(study: ColumnStudy) -> Iterator[Notice]:
    if not study.can_be_heavy and study.sample.negatives > study.sample.positives:
        yield Notice("few-positive", _few_positive(study))


def about_growth(study: ColumnStudy) -> Iterator[Notice]:
    """For a method that assumes a power law."""
    if study.verdict and study.verdict.grows:
        yield Notice(
            "not-pareto",
            "The tail grows heavier towards the top, as when a constant has been added to the "
            f"losses. The estimate may be too low; use {_ANY_SHAPE}.",
        )


def about_tail_type(study: ColumnStudy, switched: bool) -> Iterator[Notice]:
    """For a method that assumes a heavy tail, or that has `switched` away from one."""
    check, why = study.tail_check, _few_positive(study)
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
            f"{why} A generalized Pareto tail is used; pass {option('tail', 'short')} to accept "
            f"this, or {option('tail', 'heavy')} to overrule it.",
        )
    else:
        yield Notice(
            "not-heavy", f"{why} This result assumes one and may be far off; use {_ANY_SHAPE}."
        )


def about_second_order(study: ColumnStudy, plan: Plan) -> Iterator[Notice]:
    if plan.interval and plan.overrules_second_order(study):
        remedy = f"Pass {option('bias_reduction', False)} to accept this."
        if study.second:
            remedy = (
                f"Pass {option('bias_reduction', True)} to use the estimates regardless, as "
                "published."
            )
        yield Notice(
            "no-second-order",
            "These data do not determine rho and b, as on an exact Pareto tail, so b is taken "
            f"as 0. {remedy}",
        )


def about_tail_size(tail: FittedTail, k: int) -> Iterator[Notice]:
    if (known := int(tail.sample.uncensored(np.array(k)))) < FEW_TAIL_VALUES:
        remedy = " or a longer tail" if tail.k_rule != "auto" else ""
        yield Notice(
            "few-tail-values",
            f"The estimate rests on only {known} tail values; use more data{remedy}.",
        )


def about_index(plan: Plan, gamma: float | None, p: float) -> Iterator[Notice]:
    """Where the tail index lies outside what the method's theory needs."""
    if gamma is None:
        return
    method, estimator = plan.method, plan.estimator
    if (method.needs_variance or estimator.needs_variance) and gamma > _NEAR_HALF:
        remedy = (
            option("method", "indirect") if method.needs_variance else option("estimator", "hill")
        )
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
            f"still; compare with {option('estimator', 'moment')}.",
        )
    if method.short_only and gamma >= 0:
        yield Notice(
            "not-short",
            f"This method assumes a negative tail index, and it is {gamma:.2f}; use "
            f"{option('method', 'gp')}.",
        )
