"""`exceedance`: how often a loss is above an amount. It is the inverse of `quantile-ci`."""

from collections.abc import Iterable

from ...messages import UsageError
from ...spelling import option
from ..fit.estimate import Estimate
from ..fit.methods import EXCEEDANCE
from ..fit.tails.base import FittedTail
from ..options import QUIETLY, Execution, Options, as_list
from ..results.estimates import Expected, OwnLimits
from ..results.kinds import ExceedanceResult
from ..results.labels import Asked
from ..results.record import Record
from ..results.working import Working
from .shared.amounts import amount_parts, checked_amount, judged_amount
from .shared.procedure import Procedure, Reply
from .shared.return_levels import return_levels
from .shared.rows import amount_rows


class Exceedance(Procedure[float, ExceedanceResult]):
    kind = ExceedanceResult

    def __init__(
        self, above: float | Iterable[float], options: Options, execution: Execution = QUIETLY
    ) -> None:
        if not (amounts := [checked_amount("above", x) for x in as_list(above)]):
            raise UsageError(f"Give the amount to look at, as in {option('above', 1000000)}.")
        super().__init__(EXCEEDANCE, list(dict.fromkeys(amounts)), options, execution)

    def _labels(self, question: float) -> list[Asked]:
        return [Asked(above=question)]

    def _rows(self, tail: FittedTail, question: float) -> list[Record]:
        return _with_periods(tail, tail.exceedance(question))

    def _reply(self, tail: FittedTail, question: float) -> Reply:
        found = tail.exceedance(question)
        row, parts = _with_periods(tail, found)[0], amount_parts(tail, question)
        if found.distribution_free:
            parts.append(OwnLimits(interval="calibrated", own_interval="distribution-free"))
        if row.estimate is not None:
            parts.append(Expected(expected_exceedances=tail.sample.n * row.estimate))
        readings, warnings = judged_amount(
            tail, row, question, row.estimate or 0.0, lambda law: law.survival(question)
        )
        return Reply(tail, row, parts + readings, warnings)

    def _plotted(self, tail: FittedTail, replies: dict[float, Reply]) -> dict[float, Working]:
        chances = {q: r.row.estimate for q, r in replies.items() if r.row.estimate is not None}
        if not chances:
            return {}
        rarest = min(chance or 1.0 for chance in chances.values())
        return {next(iter(chances)): Working(return_levels=return_levels(tail, rarest))}


def _with_periods(tail: FittedTail, chance: Estimate) -> list[Record]:
    periods = chance.figure.reciprocal().columns("return_period")
    if chance.per_year:
        periods |= chance.per_year.reciprocal().columns("return_period_years")
    return amount_rows(tail, chance, periods)
