"""`layer`: what an excess-of-loss layer is expected to cost, beside what it has cost."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.model.curves import Curves
from ...core.totals.parts import Count
from ...data.frame import Frame
from ...messages import UsageError
from ..fit.amount_figures import Figures, cost, probability
from ..fit.methods import LAYER
from ..fit.path_rows import PathRows
from ..fit.total_figures import ranged
from ..options import Options, as_list
from ..results.kinds import LayerResult
from ..results.result import Record
from .shared.amounts import amount_rows, checked_amount, describe_amount, judge_amount, model_beside
from .shared.procedure import Procedure
from .shared.second_reading import add_power_law
from .treaty.observed import observed_totals
from .treaty.terms import Terms, record_count, record_terms, required

Limits = float | Iterable[float | None] | None


class Layer(NamedTuple):
    attachment: float
    limit: float = inf

    @property
    def top(self) -> float:
        return self.attachment + self.limit


def programme(attachment: float | Iterable[float] | None, limit: Limits) -> list[Layer]:
    """Each attachment with the limit in the same place. None, or no limit at all, is unlimited."""
    starts = [] if attachment is None else as_list(attachment)
    limits = list(limit) if isinstance(limit, Iterable) else [] if limit is None else [limit]
    if limits and len(limits) != len(starts):
        raise UsageError(
            f"There are {len(starts)} of --attachment and {len(limits)} of --limit. Give each "
            "layer both, with --limit unlimited where there is none."
        )
    layers = []
    for start, width in zip(starts, limits or [None] * len(starts), strict=True):
        width = inf if width in (None, inf) else checked_amount("--limit", width)
        if width <= 0:
            raise UsageError(
                f"--limit is the width of the layer and must be positive, not {width:g}."
            )
        layers.append(Layer(checked_amount("--attachment", start), width))
    return list(dict.fromkeys(layers))


def _chances(name: str, chance: Figures, count: Count) -> dict[str, Floats]:
    """Per claim; and of at least one such claim in a year, if claims come independently."""
    columns = chance.per_loss.columns(f"{name}_probability")
    if chance.per_year:
        yearly = chance.per_year.map(count.chance_of_any)
        columns |= yearly.columns(f"{name}_yearly_chance")
    return columns


class Pricing(Procedure[Layer, LayerResult]):
    def __init__(self, layers: list[Layer], options: Options, terms: Terms | None = None) -> None:
        if not layers:
            raise UsageError("Give a layer, as in --attachment 1000000 --limit 4000000.")
        super().__init__(LAYER, layers, options)
        self.terms = terms or Terms()
        self._treaties = {layer: self.terms.treaty(*layer) for layer in layers}

    @property
    def _in_years(self) -> bool:
        return self.terms.annual or self.terms.frequency is not None

    def values_needed(self, n: int) -> int | None:
        return None if self._in_years else super().values_needed(n)

    def check(self, frame: Frame) -> None:
        super().check(frame)
        if self._in_years and (frame.covariates or self.options.trend):
            raise UsageError(
                "Annual terms take the claims as they are; drop --covariate or --trend."
            )

    def _count(self, rows: PathRows) -> Count:
        if not self._in_years:
            return Count(rows.yearly.rate if rows.yearly else 1.0)
        return self.terms.count(required(rows.yearly))

    def _blank(self, frame: Frame, question: Layer) -> LayerResult:
        result = LayerResult.about(frame)
        result.k_rule, result.attachment = self.options.k_rule, question.attachment
        result.limit = question.limit if question.limit < inf else None
        record_terms(result, self._treaties[question])
        return result

    def _rows(self, rows: PathRows, question: Layer) -> list[Record]:
        attachment, limit = question
        expected, more = cost(rows, attachment, question.top), dict[str, Floats]()
        count, treaty = self._count(rows), self._treaties[question]
        if treaty.has_annual_terms:
            expected = expected._replace(per_year=ranged(rows, count, treaty.mean))
        if limit < inf and expected.per_year:
            more |= expected.per_year.map(lambda x: x / limit).columns("rate_on_line")
        more |= _chances("attach", probability(rows, attachment), count)
        if limit < inf:
            more |= _chances("exhaust", probability(rows, question.top), count)
        return amount_rows(rows, attachment, expected, more, unlimited=limit == inf)

    def _answer(self, frame: Frame, chosen: PathRows, question: Layer) -> LayerResult:
        result, state = self._blank(frame, question), chosen.state
        result.selected = self._rows(chosen, question)[0]
        describe_amount(result, chosen, frame, question.attachment, self._switched(chosen))
        low, high = state.residual(question.attachment), state.residual(question.top)
        # What the layer would have paid on the amounts as recorded, censored or not.
        paid = np.clip(chosen.study.sample.top[: result.observed], low, high) - low
        result.exhausted = int(chosen.study.sample.count_from(high))
        result.burning_cost = state.scale * float(paid.sum()) / result.n
        if chosen.yearly:
            result.burning_cost_per_year = result.burning_cost * chosen.yearly.rate
        treaty = self._treaties[question]
        if self._in_years:
            record_count(result, self._count(chosen))
        if treaty.has_annual_terms:
            if totals := observed_totals(frame, treaty, self.options.year_start):
                result.observed_totals = totals
                paid_in_all = sum(year["total"] for year in totals)
                result.burning_cost_after_terms = paid_in_all / result.years
            if result.per_year is not None:
                # Under an annual limit the year has a price even where a claim has none.
                result.error = None
        if result.estimate is not None:

            def figure(curve: Curves) -> float:
                return state.scale * float(curve.layer(low, high)[0])

            add_power_law(result, chosen, figure)
            ours = figure(model.centre) if (model := model_beside(chosen)) else None
            judge_amount(result, chosen, result.attach_probability or 0.0, ours)
        return result
