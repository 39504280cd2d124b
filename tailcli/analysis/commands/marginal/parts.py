"""The marginal shortfall of one part at an array of k, which counts the given column's top rows."""

from functools import cached_property

import numpy as np

from ....core.arrays import Bools, Floats, Ints, Real
from ....core.calibrated import holding
from ....core.joint.dependence import residual_dependence
from ....core.model import marginal
from ....core.pareto.gp_fit import FEWEST_EXCESSES
from ....messages import NoEstimateError
from ...fit.choose_k import choose_k
from ...fit.estimate import Ranged, Reason
from ...fit.law import Drawn, Law
from ...fit.levels import Level
from ...fit.plan import EXPECTILE_POWER
from ...fit.spec import FitSpec, adaptive_tail
from ...fit.tails.base import FittedTail
from ...names import ADAPTIVE
from ...prepare.column import Prepared
from ...prepare.study import ColumnStudy
from ...results.record import Record, records
from ..shared.rows import first_reasons

_ROUNDING, _LARGE_SHARE = 1e-3, 0.25
"""A part is never negative nor above its total beyond rounding, and in some row it is a fair share
of it. A column in smaller units passes the first test only."""
_USUAL_ROWS = 2.0
"""`--k auto` of the adaptive method, in square roots of n. From 1 to 4 the error on the pairs of
benchmarks/marginal.py and on real ones hardly changes; below that it grows."""


def usual_k(given: ColumnStudy) -> int:
    return max(min(int(_USUAL_ROWS * given.sample.n**0.5), given.largest_k(heavy=False)), 1)


class Part:
    """One column, seen from the largest rows of the given one, by the adaptive method."""

    def __init__(self, data: Prepared, given: Prepared, order: Ints, spec: FitSpec) -> None:
        """`order` has the rows from the given column's largest down."""
        self.data, self.study, self.given, self.order = data, data.study, given.study, order
        self.spec, self.plan, self.options = spec, spec.plans["heavy"], spec.options
        self.inflation = max(self.study.inflation, self.given.inflation)
        self._own, self._total = (
            adaptive_tail(each, self.options.ci, self.inflation) for each in (data, given)
        )
        self._totals: Floats = np.append(0.0, np.cumsum(np.maximum(self.study.series[order], 0)))
        self._counts = np.arange(self._totals.size, dtype=float)

    @cached_property
    def ranks(self) -> Ints:
        """The part's own ranks, from 1, in the order of the given column."""
        ranks = np.empty(self.order.size, dtype=np.int64)
        ranks[np.argsort(-self.study.series, kind="stable")] = np.arange(1, ranks.size + 1)
        return ranks[self.order]

    def mean_over(self, rows: Floats | Ints | float) -> Floats:
        """The mean of its positive part over so many top rows, the last of them counted in part."""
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
        """The adaptive method's lower limit, estimate and upper limit, from the top k rows.

        At a level that more than k rows lie beyond, all of those count.
        """
        if self.study.model is None:
            return np.full(3, np.nan)
        n = self.order.size
        k = min(max(k, round(n * level.tail)), n - 1)
        own = self._by_own_tail(level, k)
        if self.by_share and self.given.model:
            return self._of_total(level, k, own)
        return own

    def _of_total(self, level: Level, k: int, own: Floats) -> Floats:
        """A part's mean share of the top k totals, times the total's shortfall. These add up.

        The share may drift further out, so the interval takes in that from the part's own tail,
        whose upper limit also caps the estimate. But no part is above its total.
        """
        share = float(self._shares(k).mean())
        total = self._total.measure(
            lambda law, drawn: law.tail_mean(np.minimum(level.tail / drawn.rate, 1)),
            level.rate_error,
        )
        estimate, lower, upper = np.ravel(total).tolist()
        lower, estimate = (share * lower, share * estimate) if share else (0.0, 0.0)
        return np.array([min(lower, own[0]), min(estimate, own[2]), min(own[2], upper)])

    def _by_own_tail(self, level: Level, k: int) -> Floats:
        sample, tail = self.study.sample, level.tail
        shared = marginal.overlap(sample, self.ranks, k)
        eta, error = residual_dependence(self.ranks, k), (self.inflation / k) ** 0.5

        def own_shortfall(law: Law, tail: Real) -> Floats:
            """The shortfall of the positive part, of which there may be less than the tail."""
            positive = np.minimum(tail, sample.positives / sample.n)
            return law.tail_mean(np.asarray(positive)) * positive / tail

        def lasting(law: Law, drawn: Drawn) -> Floats:
            shortfall = own_shortfall(law, tail / drawn.rate)
            return shared.fractions(shortfall.size, self.inflation) * shortfall

        def fading(law: Law, drawn: Drawn) -> Floats:
            ordinary = float(self.mean_over(k))
            return marginal.faded(lasting(law, drawn), ordinary, sample.n * tail / k, eta, error)

        centre = shared.fraction * own_shortfall(self._own.law, tail)[0]
        lower = self._own.measure(fading, level.rate_error).lower[0]
        upper = self._own.measure(lasting, level.rate_error).upper[0]
        return np.array([min(lower, centre), centre, max(upper, centre)])

    def tail(self, level: Level) -> FittedTail:
        """The part's own tail, at the chosen k."""
        heavy = self.plan.assumes_heavy or self.study.heavy
        k, picked = np.array([self._k(level)]), "heavy" if heavy else "short"
        return self.spec.kind(self.data, self.plan, self.options, k, picked=picked)

    def _k(self, level: Level) -> int:
        options, sample = self.options, self.given.sample
        if options.threshold is None:
            return self._k_by_rule()
        if not FEWEST_EXCESSES <= (k := int(sample.count_above(options.threshold))) < sample.n:
            raise NoEstimateError(
                "threshold-too-high" if k < sample.n else "k-too-large",
                f"{k:,} of the given column's {sample.n:,} values are above the threshold; "
                "choose one that leaves a tail.",
            )
        return k

    def _k_by_rule(self) -> int:
        if self.options.k == "auto":
            return usual_k(self.given)
        return choose_k(self.study, self.plan, self.options, EXPECTILE_POWER).k

    def _figures(self, level: Level, k: Ints) -> tuple[Ranged, Floats]:
        """At each k: the marginal shortfall, and the tail index behind it."""
        lower, estimate, upper = np.transpose([self.model_limits(level, x) for x in k.tolist()])
        verdict = self.given.verdict if self.by_share else self.study.verdict
        return Ranged(estimate, lower, upper), np.full(k.size, verdict.index if verdict else np.nan)

    def adaptive_estimate(self, level: Level) -> float | None:
        """The adaptive method's figure, to set beside a published one."""
        return None

    def _notes(self) -> list[Reason]:
        return []

    def rows(self, level: Level, k: Ints) -> list[Record]:
        (estimate, lower, upper), gamma = self._figures(level, k)
        missing: Bools = ~np.isfinite(estimate)
        reasons: list[Reason] = [
            ("infinite-mean", missing & ((gamma >= 1) | (estimate == np.inf))),
            ("undefined", missing),
            ("no-interval", np.isnan(lower)),
            ("unbounded", upper == np.inf),
            *self._notes(),
        ]
        sample, threshold = self.given.sample, self.options.threshold
        start = (sample if threshold is None else sample.with_threshold(threshold)).threshold(k)
        lower, upper = (np.where(missing, np.nan, np.maximum(end, 0)) for end in (lower, upper))
        columns: dict[str, Floats | Ints] = {"k": k, "threshold": start, "gamma": gamma}
        columns |= Ranged(estimate, lower, upper).columns()
        return records(columns, first_reasons(reasons, k.size))


