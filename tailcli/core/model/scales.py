"""The slope of the losses against depth, measured on several scales.

On the scale z = log(1 + theta y) / theta of the excess y, a generalized Pareto tail with
index / scale = theta has a constant slope. With theta = 1 / threshold this is the log scale, on
which a Pareto tail has one. The other scales do not depend on where zero lies.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .bins import Bins

_INDICES = np.interp(np.arange(31), [0, 4, 26, 30], [-1.2, -0.6, 0.94, 1.7])
"""Roughly the tail index that each scale suits. A shape's drift fills the gaps between them."""
_INDEX_STEPS = np.gradient(_INDICES)
_LEAST_GAP = 1e-12

IS_LOG = np.arange(1 + _INDICES.size) == 0
"""The log scale comes first."""


class Scales(NamedTuple):
    """One row per scale. Losses are counted from `threshold`, in units of `unit`."""

    threshold: float
    unit: float
    theta: Floats
    log_slope: Floats
    """Of each fitted bin."""
    log_volume: Floats
    """What makes evidence comparable across scales: the Jacobian, and the step in theta."""


def measure_slopes(values: Floats, bins: Bins) -> Scales:
    """`values` are those at the edges of the fitted bins, from the largest to the threshold."""
    threshold, unit = float(values[-1]), float(values[0] - values[-1])
    span, excess = bins.span[: bins.fitted], (values - threshold) / unit
    bend = _INDICES * span.sum()
    theta = np.append(unit / threshold if threshold > 0 else 1.0, np.expm1(bend))
    stretch = np.log1p(theta[:, None] * excess)
    gaps = (stretch[:, :-1] - stretch[:, 1:]) / theta[:, None]
    gaps = np.maximum(gaps, _LEAST_GAP * gaps.sum(axis=1, keepdims=True))
    log_slope = np.log(gaps / span)
    log_step = np.append(
        0.0 if threshold > 0 else -np.inf, bend + np.log(_INDEX_STEPS * span.sum())
    )
    log_volume = log_step - (log_slope + stretch[:, :-1]) @ bins.say
    return Scales(threshold, unit, theta, log_slope, log_volume)
