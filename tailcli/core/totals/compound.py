"""A share of one compound sum: the whole of a year's claims, or a layer under its annual terms."""

from dataclasses import dataclass
from math import inf

import numpy as np

from ..arrays import Floats
from .lattice import Grid, Law, ceiling, window
from .parts import Count, Severity, Share

OUT_OF_REACH = 1e-6
"""A total is so seldom above its `reach` at this chance that a term there cannot bind."""


@dataclass(frozen=True)
class Compound:
    claims: Severity
    count: Count
    share: Share
    size: int
    """Points on the grid."""

    @property
    def whole_mean(self) -> Floats:
        return np.atleast_1d(self.count.mean * self.claims.layer(0.0, inf))

    @property
    def mean(self) -> Floats:
        return self._mean(None)

    def reach(self, tail: float) -> Floats:
        """How far a window must reach to hold this quantile, as a rule."""
        return ceiling(self.claims, self.count, tail)

    def reach_for(self, amount: Floats) -> Floats:
        return self.share.amount_for(amount)

    def grid(self, reach: Floats) -> Grid:
        return Grid.over(*window(self.claims, self.count, reach), self.size)

    def whole(self, grid: Grid) -> Law:
        """The law of the sum itself."""
        below = grid.masses(self.claims, self.count).cumsum(axis=0)
        points, mean = grid.points, self.whole_mean
        if np.any(self.count.persistence != 1):
            # Dependence leaves the mean alone, and is taken to stretch the law about it.
            stretch = np.sqrt(self.count.persistence) - 1
            points = points + np.where(np.isfinite(mean), stretch * (points - mean), 0.0)
        return Law(points, below, mean)

    def law(self, reach: Floats) -> Law:
        whole = self.whole(self.grid(reach))
        points = self.share(whole.points)
        # Once the share has stopped growing, all that lies beyond the window is at its last point.
        whole.below[-2:, points[-2] >= self.share(inf)] = 1.0
        return Law(points, whole.below, self._mean(whole))

    def _limited_far(self, amount: float, far: Floats) -> Floats:
        """Only one huge claim takes the total so far, so the limit acts on that claim alone.

        A grid's rounding error would grow with the amount, and swamp the figure.
        """
        others = np.minimum(self.count.mean * self.claims.layer(0.0, far), amount)
        return np.atleast_1d(self.count.mean * self.claims.layer(0.0, amount - others))

    def _mean(self, shown: Law | None) -> Floats:
        """As far as it can, by the law `shown`: a shortfall magnifies any mismatch of the two."""

        def limited(amount: float) -> Floats:
            if amount == inf:
                return self.whole_mean
            if shown and (amount <= shown.points[-1]).all():
                return shown.limited(amount)
            if amount == 0:
                return np.zeros_like(self.whole_mean)
            far = self.reach(OUT_OF_REACH)
            if (amount > far).all():
                return self._limited_far(amount, far)
            own = self.whole(self.grid(np.full_like(self.whole_mean, amount))).limited(amount)
            # A grid under an amount that is next to nothing is lost in rounding.
            own = np.where(np.isnan(self.whole_mean), np.nan, np.fmax(np.fmin(own, amount), 0))
            own = np.where(amount > far, self._limited_far(amount, far), own)
            return (
                np.where(amount <= shown.points[-1], shown.limited(amount), own) if shown else own
            )

        parts = (limited(end) - limited(start) for start, end in self.share.stretches)
        return np.maximum(sum(parts, np.zeros_like(self.whole_mean)), 0)
