"""What `exceedance`, `layer` and `curve` have in common."""

from math import isfinite
from numbers import Real

from ....messages import Notice, UsageError
from ....spelling import option
from ...checks.kinds import checks_of
from ...fit.tails.base import FittedTail
from ...results.estimates import Largest, Observed
from ...results.part import Part
from ...results.record import Record
from .second_reading import Reading, by_adaptive_model, by_power_law


def checked_amount(name: str, value: object) -> float:
    """The value of the option of this name."""
    if not (isinstance(value, Real) and isfinite(value)):
        raise UsageError(f"{option(name)} must be an amount of loss, such as 1000000, not {value}.")
    return float(value)


def amount_parts(tail: FittedTail, start: float) -> list[Part | None]:
    """What the record says beside a figure that starts at this amount."""
    return [
        Largest(largest=float(tail.data.frame.values.max())),
        Observed(observed=tail.count_above(start)),
        tail.yearly and tail.yearly.facts,
    ]


def judged_amount(
    tail: FittedTail, row: Record, start: float, chance: float, figure: Reading
) -> tuple[list[Part | None], list[Notice]]:
    """The other readings of a row's estimate, and its warnings. `chance` is that above `start`."""
    warnings = list(tail.yearly.warnings if tail.yearly else ())
    if row.estimate is None:
        return [], warnings
    warnings += checks_of(tail).of_amount(row, chance, start)
    ours, disagreement = by_adaptive_model(tail, row.estimate, figure, of_amount=True)
    return [by_power_law(tail, row.estimate, figure), ours], warnings + disagreement
