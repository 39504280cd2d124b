"""`--weights`: one loss from several columns."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite
from numbers import Real

import numpy as np

from ...messages import UsageError, listing
from ...spelling import option
from ..frame import Frame


def held_columns(frame: Frame, weights: Sequence[float], given: bool) -> dict[str, float]:
    """Each column's weight. A `given` column is the last, and has none."""
    names = list(frame.losses)[: len(frame.losses) - given]
    if len(weights) != len(names):
        raise UsageError(
            f"{option('weights')} has {len(weights)} for {len(names)} "
            f"column{'s' * (len(names) > 1)} ({listing(names)}); give one for each "
            f"{option('column')}, in the same order."
        )
    if not all(isinstance(x, Real) and isfinite(x) for x in weights) or not any(weights):
        raise UsageError(f"{option('weights')} must be finite numbers, and not all 0.")
    return dict(zip(names, map(float, weights), strict=True))


def weighted(frame: Frame) -> Frame:
    """After the transform. From log-losses it is the sum of w (1 - P(t) / P(t - 1)), in money."""
    if not (weights := frame.weights):
        return frame
    prices = frame.transform == "log-loss"
    each = (
        w * (-np.expm1(-frame.losses[x]) if prices else frame.losses[x]) for x, w in weights.items()
    )
    others = {name: x for name, x in frame.losses.items() if name not in weights}
    name = next(iter(weights)) if len(weights) == 1 else "portfolio"
    name += "'s sum" * (name in others)
    return replace(frame, losses={name: sum(each, np.zeros(frame.size)), **others})
