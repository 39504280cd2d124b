"""Several layers on the same claims: what they pay together, or what they leave.

Without annual terms that is a share of each claim, and one compound sum. With them it depends on
each layer's own sum, so the years are simulated. A year is a Poisson count of claims in each of
some hundred cells of rarity, and the same counts serve every curve.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..roots import falls_to
from ..weighted import WeightedLaws
from .compound import Compound
from .mixture import Mix
from .parts import Count, Severity, Share, Shared, curves_in
from .treaty import LawMeasure, Treaty, grid_size, largest_claim, measured

_YEARS_ALONE, _YEARS_AMONG_MANY, _CURVES_AT_ONCE = 60_000, 6000, 128
_RAREST, _CELL = 1e-8, 0.06
"""The cells run from claims that come so often a year, each wider than the last by this in logs."""
_FAR = 0.05
"""Half of the years get one more claim that is rarer than this, and a small weight for it."""


class Programme(NamedTuple):
    layers: tuple[Treaty, ...]
    """None of them is net. They overlap only if the programme is not net."""
    net: bool = False

    @property
    def attachment(self) -> float:
        return min(layer.attachment for layer in self.layers)

    @property
    def bounded(self) -> bool:
        """Whether no claim can add more than some amount."""
        return all(layer.bounded for layer in self.layers) != self.net

    @property
    def has_annual_terms(self) -> bool:
        return any(layer.has_annual_terms for layer in self.layers)

    @property
    def overlaps(self) -> bool:
        ordered = sorted(layer[:2] for layer in self.layers)
        return any(sum(low) > high[0] * (1 + 1e-12) for low, high in pairwise(ordered))

    @property
    def each_claim(self) -> Share | None:
        """The share of each claim that is asked about; None if there is no such thing."""
        if self.overlaps or self.has_annual_terms:
            return None
        inside = sorted((layer.attachment, layer.attachment + layer.limit) for layer in self.layers)
        edges = [0.0, *(edge for stretch in inside for edge in stretch), inf]
        outside = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
        return Share(tuple(outside if self.net else inside))

    def _joined(self, whole: Floats, ceded: Iterator[Floats]) -> Floats:
        return np.asarray(whole - sum(ceded) if self.net else sum(ceded))

    def alone(self, claim: Floats) -> Floats:
        return self._joined(claim, (layer.alone(claim) for layer in self.layers))

    def of_years(self, claims: Floats, years: Ints, size: int) -> Floats:
        whole = np.bincount(years, claims, size).astype(float)
        return self._joined(whole, (layer.of_years(claims, years, size) for layer in self.layers))

    def single_claim(self, claims: Severity, count: Count, tail: float) -> Floats:
        return self.alone(largest_claim(claims, count, tail))

    def mean(self, claims: Severity, count: Count) -> Floats:
        if not self.net:
            return np.asarray(sum(layer.mean(claims, count) for layer in self.layers))
        # In parts that are each finite where the total is: outside the layers, and left unpaid.
        plain = Programme(tuple(Treaty(*layer[:2]) for layer in self.layers), net=True)
        unpaid = (
            Compound(
                Shared(claims, x.each_claim),
                count,
                Share.outside(*x[2:4]),
                grid_size(claims, count),
            )
            for x in self.layers
            if x.has_annual_terms
        )
        return np.asarray(plain._compound(claims, count).mean + sum(each.mean for each in unpaid))

    def _compound(self, claims: Severity, count: Count, mixed: bool = False) -> Compound:
        assert self.each_claim is not None
        return Compound(
            Shared(claims, self.each_claim), count, Share(), grid_size(claims, count, mixed)
        )

    def measure(self, measure: LawMeasure, claims: Severity, count: Count, tail: float) -> Floats:
        if self.each_claim is not None:
            figure = measured(self._compound(claims, count), measure, tail, claims)[0]
            single = self.single_claim(claims, count, tail)
            is_quantile = measure.__name__ == "quantile"
            return np.where(single > 0, np.maximum(figure, single), 0.0) if is_quantile else figure
        laws = (WeightedLaws.of(*each) for each in self._simulated(claims, count))
        figure = np.concatenate([each.measure(measure.__name__, tail) for each in laws])
        endless = measure.__name__ != "quantile" and self.mean(claims, count) == inf
        return np.where(endless, inf, figure)

    def ranked_by(self, claims: Severity) -> Severity:
        """Claims whose sum rises and falls, from curve to curve, with what is asked about."""
        if self.each_claim is not None:
            return Shared(claims, self.each_claim)
        span = max(layer.top for layer in self.layers) - self.attachment
        return claims if self.net else Shared(claims, Share.inside(self.attachment, span))

    def mixed_quantile(self, claims: Severity, count: Count, tail: float) -> float:
        mix = Mix.of(claims, count, tail, self.ranked_by(claims))
        if self.each_claim is not None:
            return mix.quantile(self._compound(*mix.line, mixed=True), tail)
        pieces = list(self._simulated(*mix.line))
        totals, weights = np.concatenate([each for each, _ in pieces]), pieces[0][1]
        top = float(totals.max())

        def chance(amount: float) -> float:
            return float(mix.weights @ (totals > amount) @ weights)

        return falls_to(chance, tail, 0.0, float(totals.mean()), top)

    def _simulated(self, claims: Severity, count: Count) -> Iterator[tuple[Floats, Floats]]:
        """For some curves at a time: the totals, (curve, year), and the years' weights."""
        rates = np.atleast_1d(count.mean) + np.zeros(curves_in(claims))
        cells = int(np.ceil(np.log(rates.max() / _RAREST) / _CELL))
        edges = np.minimum(_edges(cells)[:, None], rates)
        sizes = claims.quantile(np.minimum((edges[1:] + edges[:-1]) / 2 / rates, 1))
        # The cell in which a curve's claims run out pays only for the part that it has.
        filled = np.diff(edges, axis=0) / np.diff(_edges(cells))[:, None]
        size = _YEARS_ALONE if rates.size == 1 else _YEARS_AMONG_MANY
        counts, weights = _years(cells, max(float(np.median(count.contagion)), 0.0), size)
        for first in range(0, rates.size, _CURVES_AT_ONCE):
            own = np.s_[:, first : first + _CURVES_AT_ONCE]

            def summed(amounts: Floats, own: tuple[slice, slice] = own) -> Floats:
                return np.asarray(
                    (amounts * filled[own]).T.astype(np.float32) @ counts, dtype=float
                )

            parts = [layer.each_claim(sizes[own]) for layer in self.layers]
            sums = list(map(summed, parts))
            paid = [layer.each_year(x) for layer, x in zip(self.layers, sums, strict=True)]
            whole = summed(sizes[own] - sum(parts)) + sum(sums) if self.net else sums[0]
            yield self._joined(whole, iter(paid)), weights


def _edges(cells: int) -> Floats:
    """How many claims a year are larger than each edge."""
    return np.append(0, _RAREST * np.exp(_CELL * np.arange(1, cells + 1)))


@lru_cache(maxsize=1)
def _years(cells: int, contagion: float, size: int) -> tuple[NDArray[np.float32], Floats]:
    """The counts, (cell, year), and each year's weight. They are the same in every run."""
    rng, due = np.random.default_rng(0), np.diff(_edges(cells))
    mixing = rng.gamma(1 / contagion, contagion, size) if contagion > 0 else np.ones(size)
    counts = np.empty((cells, size), dtype=np.float32)
    for cell, rate in enumerate(due):
        counts[cell] = rng.poisson(rate * mixing)
    far = due.cumsum() < _FAR
    extra = far * due**0.2 / (due[far] ** 0.2).sum()
    half = np.arange(size // 2)
    counts[np.minimum(extra.cumsum().searchsorted((half + 0.5) / half.size), cells - 1), half] += 1
    # A Poisson process with one more point has this density against the process itself.
    weights = 1 / (1 + (extra / due).astype(np.float32) @ counts / mixing)
    return counts, weights / weights.sum()
