"""The sum of independent lines, each a compound sum with a law and a count of its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..arrays import Floats
from .lattice import Grid, Law, Line, ceiling_of_sum, window_of_sum
from .mixture import ROOM, Mix, mixed_quantile
from .parts import Complex, Count, Scaled
from .treaty import LawMeasure, grid_size, measured

_NUDGE = 0.01
"""A line's claims are scaled by so much either way, to see how the shortfall follows."""
_MOST_POINTS, _MIXED_POINTS = 4096, 512
"""Each line takes a transform of its own, so the grids are coarser than that of one line."""


@dataclass(frozen=True)
class Firm:
    """Every line has the same number of curves, and curve j of the firm takes curve j of each."""

    lines: Sequence[Line]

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
        size = min(grid_size(self.lines[0][0], every), _MOST_POINTS)
        return Grid.over(*window_of_sum(self.lines, reach), size)

    def _log_transform(self, grid: Grid) -> Complex:
        return np.asarray(sum(count.log_pgf(grid.transform(x)) for x, count in self.lines))

    def law(self, reach: Floats) -> Law:
        grid = self._grid(reach)
        return Law(grid.points, grid.masses_of(self._log_transform(grid)).cumsum(axis=0), self.mean)

    def measure(self, measure: LawMeasure, tail: float) -> Floats:
        return np.maximum(measured(self, measure, tail, self.lines[0][0])[0], 0)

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


@dataclass(frozen=True)
class MixedFirm:
    """Each line is a mixture, whose transform is the mean of its curves'. The sum has one law."""

    mixes: Sequence[Mix]

    @property
    def mean(self) -> Floats:
        """Some of the drawn curves have none."""
        return np.full(1, inf)

    def reach(self, tail: float) -> Floats:
        """The lines' usual years add up, and what their bad years add to those does in squares."""
        usual = np.array([_usual_year(mix) for mix in self.mixes])
        extra = np.array([mix.reach / ROOM for mix in self.mixes]) - usual
        return np.atleast_1d(ROOM * (usual.sum() + np.linalg.norm(extra)))

    def reach_for(self, amount: Floats) -> Floats:
        return amount

    def law(self, reach: Floats) -> Law:
        grid = Grid.over(0 * reach, reach, _MIXED_POINTS)
        whole = np.zeros((_MIXED_POINTS // 2 + 1, 1), dtype=complex)
        for (claims, count), weights, _ in self.mixes:
            mixed = np.exp(count.log_pgf(grid.transform(claims))) @ weights[:, None]
            whole += np.log(mixed + 1e-300)
        return Law(grid.points, grid.masses_of(whole).cumsum(axis=0), self.mean)

    def quantile(self, tail: float) -> float:
        return mixed_quantile(self, np.ones(1), float(self.reach(tail)[0]), tail)


def _usual_year(mix: Mix) -> float:
    claims, count = mix.line
    return float((count.mean * claims.layer(0.0, mix.reach)) @ mix.weights)
