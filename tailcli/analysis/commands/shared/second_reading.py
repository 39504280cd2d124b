"""The plain power law's figure, beside the adaptive model's where it is materially higher."""

from collections.abc import Callable

from ....core.model.curves import Curves
from ...checks.estimates import DISAGREEMENT
from ...fit.path_rows import PathRows
from ...results.kinds import TailIndexResult
from ...results.result import number


def add_power_law(
    result: TailIndexResult, rows: PathRows, figure: Callable[[Curves], float]
) -> None:
    """`figure` reads the answer off a curve, in the unit of the result's estimate."""
    estimate = result.estimate
    if not (rows.plan.adaptive and estimate is not None and estimate > 0):
        return
    law = rows.study.power_law
    # The verdict costs more than this figure, so it is asked for last.
    if law and (theirs := figure(law.curve)) > (1 + DISAGREEMENT) * estimate and rows.study.heavy:
        result.power_law_estimate = number(theirs)
        result.power_law_gamma, result.power_law_k = law.hill, law.k
