"""What a quote needs beside a layer's expected cost. These stand on the chosen row alone."""

from collections.abc import Callable
from itertools import count as count_from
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
    wanted: dict[str, Callable[[Ceded], Floats]] = {}
    if treaty.bounded:
        wanted["per_year_sd"] = lambda x: x.deviation
    if under_terms and treaty.limit < inf and treaty.reinstatement_rate:
        wanted["premium"] = lambda x: x.premium
    if treaty.has_annual_terms:
        wanted["pays_yearly_chance"] = lambda x: x.pays
    if treaty.annual_limit < inf:
        wanted["used_up_yearly_chance"] = lambda x: x.used_up
    tables: dict[int, Floats] = {}

    def ranged(place: int) -> Ranged:
        batch = count_from()

        def of_laws(claims: Severity, count: Count) -> Floats:
            # Each figure meets the same batches of curves, so one transform serves them all.
            if (turn := next(batch)) not in tables:
                ceded = Ceded(treaty, claims, count)
                tables[turn] = np.array([figure(ceded) for figure in wanted.values()])
            return np.asarray(tables[turn][place])

        return year.ranged(of_laws)

    def as_asked(found: Ranged, of_mixture: Callable[[Ceded], float]) -> Ranged:
        if not year.tail.options.predictive:
            return found
        ahead = year.predictive_figure(lambda *laws: of_mixture(Ceded(treaty, *laws)))
        return found if ahead is None else found.about(ahead)

    figures = {name: as_asked(ranged(j), _OF_MIXTURE[name]) for j, name in enumerate(wanted)}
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


_OF_MIXTURE: dict[str, Callable[[Ceded], float]] = {
    "per_year_sd": _mixed_deviation,
    "premium": _mixed_premium,
    "pays_yearly_chance": lambda ceded: ceded.pays.mean(),
    "used_up_yearly_chance": lambda ceded: ceded.used_up.mean(),
}
