"""Forecasts over a moving window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.tail_fit import TailFit
from ...fit.method_parts import Estimator
from ...options import Execution, Options
from .entry import Entry
from .forecasters import Forecaster
from .stacking import Window, one_by_one, stacked

if TYPE_CHECKING:
    from ....core.series.garch import ArmaGarch

_VALUES_AT_ONCE, _WORTH_STACKING, _SHARES = 1 << 17, 16, 32
"""A batch of windows should fit the processor's cache, hold enough of them to save time, and leave
the cores enough batches to share. They change no figure."""


@dataclass
class Rolling:
    """Every forecast uses values before its own period, and no others."""

    series: Floats
    window: int
    expanding: bool
    refit: int
    options: Options
    execution: Execution
    steps: int = 1
    """Each forecast is for the sum of so many values."""
    sums: Floats | None = None
    """With several steps: each sum by its first value, and NaN where it would cross a gap."""
    unconverged: int = 0

    @property
    def _cases(self) -> range:
        return range(self.series.size - self.window)

    def _past(self, case: int) -> Floats:
        return self.series[0 if self.expanding else case : case + self.window]

    def _filters(self) -> "list[ArmaGarch | None]":
        """The one in force from each refit on. A fit that fails leaves the last one in force."""
        from ....core.series.garch import fit_arma_garch

        def fit(case: int) -> "tuple[ArmaGarch, bool] | None":
            return fit_arma_garch(self._past(case)) if np.ptp(self._past(case)) > 0 else None

        in_force: list[ArmaGarch | None] = [None]
        for found in self.execution.share_out(fit, self._cases[:: self.refit]):
            self.unconverged += bool(found and not found[1])
            in_force.append(found[0] if found and found[1] else in_force[-1])
        return in_force[1:]

    def _forecasts(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints
    ) -> tuple[Floats, Floats]:
        """By (forecaster, level, figure, case, k); and the rule's k by (forecaster, case)."""
        kinds = sorted({forecaster.filtered for forecaster in chosen})
        filters = self._filters() if True in kinds else []
        shape = len(chosen), len(taus), 2 if any(each.var_plan for each in chosen) else 1
        run_forwards = self.steps > 1 and True in kinds
        kinds = [filtered for filtered in kinds if not (filtered and run_forwards)]
        stacks = self._stacks(chosen, ks)

        def blank(cases: int) -> tuple[Floats, Floats]:
            values = np.full((*shape, cases, 1 + ks.size), np.nan)
            return values, np.full((len(chosen), cases), np.nan)

        def one_batch(cases: range) -> tuple[Floats, Floats]:
            values, used = blank(len(cases))
            for filtered in kinds:
                windows, location, scale = self._windows(cases, filters if filtered else None)
                for own, window in stacked(windows) if stacks else one_by_one(windows):
                    for i, fit in self._fits(window, chosen, filtered, ks):
                        used[i, own] = fit.k if stacks else fit.k[0]
                        made = [chosen[i].forecast(fit, tau) for tau in taus]
                        figures = np.reshape(made, (*shape[1:], len(own), -1))
                        values[i][..., own, :] = location[own] + scale[own] * figures
            return values, used

        batches = self._batches(stacks) if kinds else []
        values, used = blank(len(self._cases))
        for cases, found in zip(batches, self.execution.share_out(one_batch, batches), strict=True):
            values[..., cases, :], used[:, cases] = found
            self.execution.report(cases.stop, len(self._cases))
        if run_forwards:
            self._run_forwards(chosen, taus, filters, values, used)
        values[~np.isfinite(values)] = np.nan
        return values, used

    def _run_forwards(
        self,
        chosen: Sequence[Forecaster],
        taus: Sequence[float],
        filters: "Sequence[ArmaGarch | None]",
        values: Floats,
        used: Floats,
    ) -> None:
        """Fill in the filtered forecasters. The residuals' law is fitted anew with the filter."""
        from ....core.series.paths import Paths
        from .ahead import PATHS, forecasts_ahead

        paths, no_ks = (
            Paths.drawn(self.steps, PATHS, self.options.seed),
            np.empty(0, dtype=np.int64),
        )

        def one_filter(first: int) -> list[tuple[int, int, Floats]]:
            cases, model = self._cases[first : first + self.refit], filters[first // self.refit]
            windows, location, scale = self._windows(cases, filters)
            if model is None or 0 not in windows:
                return []
            ((_, window),), starts = one_by_one({0: windows[0]}), (location[:, 0], scale[:, 0])
            return [
                (i, int(fit.k[0]), forecasts_ahead(chosen[i], fit, model, starts, taus, paths))
                for i, fit in self._fits(window, chosen, True, no_ks)
            ]

        firsts = self._cases[:: self.refit]
        for first, found in zip(firsts, self.execution.share_out(one_filter, firsts), strict=True):
            cases = slice(first, first + self.refit)
            for i, k, figures in found:
                values[i, ..., cases, 0], used[i, cases] = figures, k
            self.execution.report(first, len(self._cases))

    def _stacks(self, chosen: Sequence[Forecaster], ks: Ints) -> bool:
        """Whether the windows are fitted side by side: see `core.stack`."""
        plain = self.options.k_rule == "auto" and not (ks.size or self.expanding)
        short = self.window * _WORTH_STACKING <= _VALUES_AT_ONCE
        able = all(each.plan.estimator.takes_stack for each in chosen)
        # Without a tail to fit, sorting the windows into stacks costs more than it saves.
        return plain and short and able and any(each.has_k for each in chosen)

    def _batches(self, stacks: bool) -> list[range]:
        shared = max(len(self._cases) // _SHARES, _WORTH_STACKING)
        size = min(shared, _VALUES_AT_ONCE // self.window) if stacks else 1
        return [self._cases[first : first + size] for first in self._cases[::size]]

    def _windows(
        self, cases: range, filters: "Sequence[ArmaGarch | None] | None"
    ) -> tuple[dict[int, Floats], Floats, Floats]:
        """The values to fit, by their case's place in the batch, if there are any; and the location
        and the scale, (case, 1), that turn a figure of those into one of the next loss."""
        windows, location, scale = {}, np.zeros((len(cases), 1)), np.ones((len(cases), 1))
        for place, case in enumerate(cases):
            past = self._past(case)
            if filters is not None:
                if (model := filters[case // self.refit]) is None:
                    continue
                past, location[place], scale[place] = model.standardise(past)
            elif self.sums is not None:
                # Those that lie wholly within the window.
                past = self.sums[
                    0 if self.expanding else case : case + self.window - self.steps + 1
                ]
                past = past[~np.isnan(past)]
            if past.size > 1 and np.isfinite(past).all():
                windows[place] = past
        return windows, location, scale

    def entries(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints, rule: str
    ) -> dict[float, list[Entry]]:
        """At each level, each forecaster's forecasts: by the rule for k, and at each of `ks`."""
        values, used = self._forecasts(chosen, taus, ks)

        def entry(i: int, j: int) -> Entry:
            name, (first, *var) = chosen[i].name, values[i, j].transpose(0, 2, 1)
            every_k = Entry.of_pair(name, first, var[0]) if var else Entry(name, first)
            plain = replace(every_k.part(0), ours=True)
            if not chosen[i].has_k:
                return plain
            by_k = every_k.part(slice(1, None))
            return replace(plain, k_rule=rule, used=used[i], ks=ks, by_k=by_k)

        return {tau: [entry(i, j) for i in range(len(chosen))] for j, tau in enumerate(taus)}

    def _fits(
        self, window: Window, chosen: Sequence[Forecaster], filtered: bool, ks: Ints
    ) -> Iterator[tuple[int, TailFit]]:
        """The forecasters that have a fit. Those that can share one do."""
        fits: dict[tuple[Estimator, bool], TailFit | None] = {}
        for i, forecaster in enumerate(chosen):
            if forecaster.filtered == filtered:
                key = forecaster.plan.estimator, forecaster.plan.reduce_bias
                if key not in fits:
                    fits[key] = window.fit(forecaster.plan, self.options, ks)
                if fit := fits[key]:
                    yield i, fit
