"""The confidence level, and the rules that intervals share."""

from dataclasses import dataclass
from functools import cached_property
from math import erfc
from statistics import NormalDist

import numpy as np

from .arrays import Bounds, Floats


@dataclass(frozen=True)
class Confidence:
    """A two-sided level, and the factor by which clustered extremes inflate variances."""

    level: float
    inflation: float = 1.0

    @property
    def side(self) -> float:
        """The probability left out on each side."""
        return (1 - self.level) / 2

    @cached_property
    def z(self) -> float:
        return -NormalDist().inv_cdf(self.side)

    @property
    def errors(self) -> float:
        """Half-width in standard errors that were computed under independence."""
        return self.z * float(self.inflation**0.5)


def normal_tail(z: float) -> float:
    """Chance that a standard normal variable exceeds z."""
    return erfc(z / 2**0.5) / 2


def around(estimate: Floats, half_width: Floats) -> Bounds:
    return estimate - half_width, estimate + half_width


def around_log(estimate: Floats, half_width: Floats) -> Bounds:
    return estimate * np.exp(-half_width), estimate * np.exp(half_width)
