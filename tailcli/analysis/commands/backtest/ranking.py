"""Ranking forecasters on the same cases, and judging each one's calibration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Bools, Floats
from ....core.scoring.scores import diebold_mariano
from ....messages import Notice, quoted
from ....spelling import option
from ...fit.method_parts import Measure
from ...results.estimates import Measured
from ...results.kinds import BacktestResult
from ...results.labels import Asked, Forecaster, Head
from ...results.part import Part
from ...results.record import JsonObject, Record, number, records
from ...results.verdicts import Scored
from ...results.working import Forecasts, Working
from .basel import is_prescribed
from .entry import Entry
from .judges import JUDGES, Cases, fields, tested_apart

if TYPE_CHECKING:
    from ...results.working import Dates

_FEW_EXCEEDANCES = 5
"""The usual least expected count for a chi-square test."""


@dataclass(frozen=True)
class Ranking:
    when: "Dates"
    losses: Floats
    tau: float
    measure: Measure
    significance: float
    seed: int
    with_path: bool
    labels: Sequence[Part]
    """The parts that every result starts with."""
    windows: Callable[[Entry], Part]
    """The part that each ends with."""
    overlap: int = 1
    """Over how many steps the losses are overlapping sums."""

    def _scores(self, entry: Entry) -> Floats:
        return JUDGES[self.measure].score(Cases(self.losses, entry, self.tau))

    def rank(self, entries: list[Entry]) -> list[BacktestResult]:
        """Results, best first. A forecaster that misses most cases is shown but not ranked."""
        for entry in entries:
            if entry.k_rule == "hindsight":
                self._use_best_k(entry)
        scope = np.ones(self.losses.size, dtype=bool)
        for entry in entries:
            scope &= entry.present if not entry.ours and entry.present.any() else True
        rivals = [e for e in entries if 2 * (e.present & scope).sum() > scope.sum()]
        common = np.logical_and.reduce([scope, *(e.present for e in rivals)])
        rivals = rivals if common.sum() > 1 else []
        by_case = {id(e): self._scores(e)[common] for e in rivals}
        rivals.sort(key=lambda e: by_case[id(e)].mean())
        best = by_case[id(rivals[0])] if rivals else None
        results = [
            self._result(entry, common, rank, None if rank == 1 else best)
            for rank, entry in enumerate(rivals, 1)
        ]
        return results + [self._result(e, e.present) for e in entries if id(e) not in by_case]

    def _few(self, cases: float) -> bool:
        return cases * (1 - self.tau) < _FEW_EXCEEDANCES - 1e-9

    def _against_best(self, own: Floats, best: Floats, exceedances: int) -> tuple[JsonObject, bool]:
        """The test of a forecaster's scores against the best one's, and whether it is worse."""
        # Two routes to the same forecast differ by rounding, which is no evidence.
        same = np.isclose(own, best, rtol=1e-7, atol=0)
        test = diebold_mariano(np.where(same, 0.0, own - best), self.overlap)
        runs = (self.overlap + 1) / 2  # About so many overlapping sums are exceeded together.
        # With hardly an exceedance the lower forecast wins every case, whatever its merit.
        decisive = not self._few(own.size / runs) or exceedances >= runs * _FEW_EXCEEDANCES
        return fields(test), decisive and test.p_value < self.significance

    def _use_best_k(self, entry: Entry) -> None:
        """The k of lowest score, among those that forecast in the most cases."""
        assert entry.by_k is not None and entry.ks is not None
        by_case = self._scores(entry.by_k)
        counts = np.isfinite(by_case).sum(axis=1)
        best = int(np.argmin(np.where(counts == counts.max(), np.nansum(by_case, axis=1), np.inf)))
        at_best = entry.by_k.part(best)
        entry.forecasts, entry.var = at_best.forecasts, at_best.var
        entry.used = np.full(self.losses.size, entry.ks[best])

    def _result(
        self, entry: Entry, cases: Bools, rank: int | None = None, best: Floats | None = None
    ) -> BacktestResult:
        """On these cases. `best` has the scores of the best forecaster, if that is another."""
        judged = Cases(self.losses[cases], entry.part(cases), self.tau, self.seed)
        scores, hits, missing = (
            self._scores(entry)[cases],
            judged.exceedances,
            int((~entry.present).sum()),
        )
        tested = (
            tested_apart(JUDGES[self.measure], judged, np.flatnonzero(cases), self.overlap)
            if scores.size
            else None
        )
        tests, worse = dict(tested.tests) if tested else {}, False
        if best is not None:
            tests["diebold_mariano"], worse = self._against_best(scores, best, hits)
        scored = Scored(
            forecasts=scores.size,
            missing=missing,
            score=number(scores.mean()) if tested else None,
            rank=rank,
            worse_than_best=worse,
            exceedances=hits,
            rejected=bool(tested and tested.p_value < self.significance),
            tests=tests,
        )
        return BacktestResult.of(
            *self.labels,
            Head(k_rule=entry.k_rule),
            Forecaster(forecaster=entry.name),
            Asked(source="tailcli" if entry.ours else "column"),
            Measured(measure=self.measure.name),
            scored,
            tested and tested.expected,
            self.windows(entry),
            selected=_chosen_row(entry, cases, scored) if tested else None,
            path=self._path(entry, cases) if tested and self.with_path else [],
            warnings=[self._missing(entry, missing, rank)] if tested and missing else [],
            error=None if tested else _no_forecasts(entry),
            working=Working(
                forecasts=Forecasts(self.when, self.losses, entry.forecasts, entry.var)
            ),
        )

    def _path(self, entry: Entry, cases: Bools) -> list[Record]:
        if entry.by_k is None or entry.ks is None or not entry.ks.size:
            return []
        missing = (~entry.by_k.present[:, cases]).sum(axis=1)
        columns = {
            "k": entry.ks,
            "score": self._scores(entry.by_k)[:, cases].mean(axis=1),
            "exceedances": (self.losses > entry.by_k.line)[:, cases].sum(axis=1),
            "missing": missing,
        }
        return records(columns, np.where(missing, "missing-forecasts", "").tolist())

    def _missing(self, entry: Entry, count: int, rank: int | None) -> Notice:
        effect = "no forecaster is scored there" if rank else "it is scored apart and not ranked"
        what = (
            "no positive shortfall with its Value-at-Risk"
            if entry.var is not None
            else "no forecast"
        )
        return Notice(
            "missing-forecasts",
            f"{quoted(entry.name)} has {what} in {count:,} of "
            f"{self.losses.size:,} cases, so {effect}. Leave it out to score the rest in full.",
        )

    def caveats(self, entries: list[Entry], cases: int) -> list[Notice]:
        found = []
        prescribed = JUDGES[self.measure].counts_exceptions and is_prescribed(self.tau, cases)
        if self._few(cases) and not prescribed:
            message = (
                f"Only {cases * (1 - self.tau):.1f} losses beyond the {self.tau:g} quantile are "
                f"expected in {cases:,} cases: too few for the tests or the ranking to mean much. "
                f"Lower {option('tau')}, or use a longer series."
            )
            found.append(Notice("few-exceedances", message))
        if any(entry.k_rule == "hindsight" for entry in entries):
            message = (
                "Each k was chosen with hindsight, on the very cases it is scored on, so the "
                f"scores and tests flatter. Use {option('k', 'auto')} for what could have been "
                "forecast."
            )
            found.append(Notice("hindsight", message))
        return found


def _chosen_row(entry: Entry, cases: Bools, scored: Scored) -> Record:
    k = None if entry.used is None else int(np.median(entry.used[cases]))
    note = {"note": "no-k"} if k is None else {}
    return Record(k=k, score=scored.score, exceedances=scored.exceedances, **note)


def _no_forecasts(entry: Entry) -> Notice:
    message = (
        f"{quoted(entry.name)} has no forecast in any case; drop it, or try another {option('k')}."
    )
    if entry.var is not None:
        message = (
            f"{quoted(entry.name)} has no positive shortfall in any case, so it cannot be "
            "scored. Check the sign of the losses and of the forecasts."
        )
    return Notice("no-forecasts", message)
