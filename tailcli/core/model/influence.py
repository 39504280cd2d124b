"""How an estimate would vary from sample to sample, and which values it owes that to.

The depths of the bins are independent (Renyi, 1953). Each is moved by one standard deviation, up
and down, and the model is fitted again: the delta method, with secants for derivatives. Unlike the
interval, this leaves out the doubt about the tail's shape, which like columns share.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .curves import Curves
from .draws import central_curves
from .fit import Fit
from .posterior import fit_shape, probabilities


class Influence(NamedTuple):
    edges: Ints  # (bin + 1,)
    effects: Floats  # (bin,)
    """The change in the figure when the bin spans one standard deviation less depth."""

    @property
    def variance(self) -> float:
        return float(self.effects @ self.effects)

    def of_ranks(self, ranks: Floats) -> Floats:
        """The first-order effect of one more value at each rank. Their squares sum to `variance`.

        A bin's depth is the log of the count up to its lower edge, less that up to its upper one.
        """
        upper, lower = self.edges[:-1].astype(float), self.edges[1:].astype(float)
        weight = self.effects / np.sqrt(1 / upper - 1 / lower)
        at_edge = np.append(weight / upper, 0) - np.append(0, weight / lower)
        from_edge_down = np.cumsum(at_edge[::-1])[::-1]
        return np.asarray(from_edge_down[self.edges.searchsorted(ranks)])


def influence(fit: Fit, figure: Callable[[Curves], Floats]) -> Influence:
    bins = fit.bins
    # A gamma variable of shape m has x^2 / (m + 1) as the unbiased estimate of its variance.
    steps = np.diag((bins.spacings + 1) ** -0.5)
    moves = -np.log1p(np.concatenate([steps, -steps, np.zeros((1, steps.shape[1]))]))  # (move, bin)
    # The same rise over more depth is a lower slope.
    slopes = fit.scales.log_slope - moves[:, None, : bins.fitted]  # (move, scale, bin)
    scales = fit.scales._replace(log_slope=slopes)
    posteriors = [fit_shape(each.design, scales) for each in fit.posteriors]
    probability = probabilities(np.concatenate([p.log_evidence for p in posteriors], axis=-1))
    values = figure(central_curves(fit, posteriors, probability, bins.span * np.exp(moves)))
    less, more = np.reshape(values[:-1] - values[-1], (2, -1))
    # Where one move makes the mean infinite, the other stands for both.
    less, more = np.where(np.isfinite(less), less, -more), np.where(np.isfinite(more), more, -less)
    return Influence(bins.edges, (less - more) / 2)
