"""What the losses say of the user's forecasts: a look ahead, another level, another unit."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from ....core.arrays import Bools, Floats
from ....data.frame import Frame
from ....messages import Notice, quoted
from ....spelling import option
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE
from .entry import Entry

_FEWEST = 100
_USUAL_LEVELS = (0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
_CLEARLY_NOT, _FITS = 0.001, 0.05
"""The two-sided p-values of a count that rules a level out, and of one that suits it."""
_OTHER_UNIT = 5.0
"""No model is off by so large a factor."""
_LOOKS_AHEAD, _ERRORS = 0.2, 5.0
"""The correlation, and its standard errors, from which a forecast plainly knows its own loss."""


def about_overlap(frame: Frame, overlap: int) -> Iterator[Notice]:
    if overlap > 1:
        remedy = (
            f"For our own forecasts, supply the single steps with {option('horizon', overlap)}."
        )
        if frame.horizon:
            remedy = f"They are summed once more here; drop {option('horizon')}."
        yield Notice(
            "clustered",
            f"{quoted(frame.name)} looks like overlapping sums of {overlap} steps, and the tests "
            f"allow for that overlap. {remedy}",
        )


def about_fit(
    entry: Entry, losses: Floats, first_steps: Floats, tau: float, measure: Measure, overlap: int
) -> Iterator[Notice]:
    """`first_steps` has the loss on each forecast's own row, where the `losses` are longer sums."""
    known = entry.present & (entry.line > 0)
    if known.sum() < _FEWEST:
        return
    line, losses, name = entry.line[known], losses[known], quoted(entry.name)
    if _knows_own_loss(line, first_steps[known]):
        yield Notice(
            "time-order",
            f"{name} moves with the loss on its own row, so it seems to have been made after that "
            "loss, which flatters it. If each stands on the day that it was made, add "
            f"{option('shift_forecasts', 1)}.",
        )
    factor = float(np.quantile(losses / line, tau))
    if factor > _OTHER_UNIT or 0 < factor < 1 / _OTHER_UNIT:
        power = 10.0 ** round(np.log10(factor))
        yield Notice(
            "wrong-measure",
            f"{name} would have to be {factor:.3g} times as large to fit, so it may be in another "
            f"unit, such as percent against fractions. If so, multiply it by {power:g}.",
        )
    elif measure is not EXPECTILE and (level := _other_level(losses > line, tau, overlap)):
        yield Notice(
            "wrong-measure",
            f"{name} is exceeded in {np.mean(losses > line):.1%} of the cases, as a right forecast "
            f"at {level:g} would be. If that is its level, give {option('tau', level)}; if not, it "
            f"is too {'low' if level < tau else 'high'}.",
        )


def _knows_own_loss(line: Floats, losses: Floats) -> bool:
    """A forecast's last change cannot foresee its loss in units of that forecast, if it is right.

    It may well follow the loss before.
    """
    change, relative = np.diff(np.log(line)), losses / line
    if not change.any():
        return False

    def strongest(own: Floats) -> float:
        sizes = (np.abs(own), np.square(np.maximum(own, 0)))
        return float(np.nan_to_num([np.corrcoef(change, size)[0, 1] for size in sizes]).max())

    least = max(_LOOKS_AHEAD, _ERRORS / change.size**0.5, 2 * strongest(relative[:-1]))
    return strongest(relative[1:]) > least


def _other_level(hits: Bools, tau: float, overlap: int) -> float | None:
    size = hits.size // overlap
    count = round(float(hits.mean()) * size)

    def p_value(level: float) -> float:
        return float(2 * min(bdtr(count, size, 1 - level), bdtrc(count - 1, size, 1 - level)))

    best = max(_USUAL_LEVELS, key=p_value)
    return best if count and p_value(tau) < _CLEARLY_NOT and p_value(best) > _FITS else None
