"""Ranking forecasters on the same cases, and judging each one's calibration."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.scoring import calibration
from ...core.scoring.scores import diebold_mariano, scores
from ...messages import Notice, quoted
from ..result_types import BacktestResult
from ..results import Record, number, records
from ..risk.method_parts import Measure
from ..risk.methods import EXPECTILE

_FEW_EXCEEDANCES = 5
"""The usual least expected count for a chi-square test."""
_INDEPENDENCE_PARTS = 5
"""Independence gets a fifth of the level, so that it and Kupiec's test together keep their size."""


@dataclass
class Entry:
    """A forecaster's forecasts, NaN where it has none."""

    name: str
    forecasts: Floats
    ours: bool = False
    k_rule: str | None = None
    used: Floats | None = None
    """The k of each case."""
    ks: Ints | None = None
    by_k: Floats | None = None
    """The forecasts at each of `ks`."""

    @property
    def present(self) -> Bools:
        return ~np.isnan(self.forecasts)


@dataclass(frozen=True)
class Ranking:
    losses: Floats
    tau: float
    measure: Measure
    significance: float

    def _scores(self, forecasts: Floats) -> Floats:
        """Cases run along the last axis."""
        return scores(self.losses, forecasts, self.tau, 2 if self.measure is EXPECTILE else 1)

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
        by_case = {id(e): self._scores(e.forecasts)[common] for e in rivals}
        rivals.sort(key=lambda e: by_case[id(e)].mean())
        results: list[BacktestResult] = []
        for entry in (*rivals, *(e for e in entries if id(e) not in by_case)):
            result = self._result(entry, common if id(entry) in by_case else entry.present, blank)
            if id(entry) in by_case:
                result.rank = len(results) + 1
                if results:
                    self._against_best(result, by_case[id(entry)], by_case[id(rivals[0])])
            if result.missing and not result.error:
                result.warnings.append(self._missing(result))
            results.append(result)
        results[0].warnings[:0] = [*blank.warnings, *self._caveats(entries, results[0].forecasts)]
        return results

    def _few(self, cases: int) -> bool:
        return cases * (1 - self.tau) < _FEW_EXCEEDANCES - 1e-9

    def _against_best(self, result: BacktestResult, own: Floats, best: Floats) -> None:
        # Two routes to the same forecast differ by rounding, which is no evidence.
        same = np.isclose(own, best, rtol=1e-7, atol=0)
        test = diebold_mariano(np.where(same, 0.0, own - best))
        result.tests["diebold_mariano"] = _fields(test)
        # With hardly an exceedance the lower forecast wins every case, whatever its merit.
        decisive = not self._few(own.size) or result.exceedances >= _FEW_EXCEEDANCES
        result.worse_than_best = decisive and test.p_value < self.significance

    def _use_best_k(self, entry: Entry) -> None:
        """The k of lowest score, among those that forecast in the most cases."""
        assert entry.by_k is not None and entry.ks is not None
        by_case = self._scores(entry.by_k.T)
        counts = np.isfinite(by_case).sum(axis=1)
        best = int(np.argmin(np.where(counts == counts.max(), np.nansum(by_case, axis=1), np.inf)))
        entry.forecasts, entry.used = entry.by_k[:, best], np.full(self.losses.size, entry.ks[best])

    def _result(self, entry: Entry, cases: Bools, blank: BacktestResult) -> BacktestResult:
        losses, forecasts = self.losses[cases], entry.forecasts[cases]
        hits, score = losses > forecasts, None
        if losses.size:
            score = number(self._scores(entry.forecasts)[cases].mean())
        result = replace(
            blank,
            k_rule=entry.k_rule,
            details={},
            warnings=[],
            series={"forecasts": entry.forecasts},
        )
        result.forecaster = entry.name
        result.source = "tailcli" if entry.ours else "column"
        result.measure = self.measure.name
        result.forecasts = losses.size
        result.missing = int((~entry.present).sum())
        result.score = score
        result.rank, result.worse_than_best = None, False
        result.exceedances = int(hits.sum())
        result.rejected, result.tests = False, {}
        if not losses.size:
            message = (
                f"{quoted(entry.name)} has no forecast in any case; drop it, or try another --k."
            )
            result.error = Notice("no-forecasts", message)
            return result
        if self.measure is EXPECTILE:
            self._test_expectile(result, losses, forecasts)
        else:
            self._test_quantile(result, hits)
        k = None if entry.used is None else int(np.median(entry.used[cases]))
        result.selected = Record(k=k, score=score, exceedances=int(hits.sum()))
        if k is None:
            result.selected["note"] = "no-k"
        if entry.by_k is not None and entry.ks is not None and entry.ks.size:
            by_k = entry.by_k.T[:, cases]
            columns = {
                "k": entry.ks,
                "score": self._scores(entry.by_k.T)[:, cases].mean(axis=1),
                "exceedances": (losses > by_k).sum(axis=1),
                "missing": np.isnan(by_k).sum(axis=1),
            }
            result.path = records(
                columns, np.where(columns["missing"], "missing-forecasts", "").tolist()
            )
        return result

    def _test_expectile(self, result: BacktestResult, losses: Floats, forecasts: Floats) -> None:
        test = calibration.identification_test(losses, forecasts, self.tau)
        result.gain_loss_ratio = number(calibration.gain_loss_ratio(losses, forecasts))
        if not result.exceedances:
            result.details["note"] = "no-exceedances"
        result.expected_gain_loss_ratio = self.tau / (1 - self.tau)
        result.rejected = test.p_value < self.significance
        result.tests = {"identification": _fields(test)}

    def _test_quantile(self, result: BacktestResult, hits: Bools) -> None:
        tail = 1 - self.tau
        tests = calibration.coverage_tests(hits, tail)
        smallest = min(tests["kupiec"].p_value, _INDEPENDENCE_PARTS * tests["independence"].p_value)
        result.expected_exceedances = hits.size * tail
        result.traffic_light = calibration.traffic_light(result.exceedances, hits.size, tail)
        result.rejected = smallest < self.significance
        result.tests = {name: _fields(test) for name, test in tests.items()}

    def _missing(self, result: BacktestResult) -> Notice:
        effect = (
            "no forecaster is scored there" if result.rank else "it is scored apart and not ranked"
        )
        return Notice(
            "missing-forecasts",
            f"{quoted(result.forecaster)} has no forecast in {result.missing:,} of "
            f"{self.losses.size:,} cases, so {effect}. Leave it out to score the rest in full.",
        )

    def _caveats(self, entries: list[Entry], cases: int) -> list[Notice]:
        found = []
        if self._few(cases):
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


def _fields(test: calibration.Test) -> dict[str, float | None]:
    return {"statistic": number(test.statistic), "p_value": number(test.p_value)}
