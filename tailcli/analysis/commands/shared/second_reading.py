"""Other readings of the same data, to be set beside an estimate."""

from collections.abc import Callable

from ....core.arrays import Floats
from ....messages import Notice
from ...checks.answers import DISAGREEMENT
from ...checks.kinds import checks_of
from ...fit.law import CurveLaw
from ...fit.tails.base import FittedTail
from ...results.estimates import AdaptiveReading, PowerLawReading
from ...results.record import number

Reading = Callable[[CurveLaw], Floats]
"""It reads the figure that was asked for off one curve."""


def by_power_law(tail: FittedTail, estimate: float, figure: Reading) -> PowerLawReading | None:
    """The plain power law's figure, where it is materially higher than the adaptive model's."""
    if not (estimate > 0 and (law := tail.power_law)):
        return None
    theirs = float(figure(tail.in_unit(law.curve))[0])
    # The verdict costs more than this figure, so it is asked for last.
    if not (theirs > (1 + DISAGREEMENT) * estimate and tail.data.study.heavy):
        return None
    return PowerLawReading(
        power_law_estimate=number(theirs), power_law_gamma=law.hill, power_law_k=law.k
    )


def by_adaptive_model(
    tail: FittedTail, estimate: float, figure: Reading, of_amount: bool = False
) -> tuple[AdaptiveReading | None, list[Notice]]:
    """The adaptive model's figure beside a named method's, and a warning if they disagree."""
    if (law := tail.adaptive_law) is None:
        return None, []
    ours = float(figure(law)[0])
    warnings = list(checks_of(tail).of_agreement(estimate, ours, of_amount))
    return AdaptiveReading(adaptive_estimate=number(ours)), warnings
