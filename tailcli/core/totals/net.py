"""What is left after a layer with annual terms. It needs the joint law of two sums.

R sums what each claim leaves outside the layer, and Y what it puts into it. With an annual
deductible D and an annual limit A, the net total is R + min(Y, D) + (Y - D - A)+.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ..arrays import Floats
from .compound import Compound
from .lattice import Grid, Law, window
from .parts import Count, Fixed, Severity, Share, Shared

_NEGLIGIBLE = 1e-10
"""A chance of the layer's total, beyond which its grid need not reach."""
_MOST_POINTS = 2048
"""For R. The grid of Y has a quarter as many, and the work goes with their product."""


@dataclass(frozen=True)
class Net:
    claims: Severity
    count: Count
    attachment: float
    limit: float
    deductible: float
    annual_limit: float
    size: int

    @cached_property
    def _kept(self) -> Compound:
        claims = Shared(self.claims, Share.outside(self.attachment, self.limit))
        return Compound(claims, self.count, Share(), min(self.size, _MOST_POINTS))

    @cached_property
    def _returned(self) -> Compound:
        """The part of Y that the annual terms leave unpaid."""
        claims = Shared(self.claims, Share.inside(self.attachment, self.limit))
        share = Share.outside(self.deductible, self.annual_limit)
        return Compound(claims, self.count, share, self.size)

    @property
    def mean(self) -> Floats:
        return self._kept.whole_mean + self._returned.mean

    def reach(self, tail: float) -> Floats:
        return self._kept.reach(tail) + self._returned.share(self._returned.reach(tail))

    def reach_for(self, amount: Floats) -> Floats:
        return amount

    def law(self, reach: Floats) -> Law:
        kept, layer, start = self._kept, self._returned, self.deductible
        end, furthest = start + self.annual_limit, layer.reach(_NEGLIGIBLE)
        furthest = np.where(furthest > 0, furthest, reach)
        least = window(layer.claims, self.count, np.minimum(furthest, end + reach))[0]
        shift = layer.share(least)
        low, high = window(kept.claims, self.count, np.maximum(reach - shift, reach / 1000))
        grid, mean = Grid.over(low, high, kept.size), kept.whole_mean

        def layer_grid(top: Floats) -> Grid:
            top = np.minimum(top, furthest)
            return Grid.over(*window(layer.claims, self.count, top), kept.size // 4)

        def steps(returned: Floats | float) -> Floats:
            return np.atleast_2d((returned - shift) / grid.step)

        # First as if the deductible were always used up. Each of the two corrections then has its
        # own grid of Y, since D may be tiny beside A.
        if end == inf:
            masses = _moved(iter(grid.masses(kept.claims, self.count).T[..., None]), steps(start))
        else:
            of_y = layer_grid(np.maximum(end, least) + high - low)
            masses = _moved(
                self._joint(grid, of_y), steps(start + np.maximum(of_y.points - end, 0))
            )
            excess = layer.whole_mean - layer.whole(of_y).limited(end)
            mean = mean + np.where(end < of_y.points[-1], excess, 0.0)
        if start > 0:
            of_y = layer_grid(np.full_like(reach, start))
            used = np.clip(of_y.points, 0, start)
            masses += _moved(self._joint(grid, of_y), steps(used), steps(np.full_like(used, start)))
            mean = mean + start - (of_y.masses(layer.claims, self.count) * (start - used)).sum(0)
        return Law(grid.points + shift, masses.cumsum(axis=0), mean)

    def _joint(self, of_r: Grid, of_y: Grid) -> Iterator[Floats]:
        """For each curve, the probabilities of R and Y together: (point of R, point of Y).

        A claim that reaches the layer leaves the attachment to R, and one that leaves more than
        that has used the whole limit. So its transform is a sum of three products.
        """
        below = Shared(self.claims, Share.inside(0.0, self.attachment))
        kept, first, attachment = (
            of_r.transform(each, both_signs=True)
            for each in (self._kept.claims, below, Fixed(self.attachment))
        )
        ceded, limit = map(of_y.transform, (self._returned.claims, Fixed(self.limit)))
        growth = (of_r.growth * of_y.growth.T)[: of_r.read, : of_y.read]
        s, t = of_r.exponents(both_signs=True), of_y.exponents().T
        for j in range(of_r.step.size):
            claim = np.outer(1 + attachment[:, j], ceded[:, j]) + kept[:, j, None]
            claim += np.outer(kept[:, j] - first[:, j], limit[:, j])
            year = self.count.of(j).log_pgf(claim)
            year += s * of_r.first[j] + t * of_y.first[j]
            yield np.fft.irfft2(np.exp(year))[: of_r.read, : of_y.read] * growth


def _moved(tables: Iterator[Floats], steps: Floats, less: Floats | None = None) -> Floats:
    """The columns of each curve's table, each moved up by so many steps, and summed.

    `steps` is (column, curve). With `less`, the same moved by those steps is taken off.
    """

    def summed(table: Floats, moves: Floats) -> Floats:
        size = len(table)
        whole, part = np.divmod(np.clip(np.nan_to_num(moves), 0, size), 1)
        places = (np.arange(size)[:, None] + whole.astype(np.int64)).ravel()
        near, far = (np.bincount(places, (table * w).ravel(), size) for w in (1 - part, part))
        return np.asarray(near[:size] + np.append(0, far[: size - 1]))

    return np.column_stack(
        [
            summed(table, steps[:, j]) - (0 if less is None else summed(table, less[:, j]))
            for j, table in enumerate(tables)
        ]
    )
