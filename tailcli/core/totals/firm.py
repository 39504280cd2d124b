"""The sum of independent lines, each a compound sum with a law and a count of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..arrays import Floats
from .lattice import Grid, Law, Line, ceiling_of_sum, window_of_sum
from .mixture import mixed_quantile
from .parts import Complex, Count, Scaled
from .treaty import LawMeasure, grid_size, measured

_NUDGE = 0.01
"""A line's claims are scaled by so much either way, to see how the shortfall follows."""


@dataclass(frozen=True)
class Firm:
    """Every line has the same number of curves, and curve j of the firm takes curve j of each."""

    lines: Sequence[Line]
    mixed: bool = False

    @property
    def _means(self) -> list[Floats]:
        return [np.atleast_1d(count.mean * claims.layer(0.0, inf)) for claims, count in self.lines]

    @property
    def mean(self) -> Floats:
        return np.asarray(np.sum(self._means, axis=0))

    def reach(self, tail: float) -> Floats:
        return ceiling_of_sum(self.lines, tail)

    def reach_for(self, amount: Floats) -> Floats:
        return amount

    def _grid(self, reach: Floats) -> Grid:
        every = Count(sum(count.mean for _, count in self.lines))
        size = grid_size(self.lines[0][0], every, self.mixed)
        return Grid.over(*window_of_sum(self.lines, reach), size)

    def _log_transform(self, grid: Grid) -> Complex:
        return np.asarray(sum(count.log_pgf(grid.transform(x)) for x, count in self.lines))

    def law(self, reach: Floats) -> Law:
        grid = self._grid(reach)
        return Law(grid.points, grid.masses_of(self._log_transform(grid)).cumsum(axis=0), self.mean)

    def measure(self, measure: LawMeasure, tail: float) -> Floats:
        return np.maximum(measured(self, measure, tail, self.lines[0][0])[0], 0)

    def mixed_quantile(self, tail: float) -> float:
        return mixed_quantile(Firm(self.lines, mixed=True), self.lines[0][0], tail)

    def shortfall_parts(self, tail: float) -> Floats:
        """(line,): each one's mean in the years whose total is beyond its quantile, for one curve.

        That is the shortfall's derivative in the line's scale (Tasche, 1999), so they add up to it.
        """
        shortfall, reach = measured(self, Law.shortfall, tail, self.lines[0][0])
        if not np.isfinite(shortfall).all():
            return np.full(len(self.lines), np.nan)
        grid, mean, parts = self._grid(1.1 * reach), self.mean, []
        whole = self._log_transform(grid)
        for (claims, count), own_mean in zip(self.lines, self._means, strict=True):
            others, figures = whole - count.log_pgf(grid.transform(claims)), []
            for nudge in (-_NUDGE, _NUDGE):
                own = count.log_pgf(grid.transform(Scaled(claims, 1 + nudge)))
                below = grid.masses_of(others + own).cumsum(axis=0)
                figures.append(Law(grid.points, below, mean + nudge * own_mean).shortfall(tail)[0])
            parts.append(max(figures[1] - figures[0], 0))
        return np.asarray(shortfall[0] * np.array(parts) / (sum(parts) or 1))
