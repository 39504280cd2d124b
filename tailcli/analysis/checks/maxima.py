"""The warnings about an extreme-value fit to block maxima."""

from collections.abc import Iterator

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
