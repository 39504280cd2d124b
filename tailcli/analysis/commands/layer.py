"""`layer`: what an excess-of-loss layer is expected to cost, beside what it has cost."""

from dataclasses import replace
from math import inf

import numpy as np

from ...core.arrays import Floats
from ...core.totals.treaty import Treaty
from ...data.frame import Frame
from ...messages import Notice, UsageError
from ...spelling import option
from ..checks.totals import about_dependence
from ..fit.law import WholeLaw
from ..fit.methods import LAYER
from ..fit.spec import no_predictive
from ..fit.tails.base import FittedTail
from ..options import QUIETLY, Execution, Options
from ..results.estimates import BurningCost, ObservedYears
from ..results.kinds import LayerResult
from ..results.labels import Cover
from ..results.part import Part
from ..results.record import Record
from .shared.amounts import amount_parts, judged_amount
from .shared.procedure import AmountProcedure, Reply
from .shared.rows import amount_rows
from .treaty.layers import Layer
from .treaty.observed import burning_cost_after_terms, observed_totals
from .treaty.price import with_year_figures
from .treaty.terms import Terms, countable, cover_of, required
from .treaty.year import Year


class Pricing(AmountProcedure[Treaty, LayerResult]):
    kind = LayerResult

    def __init__(
        self,
        layers: list[Layer],
        terms: Terms,
        options: Options,
        execution: Execution = QUIETLY,
    ) -> None:
        if not layers:
            raise UsageError(
                f"Give a layer, as in {option('attachment', 1000000)} {option('limit', 4000000)}."
            )
        super().__init__(LAYER, terms.treaties(layers), options, execution)
        if options.predictive and any(layer.limit == inf for layer in layers):
            raise no_predictive("unlimited layer", f"give each layer a {option('limit')}")
        self.terms = terms

    @property
    def _in_years(self) -> bool:
        return self.terms.annual or self.terms.frequency is not None

    def values_needed(self, n: int) -> int | None:
        return None if self._in_years else super().values_needed(n)

    def check(self, frame: Frame) -> None:
        super().check(frame)
        if self._in_years and (frame.covariates or self.options.trend):
            raise UsageError(
                f"Annual terms take the claims as they are; drop {option('covariates')} or "
                f"{option('trend', True)}."
            )

    def _year(self, tail: FittedTail, treaty: Treaty) -> Year:
        """Without annual terms the claims of a year are taken to come independently."""
        terms = self.terms if self._in_years else Terms(frequency="poisson")
        if self._in_years:
            countable(tail.yearly)
        return Year(tail, terms, treaty)

    def _chances(self, name: str, year: Year, amount: float) -> dict[str, Floats]:
        """The chance that a claim is above an amount; and that at least one in a year is."""
        chance = year.tail.without_own_limits().exceedance(amount)
        columns = chance.figure.columns(f"{name}_probability")
        if chance.per_year:
            yearly = chance.per_year.map(year.count.chance_of_any)
            if (
                self.options.predictive
                and (ahead := replace(year, terms=self.terms).predictive_chance(amount)) is not None
            ):
                yearly = yearly.about(ahead)
            columns |= yearly.columns(f"{name}_yearly_chance")
        return columns

    def _labels(self, question: Treaty) -> list[Cover]:
        return [cover_of(question)]

    def _rows(self, tail: FittedTail, question: Treaty) -> list[Record]:
        attachment, limit = question[:2]
        expected, more = tail.layer(attachment, question.top), dict[str, Floats]()
        year = self._year(tail, question)
        if question.has_annual_terms:
            ahead = year.predictive_mean() if question.bounded else None
            expected = replace(expected, per_year=year.mean(), predictive_per_year=ahead)
            expected = expected.as_predicted() if self.options.predictive else expected
        if limit < inf and expected.per_year:
            more |= expected.per_year.map(lambda x: x / limit).columns("rate_on_line")
        more |= self._chances("attach", year, attachment)
        if limit < inf:
            # A policy whose limit is the layer's top exhausts it, though it pays no more.
            top = question.top * (1 - 1e-9 * self.options.after_limits)
            more |= self._chances("exhaust", year, top)
        return amount_rows(tail, expected, more, unlimited=limit == inf)

    def _reply(self, tail: FittedTail, question: Treaty) -> Reply:
        row, treaty = self._rows(tail, question)[0], question
        if tail.yearly and row.get("per_year") is not None:
            row = with_year_figures(row, Year(tail, self.terms, treaty), treaty, self.terms.annual)
        start, top = question.attachment, question.top
        parts = [*amount_parts(tail, start), _burning_cost(tail, question)]
        if self._in_years:
            parts.append(self._year(tail, question).facts)
        if treaty.has_annual_terms and (
            totals := observed_totals(tail.data.frame, required(tail.yearly), treaty)
        ):
            after_terms = burning_cost_after_terms(tail.data.frame, required(tail.yearly), treaty)
            parts.append(
                ObservedYears(observed_totals=totals, burning_cost_after_terms=after_terms)
            )
        chance = row["attach_probability"] or 0.0
        readings, warnings = judged_amount(
            tail, row, start, chance, lambda law: law.layer(start, top)
        )
        if treaty.has_annual_terms:
            warnings += about_dependence(self._year(tail, question).dependence)
        return Reply(tail, row, parts + readings, warnings)

    def _by_law(self, tail: FittedTail, question: Treaty, law: WholeLaw) -> dict[str, Floats]:
        columns = {"estimate": law.layer(question.attachment, question.top)}
        if question.has_annual_terms:
            return columns | {"per_year": question.mean(law, self._year(tail, question).count)}
        return columns | (
            {"per_year": columns["estimate"] * tail.yearly.rate} if tail.yearly else {}
        )

    def _beside_law(
        self, tail: FittedTail, question: Treaty, law: WholeLaw, row: Record
    ) -> list[Part]:
        return [
            *filter(None, amount_parts(tail, question.attachment)),
            _burning_cost(tail, question),
        ]

    def _error(self, question: Treaty, reply: Reply) -> Notice | None:
        # Under an annual limit the year has a price even where a claim has none.
        priced = question.has_annual_terms and reply.row.per_year is not None
        return None if priced else super()._error(question, reply)


def _burning_cost(tail: FittedTail, layer: Treaty) -> BurningCost:
    """What the layer would have paid on the amounts as recorded, censored or not."""
    sample, unit = tail.recorded, tail.data.conditioning
    low, high = unit.residual(layer.attachment), unit.residual(layer.top)
    paid = np.clip(sample.top[: tail.count_above(layer.attachment)], low, high) - low
    cost = unit.scale * float(paid.sum()) / sample.n
    return BurningCost(
        exhausted=int(sample.count_from(high)),
        burning_cost=cost,
        burning_cost_per_year=cost * tail.yearly.rate if tail.yearly else None,
    )
