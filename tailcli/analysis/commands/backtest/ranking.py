"""Ranking forecasters on the same cases, and judging each one's calibration."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Bools, Floats
from ....core.scoring.scores import diebold_mariano
from ....messages import Notice, quoted
from ...fit.method_parts import Measure
from ...results.kinds import BacktestResult
from ...results.result import Record, number, records
from ...results.working import Forecasts
from .basel import is_prescribed
from .entry import Entry
from .judges import JUDGES, Cases, fields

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

    def _scores(self, entry: Entry) -> Floats:
        return JUDGES[self.measure].score(Cases(self.losses, entry, self.tau))

    def rank(self, entries: list[Entry], blank: BacktestResult) -> list[BacktestResult]:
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
        results: list[BacktestResult] = []
        for entry in (*rivals, *(e for e in entries if id(e) not in by_case)):
            result = self._result(entry, common if id(entry) in by_case else entry.present, blank)
            if id(entry) in by_case:
                result.rank = len(results) + 1
                if results:
                    self._against_best(result, by_case[id(entry)], by_case[id(rivals[0])])
            if result.missing and not result.error:
                result.warnings.append(self._missing(result, entry))
            results.append(result)
        results[0].warnings[:0] = [*blank.warnings, *self._caveats(entries, results[0].forecasts)]
        return results

    def _few(self, cases: int) -> bool:
        return cases * (1 - self.tau) < _FEW_EXCEEDANCES - 1e-9

    def _against_best(self, result: BacktestResult, own: Floats, best: Floats) -> None:
        # Two routes to the same forecast differ by rounding, which is no evidence.
        same = np.isclose(own, best, rtol=1e-7, atol=0)
        test = diebold_mariano(np.where(same, 0.0, own - best))
        result.tests["diebold_mariano"] = fields(test)
        # With hardly an exceedance the lower forecast wins every case, whatever its merit.
        decisive = not self._few(own.size) or result.exceedances >= _FEW_EXCEEDANCES
        result.worse_than_best = decisive and test.p_value < self.significance

    def _use_best_k(self, entry: Entry) -> None:
        """The k of lowest score, among those that forecast in the most cases."""
        assert entry.by_k is not None and entry.ks is not None
        by_case = self._scores(entry.by_k)
        counts = np.isfinite(by_case).sum(axis=1)
        best = int(np.argmin(np.where(counts == counts.max(), np.nansum(by_case, axis=1), np.inf)))
        at_best = entry.by_k.part(best)
        entry.forecasts, entry.var = at_best.forecasts, at_best.var
        entry.used = np.full(self.losses.size, entry.ks[best])

    def _result(self, entry: Entry, cases: Bools, blank: BacktestResult) -> BacktestResult:
        losses, hits = self.losses[cases], int(np.count_nonzero((self.losses > entry.line)[cases]))
        result = BacktestResult.recast(blank)
        result.k_rule, result.warnings = entry.k_rule, []
        result.working.forecasts = Forecasts(self.when, self.losses, entry.forecasts, entry.var)
        result.forecaster = entry.name
        result.source = "tailcli" if entry.ours else "column"
        result.measure = self.measure.name
        result.forecasts = losses.size
        result.missing = int((~entry.present).sum())
        result.score = number(self._scores(entry)[cases].mean()) if losses.size else None
        result.rank, result.worse_than_best = None, False
        result.exceedances = hits
        result.rejected, result.tests = False, {}
        if not losses.size:
            message = (
                f"{quoted(entry.name)} has no forecast in any case; drop it, or try another --k."
            )
            if entry.var is not None:
                message = (
                    f"{quoted(entry.name)} has no positive shortfall in any case, so it cannot be "
                    "scored. Check the sign of the losses and of the forecasts."
                )
            result.error = Notice("no-forecasts", message)
            return result
        p_value = JUDGES[self.measure].test(
            result, Cases(losses, entry.part(cases), self.tau, self.seed)
        )
        result.rejected = p_value < self.significance
        k = None if entry.used is None else int(np.median(entry.used[cases]))
        result.selected = Record(k=k, score=result.score, exceedances=hits)
        if k is None:
            result.selected["note"] = "no-k"
        result.path = self._path(entry, cases)
        return result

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

    def _missing(self, result: BacktestResult, entry: Entry) -> Notice:
        effect = (
            "no forecaster is scored there" if result.rank else "it is scored apart and not ranked"
        )
        what = (
            "no positive shortfall with its Value-at-Risk"
            if entry.var is not None
            else "no forecast"
        )
        return Notice(
            "missing-forecasts",
            f"{quoted(result.forecaster)} has {what} in {result.missing:,} of "
            f"{self.losses.size:,} cases, so {effect}. Leave it out to score the rest in full.",
        )

    def _caveats(self, entries: list[Entry], cases: int) -> list[Notice]:
        found = []
        prescribed = JUDGES[self.measure].counts_exceptions and is_prescribed(self.tau, cases)
        if self._few(cases) and not prescribed:
            message = (
                f"Only {cases * (1 - self.tau):.1f} losses beyond the {self.tau:g} quantile are "
                f"expected in {cases:,} cases: too few for the tests or the ranking to mean much. "
                "Lower --tau, or use a longer series."
            )
            found.append(Notice("few-exceedances", message))
        if any(entry.k_rule == "hindsight" for entry in entries):
            message = (
                "Each k was chosen with hindsight, on the very cases it is scored on, so the "
                "scores and tests flatter. Use --k auto for what could have been forecast."
            )
            found.append(Notice("hindsight", message))
        return found
