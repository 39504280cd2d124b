"""Joint estimates across columns and their covariance (Padoan and Stupfler, 2022).

The vector z holds each column's tail index, or the log of its quantile or expectile. Arrays have
one row per k and one column per series.

The paper's ("adjusted") covariance, times k. Write g for the Hill estimates,
L = log(k / (n (1 - tau))), R = R(1, 1), J[j,l] for the integral of R_jl(u, 1) du/u, and
m(g) = 1/(1 - g) - log(1/g - 1). At the intermediate level, L = 0.

    tail index      g_j g_l R; of one column, g^2
    quantile        g_j g_l [R (w_j - 1)(w_l - 1) + w_j J[j,l] + w_l J[l,j]], with w = L;
                    of one column, g^2 (1 + w^2)
    indirect        the same, with w = L + m(g)
    direct          L^2 g_j g_l R + L (C[j,l] + C[l,j]) + V[j,l];
                    of one column, L^2 g^2 + 2 L g^3 (1/g - 1)^g / (1 - g)^2 + V[j,j]

V is the paper's covariance of sample expectiles (section B), and C the sample covariance of one
column's Hill score with another's expectile score.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Real
from ..heavy import estimators, intervals
from ..tail_fit import TailFit
from .cross_sums import Term, cross_sums

# Positions of the terms of each column.
_COUNT, _LOG, _ABOVE, _EXCESS, _VALUE, _LOG_RANK = 0, 1, 2, 3, 4, -1


class Joint:
    """`kind` is "index", "quantile", "indirect" or "direct"; no `target` means level 1 - k/n."""

    def __init__(
        self,
        fits: Sequence[TailFit],
        orders: Sequence[Ints],
        kind: str,
        target: float | None,
        calibrated: bool,
    ) -> None:
        """`fits` are Hill fits at the same increasing k; `orders` sort each column downwards."""
        self.fits, self.orders, self.kind, self.calibrated = fits, orders, kind, calibrated
        self.k, self.n, self.anchor = fits[0].k, fits[0].sample.n, fits[0].anchor[:, None]
        self.extreme = target is not None
        self.target: Real = fits[0].anchor if target is None else target
        self.reach = fits[0].reach(self.target)[:, None]
        self.z = np.column_stack([self._z(fit) for fit in fits])

    def _stack(self, name: str) -> Floats:
        return np.column_stack([getattr(fit, name) for fit in self.fits])

    def _bias(self, fit: TailFit) -> Floats:
        """Expected ratio of the published intermediate indirect expectile to the true one."""
        adjusted = self.kind == "indirect" and not (self.calibrated or self.extreme)
        return 1 - estimators.mean_shift(fit) if adjusted else np.ones_like(fit.gamma)

    def _z(self, fit: TailFit) -> Floats:
        if self.kind == "index":
            return fit.gamma
        if self.kind == "quantile":
            return np.log(estimators.weissman(fit, self.target))
        if self.kind == "indirect":
            return np.log(estimators.indirect_expectile(fit, self.target) / self._bias(fit))
        if not self.extreme:
            return np.log(np.where(fit.gamma < 1, fit.expectile, np.nan))
        direct = (
            estimators.direct_expectile if self.calibrated else estimators.adjusted_direct_expectile
        )
        return np.log(direct(fit, self.target))

    @cached_property
    def _hill(self) -> Floats:
        return np.column_stack([fit.sample.log_moment(self.k) for fit in self.fits])

    @cached_property
    def _units(self) -> Floats:
        """Each column is measured in its first threshold, to keep the sums well scaled."""
        units: Floats = np.abs(self._stack("threshold")[0]) + 1e-300
        return units

    def _terms(self) -> list[Term]:
        columns = []
        for fit, rows, unit in zip(self.fits, self.orders, self._units, strict=True):
            sample = fit.sample
            above = np.minimum(sample.count_above(fit.threshold), sample.positives)
            tail = sample.top[: above[-1]]
            terms = [Term(rows, np.ones(tail.size), above), Term(rows, np.log(tail / unit), above)]
            if self.kind == "direct":
                beyond = np.maximum.accumulate(sample.count_above(fit.expectile))
                values, everything = sample.top / unit, np.full(self.k.size, self.n)
                terms += [Term(rows, np.ones(self.n), beyond), Term(rows, values, beyond)]
                terms += [Term(rows, values, everything)]
            if not self.calibrated:
                terms.append(Term(rows, np.log(sample.count_above(tail) + 1.0), above))
            columns.append(terms)
        return [term for kind in zip(*columns, strict=True) for term in kind]

    def _form(self, weights: dict[int, Real]) -> Floats:
        """A weighted sum of each column's terms, as an array over (k, term, column)."""
        count = 2 + 3 * (self.kind == "direct") + (not self.calibrated)
        form = np.zeros((self.k.size, count, len(self.fits)))
        for term, weight in weights.items():
            form[:, term] = weight
        return form

    def _hill_score(self, factor: Real) -> Floats:
        """factor (log(X/q) - Hill) 1{X > q}."""
        centre = np.log(self._stack("threshold") / self._units) + self._hill
        return self._form({_LOG: factor, _COUNT: -factor * centre})

    def _expectile_score(self, factor: Real) -> Floats:
        """factor phi(X - xi) / xi, up to a constant."""
        xi, a = self._stack("expectile") / self._units, self.anchor
        upper = factor * (1 - 2 * a)
        return self._form({_EXCESS: upper / xi, _ABOVE: -upper, _VALUE: factor * a / xi})

    def _influence(self) -> Floats:
        """k times each row's first-order effect on z."""
        gamma, step = self._stack("gamma"), 1e-6
        moved = [self._z(replace(fit, gamma=fit.gamma - step)) for fit in self.fits]
        influence = self._hill_score((self.z - np.column_stack(moved)) / step * gamma / self._hill)
        if self.kind == "index":
            return influence
        # Bias reduction brings in the mean, through log(1 - mean / expectile) at either level.
        mean = np.array([fit.sample.mean for fit in self.fits])
        reduced = gamma * np.array([fit.tuning.second is not None for fit in self.fits])
        in_mean = 0.0 if self.kind == "quantile" else reduced / (np.exp(self.z) - mean)
        if self.kind != "direct":
            return influence + self._form({_COUNT: self._hill * (1 - in_mean * mean)})
        in_mean = in_mean - reduced / (self._stack("expectile") - mean)
        slope = 1 + (1 - 2 * self.anchor) * self._stack("survival") / self.anchor
        influence += self._expectile_score((1 - in_mean * mean) / slope)
        return influence + self._form({_VALUE: in_mean * self._units * self.anchor})

    def _small_sample_factor(self) -> Floats:
        """Like Hotelling's, for a covariance estimated from the rows that lie in any tail."""
        best_rank = np.full(self.n, self.n)
        for rows in self.orders:
            top = rows[: self.k[-1]]
            best_rank[top] = np.minimum(best_rank[top], np.arange(top.size))
        rows_used = np.sort(best_rank).searchsorted(self.k)
        return (1 + 3 / self.k) * (1 + (len(self.fits) + 1) / rows_used)

    def covariances(self) -> Iterator[Floats]:
        """The covariance matrix of z at each k."""
        d = len(self.fits)
        steps = (
            _Sums(products.reshape(-1, d, sums.size // d, d), sums.reshape(-1, d), self.n)
            for products, sums in cross_sums(self._terms(), self.n)
        )
        if not self.calibrated:
            yield from self._published(steps)
            return
        factors = self._small_sample_factor() / self.k**2
        for sums, influence, factor in zip(steps, self._influence(), factors, strict=True):
            yield factor * sums.centred(influence, influence)

    def _published(self, steps: Iterator["_Sums"]) -> Iterator[Floats]:
        gamma, direct = self._stack("gamma"), self.kind == "direct"
        bias = np.column_stack([self._bias(fit) for fit in self.fits])
        if direct:
            reach = self.reach[:, 0]
            diagonal = np.column_stack([intervals.direct_variance(f, reach) for f in self.fits])
            hill_score, expectile_score = self._hill_score(self.reach), self._expectile_score(gamma)
        else:
            w = self.reach + (
                intervals.expectile_slope(gamma) if self.kind == "indirect" else 0 * gamma
            )
            diagonal = gamma**2 * (1 if self.kind == "index" else 1 + w**2)
        for i, (k, sums) in enumerate(zip(self.k, steps, strict=True)):
            both, scale = sums.products[_COUNT, :, _COUNT] / k, np.outer(gamma[i], gamma[i])
            if self.kind == "index":
                v = scale * both
            elif direct:
                mixed = sums.centred(hill_score[i], expectile_score[i]) / k
                laws = sums.centred(expectile_score[i], expectile_score[i]) / k
                v = self.reach[i] ** 2 * scale * both + mixed + mixed.T + laws
            else:
                ranks = sums.products[_LOG_RANK, :, _COUNT] / k
                mixed = w[i, :, None] * (np.log(k * (self.n + 1) / self.n) * both - ranks)
                v = scale * (both * np.outer(w[i] - 1, w[i] - 1) + mixed + mixed.T)
            np.fill_diagonal(v, diagonal[i])
            yield v / k / np.outer(bias[i], bias[i])


class _Sums:
    def __init__(self, products: Floats, sums: Floats, n: int) -> None:
        self.products, self._sums, self._n = products, sums, n

    def centred(self, left: Floats, right: Floats) -> Floats:
        """n times the covariance, over rows, of two weighted sums of terms."""
        raw = np.einsum("fj,fjl->jl", left, np.einsum("fjgl,gl->fjl", self.products, right))
        totals = (left * self._sums).sum(axis=0), (right * self._sums).sum(axis=0)
        centred: Floats = raw - np.outer(*totals) / self._n
        return centred


def equality_statistic(z: Floats, covariance: Floats) -> float:
    """Wald distance of z from its generalized least squares mean; NaN if not defined."""
    scale = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(scale, scale)
    if not (np.isfinite(z).all() and np.isfinite(correlation).all()):
        return float("nan")
    try:
        root = np.linalg.cholesky(correlation)
    except np.linalg.LinAlgError:
        return float("nan")
    if root.diagonal().min() < 1e-5:
        return float("nan")
    ones, values = np.linalg.solve(root, np.column_stack([1 / scale, (z - z.mean()) / scale])).T
    return float(np.square(values - ones * (ones @ values) / (ones @ ones)).sum())


def tail_copula(series: Floats, cuts: Floats, other_cuts: Floats, k: int) -> Floats:
    """Rows above `cuts` in one column and above `other_cuts` in another, over k."""
    copula: Floats = (series > cuts).T.astype(float) @ (series > other_cuts) / k
    return copula


def holm(p_values: Floats) -> Floats:
    """Holm's (1979) adjustment for testing all of these at once."""
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(order.size, 0, -1))
    return np.minimum(adjusted, 1)