class _Direct(Part):
    """By the estimator of Cai, Einmahl, de Haan and Zhou (2015), with the calibrated interval."""

    def _k_by_rule(self) -> int:
        return choose_k(self.study, self.plan, self.options, EXPECTILE_POWER).k

    def _estimates(self, level: Level, k: Ints) -> tuple[Floats, Floats]:
        fit = self.plan.fit(self.study, k)
        growth = np.exp(np.where(fit.gamma < 1, fit.gamma, np.nan) * fit.reach(level.tail))
        return self.mean_over(k) * growth, fit.gamma

    def _figures(self, level: Level, k: Ints) -> tuple[Ranged, Floats]:
        estimate, gamma = self._estimates(level, k)
        limits = self.model_limits(level, usual_k(self.given))
        return Ranged(estimate, *holding(limits, estimate)), gamma

    def adaptive_estimate(self, level: Level) -> float:
        return float(self.model_limits(level, usual_k(self.given))[1])


class _Empirical(_Direct):
    """By the part's own mean over the rows beyond the level."""

    def _k(self, level: Level) -> int:
        return int(self.given.sample.count_within(level.tail))

    def _estimates(self, level: Level, k: Ints) -> tuple[Floats, Floats]:
        return np.atleast_1d(self.mean_over(self.order.size * level.tail)), np.full(1, np.nan)

    def _notes(self) -> list[Reason]:
        return [("empirical", True)]


PARTS: dict[str | None, type[Part]] = {ADAPTIVE: Part, "direct": _Direct, "empirical": _Empirical}
"""By the name of the method."""
