"""Forecast comparison (Daouia, Padoan and Stupfler, section 4) and calibration."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from ..core.arrays import Ints
from ..data.arrays import as_frame
from ..data.frame import Frame
from ..data.series import date_text
from ..messages import NoEstimateError, UsageError
from .catalog import ADAPTIVE, BACKTEST_MEASURES, FILTERED
from .conditioning import FEWEST_FOR_FILTER
from .estimate import blank_result
from .forecasters import Forecaster, Rolling, forecasters
from .league import Entry, League
from .measures import Levels, checked
from .options import Options, levels, require_choice
from .results import Results
from .study import SMALLEST_K, Study

_DEFAULT_TAU, _DEFAULT_WINDOW, _DEFAULT_REFIT = 0.99, 1000, 25
_SMALLEST_WINDOW = 20
_HINDSIGHT_KS = 75
_MOST_FORECASTS = 200_000_000


class Backtest:
    """Checks the options once; `run` then serves each column and group."""

    def __init__(
        self,
        *,
        measure: str = "expectile",
        tau: Levels = None,
        window: int | None = None,
        expanding: bool = False,
        forecaster: Iterable[str] | str | None = None,
        refit: int | None = None,
        k: int | str = "auto",
        **shared: Any,
    ) -> None:
        require_choice("measure", measure, BACKTEST_MEASURES)
        self.measure, self.window, self.expanding, self.refit = measure, window, expanding, refit
        self.taus = levels("tau", _DEFAULT_TAU if tau is None else tau)
        self.hindsight = k == "hindsight"
        self.options = Options(k="auto" if self.hindsight else k, **shared)
        if unused := set(shared) - {
            "threshold",
            "k_range",
            "path",
            "ci",
            "p",
            "bias_reduction",
            "filter",
            "seed",
            "progress",
        }:
            raise UsageError(f"A backtest has no {min(unused)} option; choose with forecaster.")
        names = [forecaster] if isinstance(forecaster, str) else list(forecaster or ())
        self.named = forecasters(names, measure, self.options)
        filtered = self.options.filter != "none" or any(f.filtered for f in self.named)
        self.smallest = FEWEST_FOR_FILTER if filtered else _SMALLEST_WINDOW
        if window is not None and not (isinstance(window, Integral) and window >= self.smallest):
            raise UsageError(f"--window must be a whole number of at least {self.smallest}.")
        if refit is not None and not (filtered and isinstance(refit, Integral) and refit >= 1):
            raise UsageError(
                f"--refit takes a positive number of periods, and needs --filter arma-garch or a "
                f"forecaster that ends in {FILTERED}."
            )
        if self.options.p is not None and not any(f.plan.estimator == "lp" for f in self.named):
            raise UsageError("--p belongs to the Lp forecaster; add --forecaster lp, or drop --p.")
        self.sets_k = k != "auto" or self.options.k_is_given or self.options.k_range is not None
        if self.sets_k and self.named and not any(f.plan.estimator for f in self.named):
            raise UsageError("The empirical forecaster has no k; drop the options that set it.")

    def run(self, frame: Frame) -> Results:
        own = bool(self.named or self.window or not frame.forecasts)
        tuned = self.sets_k or self.expanding or self.options.filter != "none"
        if not own and (tuned or self.options.bias_reduction is not None):
            raise UsageError(
                "--forecast-column alone fits nothing; add --window or --forecaster to compare it "
                "with ours, or drop the options about fitting."
            )
        start = (self.window or min(_DEFAULT_WINDOW, frame.size // 2)) if own else 0
        try:
            with np.errstate(all="ignore"):
                return self._run(frame, start)
        except NoEstimateError as problem:
            details = {"forecaster": None, "measure": self.measure}
            return Results(
                blank_result(frame, tau=tau, details=details, error=problem.notice)
                for tau in self.taus
            )

    def _run(self, frame: Frame, start: int) -> Results:
        series, ours = frame.values, bool(start or not frame.forecasts)
        Study(series).require(max(start, self.smallest) + 2 if ours else 2)
        if ours and start < self.smallest:
            raise NoEstimateError(
                "too-few-values",
                f"Half of {frame.size} values is too short a window; give --window.",
            )
        chosen, tail = self._forecasters(series[:start]) if ours else ([], None)
        ks = self._ks(start, len(chosen) * len(self.taus) * (frame.size - start))
        rolling = Rolling(series, start, self.expanding, self.refit or _DEFAULT_REFIT, self.options)
        values, used = rolling.run(chosen, self.taus, ks) if chosen else (np.empty(0), np.empty(0))
        when = (
            np.arange(start, frame.size) + 1
            if frame.dates is None
            else date_text(frame.dates)[start:]
        )
        rule = "hindsight" if self.hindsight else self.options.k_rule
        results = Results()
        for j, tau in enumerate(self.taus):
            entries = [Entry(name, x[start:]) for name, x in frame.forecasts.items()]
            for i, f in enumerate(chosen):
                entry = Entry(f.name, values[i, j, :, 0], ours=True)
                if f.plan.estimator:
                    entry.k_rule, entry.used, entry.ks, entry.by_k = (
                        rule,
                        used[i],
                        ks,
                        values[i, j, :, 1:],
                    )
                entries.append(entry)
            league = League(series[start:], tau, self.measure, 1 - self.options.ci)
            ranked = league.rank(entries, blank_result(frame, tau=tau, tail=tail))
            for result in ranked:
                result.details |= {"window": start or None, "expanding": self.expanding}
                result.series |= {"when": when, "losses": series[start:]}
                result.path = result.path if self.options.path else []
            if rolling.unconverged:
                ranked[0].warn(
                    "filter-not-converged",
                    f"{rolling.unconverged} ARMA-GARCH fits did not converge, and the previous one "
                    "was kept each time; try a longer --window.",
                )
            results += ranked
        return results

    def _forecasters(self, first_window: Any) -> tuple[list[Forecaster], str]:
        """Those named, or the set that suits the first window: later data must not decide."""
        study = Study(first_window)
        heavy = study.can_be_heavy and study.tail_check.kind == "heavy"
        tail = "heavy" if heavy else "short"
        scans_k = self.hindsight or self.options.k_range is not None
        names = [ADAPTIVE, tail] if self.options.adaptive and not scans_k else [tail]
        return self.named or forecasters(names, self.measure, self.options), tail

    def _ks(self, window: int, forecasts: int) -> Ints:
        """The fixed k at which to score, beside the rule's own."""
        ks = np.array(self.options.k_range or (), dtype=np.int64)
        if self.hindsight and not ks.size:
            ks = np.arange(SMALLEST_K, window // 4 + 1)
            ks = ks[:: -(-ks.size // _HINDSIGHT_KS)]
        largest = max(ks.max(initial=0), 0 if isinstance(self.options.k, str) else self.options.k)
        if window and largest >= window:
            raise UsageError(f"k = {largest} does not fit a window of {window}; lower it.")
        if forecasts * ks.size > _MOST_FORECASTS:
            raise UsageError("That is too many forecasts to hold; give --k-range a larger step.")
        return ks


def backtest(values: Any, tau: Levels = None, *, forecasts: Any = None, **options: Any) -> Results:
    """Score one-step forecasts, rank the forecasters and test their calibration.

    Parameters
    ----------
    values : array_like or pandas.Series
        Losses, oldest first.
    tau : float or sequence of float, default 0.99
    forecasts : array_like, mapping or pandas.DataFrame, optional
        Your own forecasts, each on the row of the loss it predicts.
    **options
        ``measure``, ``window``, ``expanding``, ``forecaster``, ``refit``, ``k`` and so on.

    Returns
    -------
    Results
        One per forecaster and level, best first. ``result.series["forecasts"]`` has the forecasts.
    """
    frame = as_frame(values, options.pop("transform", "none"), forecasts=forecasts)
    return checked(Backtest(tau=tau, **options).run(frame))
