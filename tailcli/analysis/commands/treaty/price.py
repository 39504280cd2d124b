"""What a quote needs beside a layer's expected cost. These stand on the chosen row alone."""

from collections.abc import Callable
from math import inf

import numpy as np

from ....core.arrays import Floats
from ....core.totals.ceded import Ceded
from ....core.totals.parts import Count, Severity
from ....core.totals.treaty import Treaty
from ...fit.estimate import Ranged
from ...results.record import Record, number
from .year import Year


def with_year_figures(row: Record, year: Year, treaty: Treaty, under_terms: bool) -> Record:
    """The deviation of a year's cost; under annual terms also the premium and two chances."""
    drawn: list[Ceded] = []

    def ranged(figure: Callable[[Ceded], Floats]) -> Ranged:
        def of_laws(claims: Severity, count: Count) -> Floats:
            ceded = Ceded(treaty, claims, count)
            if claims.layer(0.0, 1.0).size > 1:
                # The drawn curves are the same for every figure, so one transform serves them all.
                drawn.append(ceded)
                ceded = drawn[0]
            return figure(ceded)

        return year.ranged(of_laws)

    def as_asked(found: Ranged, of_mixture: Callable[[Ceded], float]) -> Ranged:
        if not year.tail.options.predictive:
            return found
        ahead = year.predictive_figure(lambda *laws: of_mixture(Ceded(treaty, *laws)))
        return found if ahead is None else found.about(ahead)

    figures: dict[str, Ranged] = {}
    if treaty.bounded:
        figures["per_year_sd"] = as_asked(ranged(lambda x: x.deviation), _mixed_deviation)
    if under_terms and treaty.limit < inf and treaty.reinstatement_rate:
        figures["premium"] = as_asked(ranged(lambda x: x.premium), _mixed_premium)
    if treaty.has_annual_terms:
        figures["pays_yearly_chance"] = as_asked(ranged(lambda x: x.pays), lambda x: x.pays.mean())
    if treaty.annual_limit < inf:
        used_up = ranged(lambda x: x.used_up)
        figures["used_up_yearly_chance"] = as_asked(used_up, lambda x: x.used_up.mean())
    columns = {key: x for name, each in figures.items() for key, x in each.columns(name).items()}
    row = Record({**row, **{name: number(float(x[0])) for name, x in columns.items()}})
    if under_terms and treaty.limit < inf and "premium" not in row:
        row |= {f"premium{end}": row[f"per_year{end}"] for end in ("", "_lower", "_upper")}
    if None in row.values():
        row.setdefault("note", "no-interval")
    return row


def _mixed_deviation(ceded: Ceded) -> float:
    return float(np.sqrt(np.square(ceded.deviation).mean() + ceded.mean.var()))


def _mixed_premium(ceded: Ceded) -> float:
    rate = ceded.treaty.reinstatement_rate or 0.0
    return float(ceded.mean.mean() / (1 + rate * ceded.reinstated.mean()))
