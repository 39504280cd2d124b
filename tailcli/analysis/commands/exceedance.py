"""`exceedance`: how often a loss is above an amount. It is the inverse of `quantile-ci`."""

from collections.abc import Iterable

from ...core.model import measures
from ...data.frame import Frame
from ...messages import UsageError
from ..fit.amount_figures import probability
from ..fit.methods import EXCEEDANCE
from ..fit.path_rows import PathRows
from ..options import Options, as_list
from ..results.kinds import ExceedanceResult
from ..results.result import Record, Results
from .shared.amounts import amount_rows, checked_amount, describe_amount, judge_amount, model_beside
from .shared.procedure import Procedure
from .shared.return_levels import keep_return_levels
from .shared.second_reading import add_power_law


class Exceedance(Procedure[float, ExceedanceResult]):
    def __init__(self, above: float | Iterable[float], options: Options) -> None:
        if not (amounts := [checked_amount("--above", x) for x in as_list(above)]):
            raise UsageError("Give the amount to look at, as in --above 1000000.")
        super().__init__(EXCEEDANCE, list(dict.fromkeys(amounts)), options)

    def _blank(self, frame: Frame, question: float) -> ExceedanceResult:
        result = ExceedanceResult.about(frame)
        result.k_rule, result.above = self.options.k_rule, question
        return result

    def _rows(self, rows: PathRows, question: float) -> list[Record]:
        chance = probability(rows, question)
        periods = chance.per_loss.reciprocal().columns("return_period")
        if chance.per_year:
            periods |= chance.per_year.reciprocal().columns("return_period_years")
        return amount_rows(rows, question, chance, periods)

    def _answer(self, frame: Frame, chosen: PathRows, question: float) -> ExceedanceResult:
        result = self._blank(frame, question)
        result.selected = self._rows(chosen, question)[0]
        describe_amount(result, chosen, frame, question, self._switched(chosen))
        if not chosen.plan.fits_tail and frame.censored is None:
            result.own_interval = "distribution-free"
        if result.estimate is not None:
            result.expected_exceedances = result.n * result.estimate
            model, x = model_beside(chosen), chosen.state.residual(question)
            ours = model.estimate(measures.exceedance, x) if model else None
            add_power_law(result, chosen, lambda curve: float(curve.survival(x)[0]))
            judge_amount(result, chosen, result.estimate, ours)
        return result

    def _keep_for_plot(
        self, results: Results[ExceedanceResult], chosen: PathRows, frame: Frame
    ) -> None:
        if answered := [result for result in results if not result.error]:
            rarest = min(result.estimate or 1.0 for result in answered)
            keep_return_levels(answered[0], chosen, rarest)
