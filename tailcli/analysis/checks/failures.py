"""Why a chosen row has no estimate, and what to do about it."""

from ...core.model.fit import FEWEST_FITTED
from ...messages import Notice
from ...spelling import option
from ..fit.plan import Plan
from ..results.record import Record


def by_note(row: Record, plan: Plan, other: str) -> Notice:
    """`other` names the method to try instead."""
    at = f"At k = {row.k:,}"
    if row.note == "censored":
        return Notice(row.note, f"{at} nearly every tail value is censored. Use a longer tail.")
    if row.note == "infinite-mean":
        index = f"{at} the tail index is {row.gamma:.2f}."
        if (row.gamma or 0) < 1:
            index = "The large losses follow a power law whose index is clearly above 1."
        so = "no expectile or shortfall exists. Quantiles do exist: use tailcli quantile-ci."
        if plan.method.layer_cost:
            so = f"so is the cost of an unlimited layer. Give it a {option('limit')}."
        return Notice(row.note, f"{index} From 1 on the mean is infinite, and {so}")
    reasons = {
        "non-positive-threshold": (
            "the threshold is not positive, and this estimator takes its logarithm. Use a shorter "
            f"tail, or {option('estimator', 'gpml')}."
        ),
        "ties": "the top values are tied with the threshold, as under a policy limit. Use a longer "
        f"tail, the losses before the limit, or {other}.",
        "not-short": (
            "the tail index is not negative, which this method needs. Use "
            f"{option('method', 'gp')}."
        ),
        "undefined": f"the formula has no value on these data. Try another k or level, or {other}.",
    }
    return Notice(row.note, f"{at} {reasons[row.note]}")


def too_few_for_model(row: Record) -> Notice:
    return Notice(
        row.note,
        f"The model cannot be fitted to a tail of fewer than {FEWEST_FITTED} values. Use more "
        f"data, or {option('method', 'empirical')}.",
    )


def no_peak(row: Record, at_floor: bool) -> Notice:
    """No estimator mends maxima that pile up at a floor."""
    other = "" if at_floor else f"{option('estimator', 'bayes')}, or "
    return Notice(
        row.note,
        "The extreme-value likelihood has no peak on these maxima, as when they end abruptly or "
        f"are tied. Use {other}the adaptive model.",
    )


def censored_largest(row: Record) -> Notice:
    return Notice(
        row.note,
        "The largest loss is censored, so the sample alone says nothing about what lies "
        "beyond it. Use the adaptive model.",
    )
