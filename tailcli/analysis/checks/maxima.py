"""The warnings about an extreme-value fit to block maxima."""

from collections.abc import Iterator

import numpy as np

from ...core.maxima.gev import GevFit
from ...core.maxima.likelihood import PRIOR_MEAN, most_likely, prior_conflict
from ...core.pareto.gp_fit import LOWEST_INDEX
from ...core.tail_fit import TailFit
from ...data.frame import Frame
from ...messages import Notice
from ...spelling import either, option
from ..fit.plan import Plan
from ..prepare.yearly import Yearly

_MOST_BLOCKS_A_YEAR, _MOST_MAXIMA = 13, 2000
"""More than monthly maxima, or than over a century of them, are likely a whole series."""
_AT_FLOOR = 0.2
"""Rounding puts a far smaller share of the maxima at their smallest value."""


def about_blocks(frame: Frame, yearly: Yearly | None) -> Iterator[Notice]:
    many = yearly.rate > _MOST_BLOCKS_A_YEAR if yearly else frame.size > _MOST_MAXIMA
    peaks = frame.storms is not None or (frame.period and frame.period.kind == "events")
    if frame.resampled.aggregate != "max" if frame.resampled else many or peaks:
        blocks = either(
            f"Add {option('resample', 'year')} {option('aggregate', 'max')}",
            'Take them with resample("YE").max()',
        )
        yield Notice(
            "not-maxima",
            "This method takes each value for the maximum of a block, and these do not look like "
            f"that. {blocks}, or use the adaptive model.",
        )


def about_zeros(frame: Frame, takes_maxima: bool) -> Iterator[Notice]:
    """Zeros that stand apart from the other maxima. A dry river has small maxima too."""
    of_maxima = takes_maxima or (frame.period and frame.period.kind == "maxima")
    if not of_maxima or frame.quiet_maxima or frame.values.min() != 0:
        return
    others = frame.values[frame.values > 0]
    if 2 * others.size > frame.size and 2 * others.min() > np.quantile(others, 0.25):
        yield Notice(
            "missing-code",
            f"{frame.size - others.size:,} of the maxima are 0, far below the next, "
            f"{others.min():,.10g}, and they distort the fit. If they stand for blocks without a "
            f"reading, add {option('na_value', 0)}.",
        )


def about_floor(frame: Frame) -> Iterator[Notice]:
    values = frame.values[frame.values != 0] if frame.quiet_maxima else frame.values
    count = int(np.count_nonzero(values == (least := values.min())))
    if count >= max(_AT_FLOOR * values.size, 3):
        yield Notice(
            "ties",
            f"{count:,} of the {values.size:,} maxima equal the smallest, {least:,.10g}, as at a "
            "gauge's floor. No extreme-value law has such a pile, so its figures can be far off. "
            f"Use the adaptive model, with {option('threshold', format(least, '.10g'))}.",
        )


def about_boundary(fit: TailFit, plan: Plan) -> Iterator[Notice]:
    if (gamma := float(fit.gamma[0])) < LOWEST_INDEX and plan.own and plan.own.name == "profile":
        yield Notice(
            "boundary",
            f"The index is {gamma:.2f}. Below -1/2 a likelihood interval is unreliable; compare "
            f"with {option('estimator', 'bayes')}.",
        )


def about_endpoint(fit: TailFit) -> Iterator[Notice]:
    assert isinstance(fit, GevFit)
    if fit.endpoint[0] < fit.sample.top[0]:
        yield Notice(
            "beyond-endpoint",
            "The fitted law ends below the largest value, so it is too short. Go by the upper "
            f"limit, or use another {option('estimator')}.",
        )


def about_prior(fit: TailFit, plan: Plan) -> Iterator[Notice]:
    if plan.estimator.name == "bayes" and prior_conflict(
        free := most_likely(fit.sample, fit.k, fit.tuning)
    ):
        yield Notice(
            "prior-conflict",
            f"The maxima alone give an index of {free.gamma[0]:.2f}, far from the prior's "
            f"{PRIOR_MEAN}, which suits floods and weather. Use {option('estimator', 'ml')}, or "
            "the adaptive model.",
        )
