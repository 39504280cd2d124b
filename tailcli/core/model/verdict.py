"""What kind of tail the adaptive model sees."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools
from .answers import TailModel
from .power_law import upper_hill

MILDEST_HEAVY = 0.1
"""The lowest index of the simulated heavy families."""
_SHORT, _LIGHT, _HEAVY = 0.9, 0.8, 0.85
"""The share of the curves that each verdict takes. Set so that under 2% of simulated Pareto-type
samples of 1,000 with an index of 0.3 are called anything but heavy."""
_THINS, _GROWS = 0.94, 0.88
"""The share of the curves whose index must lie below Hill's, or above. On an exact power law each
is passed in at most 3% of simulated samples."""


@dataclass(frozen=True)
class Verdict:
    kind: str
    """It is "heavy" unless the data clearly say "light" or "short"."""
    clear: bool
    """False if it is heavy only because nothing else has been shown."""
    index: float
    """Among the largest losses."""
    finite_mean: bool
    hill_k: int
    hill: float
    thins: bool
    grows: bool
    """Whether the index among the largest losses is clearly below, or above, that Hill estimate."""


def judge(model: TailModel) -> Verdict:
    index, (k, hill) = model.curves.index, upper_hill(model.sample)

    def share(which: Bools) -> float:
        return np.count_nonzero(which) / which.size

    # A power law with a very small index is still one.
    mildest = hill / 2 if hill < 2 * MILDEST_HEAVY else MILDEST_HEAVY
    negative, mild = share(index < 0), share(index < mildest)
    kind = "short" if negative > _SHORT else "light" if mild > _LIGHT else "heavy"
    clear = kind != "heavy" or 1 - negative > _HEAVY
    thins, grows = share(index < hill) > _THINS, share(index > hill) > _GROWS
    central, finite = float(model.centre.index[0]), bool(model.centre.finite_mean[0])
    return Verdict(kind, bool(clear), central, finite, k, hill, bool(thins), bool(grows))
