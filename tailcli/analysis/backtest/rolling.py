"""One-step forecasts over a moving window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.tail_fit import TailFit
from ...messages import NoEstimateError
from ..column_study import ColumnStudy
from ..options import Options
from ..risk.choose_k import choose_k
from ..risk.method_choice import Plan
from ..risk.method_parts import Estimator
from .entry import Entry
from .forecasters import Forecaster

if TYPE_CHECKING:
    from ...core.series.garch import ArmaGarch


@dataclass
class Rolling:
    """Every forecast uses values before its own period, and no others."""

    series: Floats
    window: int
    expanding: bool
    refit: int
    options: Options
    unconverged: int = 0

    @property
    def _cases(self) -> range:
        return range(self.series.size - self.window)

    def _past(self, case: int) -> Floats:
        return self.series[0 if self.expanding else case : case + self.window]

    def _filters(self) -> "list[ArmaGarch | None]":
        """The one in force from each refit on. A fit that fails leaves the last one in force."""
        from ...core.series.garch import fit_arma_garch

        def fit(case: int) -> "tuple[ArmaGarch, bool] | None":
            return fit_arma_garch(self._past(case)) if np.ptp(self._past(case)) > 0 else None

        in_force: list[ArmaGarch | None] = [None]
        for found in self.options.share_out(fit, self._cases[:: self.refit]):
            self.unconverged += bool(found and not found[1])
            in_force.append(found[0] if found and found[1] else in_force[-1])
        return in_force[1:]

    def _forecasts(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints
    ) -> tuple[Floats, Floats]:
        """By (forecaster, level, case, figure, k); and the rule's k by (forecaster, case)."""
        kinds = sorted({forecaster.filtered for forecaster in chosen})
        filters = self._filters() if True in kinds else []
        figures = 2 if any(forecaster.var_plan for forecaster in chosen) else 1

        def one_case(case: int) -> tuple[Floats, Floats]:
            values = np.full((len(chosen), len(taus), figures, 1 + ks.size), np.nan)
            used = np.full(len(chosen), np.nan)
            for filtered in kinds:
                past, location, scale = self._past(case), 0.0, 1.0
                if filtered:
                    if (model := filters[case // self.refit]) is None:
                        continue
                    past, location, scale = model.standardise(past)
                for i, fit in self._fits(past, chosen, filtered, ks):
                    used[i] = fit.k[0]
                    for j, tau in enumerate(taus):
                        values[i, j] = location + scale * np.array(chosen[i].forecast(fit, tau))
            return values, used

        cases = len(self._cases)
        values = np.empty((len(chosen), len(taus), cases, figures, 1 + ks.size))
        used = np.empty((len(chosen), cases))
        for case, found in enumerate(
            self.options.share_out(one_case, self._cases if chosen else ())
        ):
            values[:, :, case], used[:, case] = found
            if self.options.progress:
                self.options.progress(case + 1, cases)
        values[~np.isfinite(values)] = np.nan
        return values, used

    def entries(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints, rule: str
    ) -> dict[float, list[Entry]]:
        """At each level, each forecaster's forecasts: by the rule for k, and at each of `ks`."""
        values, used = self._forecasts(chosen, taus, ks)

        def entry(i: int, j: int) -> Entry:
            name, (first, *var) = chosen[i].name, values[i, j].transpose(1, 2, 0)
            every_k = Entry.of_pair(name, first, var[0]) if var else Entry(name, first)
            plain = replace(every_k.part(0), ours=True)
            if not chosen[i].plan.fits_tail:
                return plain
            by_k = every_k.part(slice(1, None))
            return replace(plain, k_rule=rule, used=used[i], ks=ks, by_k=by_k)

        return {tau: [entry(i, j) for i in range(len(chosen))] for j, tau in enumerate(taus)}

    def _fits(
        self, past: Floats, chosen: Sequence[Forecaster], filtered: bool, ks: Ints
    ) -> Iterator[tuple[int, TailFit]]:
        """The forecasters that have a fit on this window. Those that can share one do."""
        if not np.isfinite(past).all():
            return
        study, fits = ColumnStudy(past), dict[tuple[Estimator, bool], TailFit | None]()
        for i, forecaster in enumerate(chosen):
            if forecaster.filtered == filtered:
                key = forecaster.plan.estimator, forecaster.plan.reduce_bias
                if key not in fits:
                    fits[key] = self._fit(study, forecaster.plan, ks)
                if fit := fits[key]:
                    yield i, fit

    def _fit(self, study: ColumnStudy, plan: Plan, ks: Ints) -> TailFit | None:
        if not plan.fits_tail:
            return plan.fit(study, np.array([0]))
        try:
            study.require()
            p = plan.power(study, self.options.p)
            k = choose_k(study, plan, self.options, p).k
            return plan.fit(study, np.append(k, ks), p, self.options.threshold)
        except NoEstimateError:
            return None
