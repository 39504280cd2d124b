"""The marginal shortfall of one part at an array of k, which counts the given column's top rows."""

from functools import cached_property

import numpy as np

from ....core.arrays import Bools, Floats, Ints, Real
from ....core.calibrated import holding
from ....core.confidence import Confidence
from ....core.joint.dependence import residual_dependence
from ....core.model import marginal, measures
from ....core.model.answers import Blur, Offsets, TailModel
from ....core.model.curves import Curves
from ...fit.levels import Level
from ...fit.method_choice import Plan
from ...fit.path_rows import Reason, first_reasons
from ...prepare.study import ColumnStudy
from ...results.result import Record, records

_ROUNDING, _LARGE_SHARE = 1e-3, 0.25
"""A part is never negative nor above its total beyond rounding, and in some row it is a fair share
of it. A column in smaller units passes the first test only."""
_USUAL_ROWS = 2.0
"""`--k auto` of the adaptive method, in square roots of n. From 1 to 4 the error on the pairs of
benchmarks/marginal.py and on real ones hardly changes; below that it grows."""


def usual_k(given: ColumnStudy) -> int:
    return max(min(int(_USUAL_ROWS * given.sample.n**0.5), given.largest_k(heavy=False)), 1)


class Part:
    """One column, seen from the largest rows of the given one."""

    def __init__(
        self, study: ColumnStudy, given: ColumnStudy, order: Ints, plan: Plan, ci: float
    ) -> None:
        """`order` has the rows from the given column's largest down."""
        self.study, self.given, self.order, self.plan = study, given, order, plan
        self.ci = Confidence(ci, max(study.inflation, given.inflation))
        self._totals: Floats = np.append(0.0, np.cumsum(np.maximum(study.series[order], 0)))
        self._counts = np.arange(self._totals.size, dtype=float)

    @cached_property
    def ranks(self) -> Ints:
        """The part's own, from 1, in that order of the rows."""
        ranks = np.empty(self.order.size, dtype=np.int64)
        ranks[np.argsort(-self.study.series, kind="stable")] = np.arange(1, ranks.size + 1)
        return ranks[self.order]

    def mean_over(self, rows: Floats | Ints | float) -> Floats:
        """Of its positive part over so many top rows, the last of them counted in part."""
        return np.asarray(np.interp(rows, self._counts, self._totals) / rows)

    @cached_property
    def is_share(self) -> bool:
        """Whether the given column looks like a total that this one is a part of."""
        part, total = self.study.series, self.given.series
        within = bool((part >= 0).all() and (part <= total * (1 + _ROUNDING)).all())
        return within and bool((part > _LARGE_SHARE * total).any())

    def _shares(self, k: int) -> Floats:
        rows = self.order[: min(k, self.given.sample.positives)]
        return self.study.series[rows] / self.given.series[rows]

    @cached_property
    def by_share(self) -> bool:
        """Whether it is a part whose share of the largest totals is steady."""
        return self.is_share and not marginal.share_drifts(self._shares(2 * usual_k(self.given)))

    def model_limits(self, level: Level, k: int) -> Floats:
        """At a level that more than k rows lie beyond, all of those count."""
        if self.study.model is None:
            return np.full(3, np.nan)
        n = self.order.size
        k = min(max(k, round(n * level.tail)), n - 1)
        own = self._by_own_tail(self.study.model, level, k)
        if self.by_share and self.given.model:
            return self._of_total(self.given.model, level, k, own)
        return own

    def _of_total(self, model: TailModel, level: Level, k: int, own: Floats) -> Floats:
        """Its mean share of the top k totals, times the total's shortfall. Such parts add up.

        The share may drift further out, so the interval takes in that from the part's own tail,
        whose upper limit also caps the estimate. But no part is above its total.
        """
        share = float(self._shares(k).mean())
        total = model.limits(measures.shortfall, level.tail, self.ci, Blur(rate=level.rate_error))
        lower, centre = share * total[:2] if share else np.zeros(2)
        return np.array([min(lower, own[0]), min(centre, own[2]), min(own[2], total[2])])

    def _by_own_tail(self, model: TailModel, level: Level, k: int) -> Floats:
        n, tail = model.sample.n, level.tail
        shared = marginal.overlap(model.sample, self.ranks, k)
        eta, error = residual_dependence(self.ranks, k), (self.ci.inflation / k) ** 0.5

        def own_shortfall(curves: Curves, tail: Real) -> Floats:
            """Of the positive part, of which there may be less than the tail."""
            positive = np.minimum(tail, model.sample.positives / n)
            return curves.tail_mean(np.asarray(positive)) * positive / tail

        def lasting(curves: Curves, off: Offsets) -> Floats:
            fractions = shared.fractions(curves.index.size, self.ci.inflation)
            return fractions * own_shortfall(curves, tail / off.rate)

        def fading(curves: Curves, off: Offsets) -> Floats:
            ordinary = float(self.mean_over(k))
            return marginal.faded(lasting(curves, off), ordinary, n * tail / k, eta, error)

        blur = Blur(rate=level.rate_error)
        centre = shared.fraction * own_shortfall(model.centre, tail)[0]
        lower, upper = (
            model.limits_of(fading, self.ci, blur)[0],
            model.limits_of(lasting, self.ci, blur)[2],
        )
        return np.array([min(lower, centre), centre, max(upper, centre)])

    def rows(self, level: Level, k: Ints, threshold: float | None) -> list[Record]:
        plan, sample = self.plan, self.given.sample
        if plan.adaptive:
            lower, estimate, upper = np.transpose(
                [self.model_limits(level, each) for each in k.tolist()]
            )
            verdict = self.given.verdict if self.by_share else self.study.verdict
            gamma = np.full(k.size, verdict.index if verdict else np.nan)
        else:
            estimate, gamma = self._published(level, k)
            lower, upper = holding(self.model_limits(level, usual_k(self.given)), estimate)
        missing: Bools = ~np.isfinite(estimate)
        reasons: list[Reason] = [
            ("infinite-mean", missing & ((gamma >= 1) | (estimate == np.inf))),
            ("undefined", missing),
            ("no-interval", np.isnan(lower)),
            ("unbounded", upper == np.inf),
            ("empirical", not plan.fits_tail),
        ]
        start = (sample if threshold is None else sample.with_threshold(threshold)).threshold(k)
        lower, upper = (np.where(missing, np.nan, np.maximum(end, 0)) for end in (lower, upper))
        columns: dict[str, Floats | Ints] = {"k": k, "threshold": start, "gamma": gamma}
        columns |= {"estimate": estimate, "lower": lower, "upper": upper}
        return records(columns, first_reasons(reasons, k.size))

    def _published(self, level: Level, k: Ints) -> tuple[Floats, Floats]:
        """The estimator of Cai, Einmahl, de Haan and Zhou (2015), or the sample's own mean."""
        fit = self.plan.fit(self.study, k)
        if not self.plan.fits_tail:
            return np.atleast_1d(self.mean_over(fit.sample.n * level.tail)), fit.gamma
        growth = np.exp(np.where(fit.gamma < 1, fit.gamma, np.nan) * fit.reach(level.tail))
        return self.mean_over(k) * growth, fit.gamma
