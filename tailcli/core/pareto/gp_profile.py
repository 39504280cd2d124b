"""Profile-likelihood intervals under a generalized Pareto tail (Coles, 2001, section 4.3.3).

The interval of a figure is its range over the likelihood region of the index and the scale. The
share above the threshold is taken as known. With theta = gamma / scale, and S(theta) the mean of
log(1 + theta y), the log-likelihood per excess is its peak at that theta less r - 1 - log r, where
r = S / gamma. So each theta gives two points of the region's edge, and only S needs the data.
"""

from dataclasses import replace
from math import log1p
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Bounds, Floats
from ..confidence import Confidence
from ..tail_fit import FitFigure, TailFit
from .excess import deviance_roots
from .gp_fit import LOWEST_INDEX, SEARCH, Excesses, GpFit, excesses, profile

_NODES = np.cos(np.pi * (np.arange(24) + 0.5) / 24)
"""S is smooth in u = log(1 + theta), so it is interpolated from these points of a bracket."""
_ACROSS = np.sin(np.linspace(-1, 1, 65) * np.pi / 2)[:, None]
"""Places across the region, closer at its ends, where the edge turns."""
_BISECTIONS = 30


class Region(NamedTuple):
    """The edge of the likelihood region at each k; NaN without a fit."""

    gamma: Floats  # (point, k)
    scale: Floats  # (point, k)
    open: Bools  # (k,)
    """Whether it runs on to an infinite index, as it can with values tied at the threshold."""


def _theta(u: Floats) -> Floats:
    return np.where(u == 0, 1e-100, np.expm1(u))


def _censored_term(data: Excesses, theta: Floats) -> Floats:
    return data.censored.mean_log(theta) if data.censored else np.zeros(theta.size)


def _survey(data: Excesses, peak: float, drop: float) -> Floats:
    """The floor, a bracket of u that holds the region, then two smooth terms at its nodes."""

    def height(u: Floats) -> Floats:
        theta = _theta(u)
        return profile(theta, data.mean_log(theta)) + _censored_term(data, theta)

    floor, reach = height(np.array([peak]))[0] - drop, np.array([-4.0, 4.0]) * drop**0.5
    while True:
        ends = np.clip(peak + reach, *SEARCH)
        if not (inside := (height(ends) > floor) & (ends == peak + reach)).any():
            break
        reach[inside] *= 2
    theta = _theta(ends.mean() + np.ptp(ends) / 2 * _NODES)
    log_scale = np.log(data.mean_log(theta) / theta)
    return np.concatenate([[floor], ends, log_scale, _censored_term(data, theta)])


def likelihood_region(fit: GpFit, root: float) -> Region:
    """Where the log-likelihood is within root^2 / 2 of its peak, and the index is allowed."""
    from numpy.polynomial import chebyshev

    surveys = np.zeros((3 + 2 * _NODES.size, fit.k.size))
    peaks, units = np.full((2, fit.k.size), np.nan)
    counts = fit.sample.uncensored(fit.k)
    for i in np.flatnonzero(np.isfinite(fit.gamma)):
        if data := excesses(fit.sample, int(fit.k[i])):
            peaks[i], units[i] = log1p(fit.gamma[i] / fit.scale[i] * data.unit), data.unit
            surveys[:, i] = _survey(data, peaks[i], root**2 / 2 / counts[i])
    floor, low, high = surveys[:3]
    solver = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
    terms = [solver @ values for values in np.split(surveys[3:], 2)]  # each (coefficient, k)

    def at(u: Floats) -> tuple[Floats, Floats, Floats]:
        """theta, S, and the censored term less the floor."""
        place, theta = (2 * u - low - high) / (high - low), _theta(u)
        log_scale, censored = (chebyshev.chebval(place, term, tensor=False) for term in terms)
        return theta, theta * np.exp(log_scale), censored - floor

    inner, outer = np.array([peaks, peaks]), np.array([low, high])
    for _ in range(_BISECTIONS):
        theta, mean_log, rest = at(middle := (inner + outer) / 2)
        inside = profile(theta, mean_log) + rest > 0
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    theta, mean_log, rest = at(inner.mean(axis=0) + np.ptp(inner, axis=0) / 2 * _ACROSS)
    slack = np.maximum(rest - np.log(mean_log / theta) - 1 - mean_log, 0)
    gamma = np.maximum(mean_log * np.exp(-deviance_roots(slack)), LOWEST_INDEX)
    scale = gamma / theta * units
    return Region(np.concatenate(gamma), np.concatenate(scale), outer[1] == SEARCH[1])


def limits(figure: FitFigure, fit: TailFit, ci: Confidence) -> Bounds:
    assert isinstance(fit, GpFit)
    if ci not in fit.regions:
        fit.regions[ci] = likelihood_region(fit, ci.errors)
    region = fit.regions[ci]
    values = figure(replace(fit, gamma=region.gamma, scale=region.scale))  # (point, k)
    return values.min(axis=0), np.where(region.open, np.inf, values.max(axis=0))
