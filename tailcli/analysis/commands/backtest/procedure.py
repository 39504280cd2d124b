"""Forecast comparison (Daouia, Padoan and Stupfler, section 4) and calibration."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Integral

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.model.answers import MODEL_VERSION
from ....data.frame import Frame
from ....data.preparing.horizons import overlap_in, running_sums, unbroken
from ....data.preparing.timing import date_text
from ....messages import NoEstimateError, Notice, UsageError
from ....spelling import option
from ...fit.methods import MEASURES, SHORTFALL
from ...names import ADAPTIVE, BACKTEST_MEASURES, FILTERED, RISKMETRICS
from ...options import (
    QUIETLY,
    Execution,
    Levels,
    Options,
    from_keywords,
    is_adaptive,
    levels,
    require_choice,
)
from ...prepare.conditioning import FEWEST_FOR_FILTER
from ...prepare.study import SMALLEST_K, ColumnStudy
from ...results import labels
from ...results.estimates import Measured
from ...results.kinds import BacktestResult
from ...results.result import Results
from ...results.verdicts import Windows
from .basel import days_without_loss, with_lights
from .entry import Entry
from .forecasters import Forecaster, forecasters
from .judges import JUDGES
from .ranking import Ranking
from .rolling import Rolling
from .slips import about_fit, about_overlap
from .supplied import about_supplied, supplied

_DEFAULT_TAU, _DEFAULT_WINDOW, _DEFAULT_REFIT = 0.99, 1000, 25
"""As is usual for daily returns: four years of them, and a new filter about once a month."""
_SHORTFALL_TAU = 0.975
"""Banks hold capital on the shortfall at this level."""
_SMALLEST_WINDOW = 20
"""A floor, not tuned: twice the fewest values that any tail is fitted to."""
_HINDSIGHT_KS = 75
"""How many k hindsight chooses from. It only bounds the time."""
_MOST_FORECASTS = 200_000_000
"""They take 1.6 GB."""


@dataclass(frozen=True, kw_only=True)
class BacktestOptions:
    """Each field is the command-line option of the same name."""

    measure: str = "expectile"
    tau: Levels = None
    window: int | None = None
    expanding: bool = False
    forecaster: Iterable[str] | str | None = None
    refit: int | None = None
    negate_forecasts: bool = False
    k: int | str = "auto"

    @property
    def hindsight(self) -> bool:
        return self.k == "hindsight"


class Backtest:
    """Checks the options once; `run` then serves each column and group."""

    def __init__(
        self, asked: BacktestOptions, options: Options, execution: Execution = QUIETLY
    ) -> None:
        self.execution = execution
        require_choice("measure", asked.measure, BACKTEST_MEASURES)
        self.asked, self.options, self.measure = asked, options, MEASURES[asked.measure]
        usual = _SHORTFALL_TAU if self.measure is SHORTFALL else _DEFAULT_TAU
        self.taus = levels("tau", usual if asked.tau is None else asked.tau)
        names = [asked.forecaster] if isinstance(asked.forecaster, str) else asked.forecaster
        names = list(names or ())
        self.baseline = RISKMETRICS in names
        self.named = forecasters([x for x in names if x != RISKMETRICS], self.measure, options)
        self.filtered = options.filter != "none" or any(f.filtered for f in self.named)
        self.smallest = FEWEST_FOR_FILTER if self.filtered else _SMALLEST_WINDOW
        self.sets_k = asked.k != "auto" or options.k_is_given or options.k_range is not None
        self._check()

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, object]) -> "Backtest":
        """Hindsight is no rule that a single window could follow, so `Options` never sees it."""
        asked = from_keywords(BacktestOptions, keywords)
        rule = "auto" if asked.hindsight else asked.k
        return cls(asked, Options.of({**keywords, "k": rule}), from_keywords(Execution, keywords))

    def _check(self) -> None:
        window, refit = self.asked.window, self.asked.refit
        if window is not None and not (isinstance(window, Integral) and window >= self.smallest):
            raise UsageError(
                f"{option('window')} must be a whole number of at least {self.smallest}."
            )
        if refit is not None and not (self.filtered and isinstance(refit, Integral) and refit >= 1):
            raise UsageError(
                f"{option('refit')} takes a positive number of periods, and needs "
                f"{option('filter', 'arma-garch')} or a forecaster that ends in {FILTERED}."
            )
        if self.options.p is not None and not any(f.plan.estimator.has_power for f in self.named):
            raise UsageError(
                f"{option('p')} belongs to the Lp forecaster; add {option('forecaster', 'lp')}, or "
                f"drop {option('p')}."
            )
        if self.baseline and not self.named and (self.filtered or self.asked.expanding):
            raise UsageError(
                f"{RISKMETRICS} weighs the past in its own way; drop the other options."
            )
        if self.sets_k and (self.named or self.baseline) and not any(f.has_k for f in self.named):
            name = "empirical" if self.named else RISKMETRICS
            raise UsageError(f"The {name} forecaster has no k; drop the options that set it.")

    def run(self, frame: Frame) -> Results[BacktestResult]:
        theirs = supplied(frame, self.measure, self.asked.negate_forecasts)
        own = bool(self.named or self.baseline or self.asked.window or not frame.forecasts)
        tuned = self.sets_k or self.asked.expanding or self.options.filter != "none"
        if not own and (tuned or self.options.bias_reduction is not None):
            raise UsageError(
                f"{option('forecasts')} alone fits nothing; add {option('window')} or "
                f"{option('forecaster')} to compare it with ours, or drop the options about "
                "fitting."
            )
        if frame.horizon and self.filtered and (self.asked.hindsight or self.options.k_range):
            raise UsageError(
                f"With {option('horizon')} a filtered forecaster is simulated, at one k; give "
                f"{option('k')} a number or a rule, and no {option('k_range')}."
            )
        start = (self.asked.window or min(_DEFAULT_WINDOW, frame.size // 2)) if own else 0
        try:
            with np.errstate(all="ignore"):
                return self._run(frame, start, theirs)
        except NoEstimateError as problem:
            about = (
                labels.subject_of(frame),
                labels.Forecaster(forecaster=None),
                Measured(measure=self.measure.name),
            )
            return Results(
                BacktestResult.of(
                    *about, labels.Head(tau=tau), warnings=frame.notices, error=problem.notice
                )
                for tau in self.taus
            )

    def _run(self, frame: Frame, start: int, theirs: list[Entry]) -> Results[BacktestResult]:
        series, ours = frame.values, bool(start or not frame.forecasts)
        ColumnStudy(series).require(max(start, self.smallest) + 2 if ours else 2)
        if ours and start < self.smallest:
            raise NoEstimateError(
                "too-few-values",
                f"Half of {frame.size} values is too short a window; give {option('window')}.",
            )
        steps = frame.horizon.steps if frame.horizon else 1
        if ours and steps > 1 and start < max(2 * steps, self.smallest + steps):
            raise UsageError(
                f"A window of {start:,} is too short for sums of {steps:,}; give a longer "
                f"{option('window')}."
            )
        sums = _forward_sums(frame, steps) if steps > 1 else None
        losses = (series if sums is None else sums)[start:]
        cases, overlap = ~np.isnan(losses), overlap_in(series)
        if cases.sum() < 2:
            raise NoEstimateError(
                "too-few-values", "No two sums follow the window; supply more data."
            )
        chosen, tail = self._forecasters(series[:start]) if ours else ([], None)
        ks = self._ks(start, len(chosen) * len(self.taus) * (frame.size - start))
        refit = self.asked.refit or _DEFAULT_REFIT
        rolling = Rolling(
            series, start, self.asked.expanding, refit, self.options, self.execution, steps, sums
        )
        rule = "hindsight" if self.asked.hindsight else self.options.k_rule
        made = rolling.entries(chosen, self.taus, ks, rule)
        when = np.arange(frame.size) + 1 if frame.dates is None else date_text(frame.dates)
        results = Results[BacktestResult]()
        for tau in self.taus:
            entries = [entry.part(slice(start, None)) for entry in theirs] + made[tau]
            entries += self._baseline(series, start, tau, steps)
            entries = entries if cases.all() else [entry.of_cases(cases) for entry in entries]
            ranking = Ranking(
                when[start:][cases],
                losses[cases],
                tau,
                self.measure,
                1 - self.options.ci,
                self.options.seed,
                bool(self.options.path),
                [labels.subject_of(frame), labels.Head(tau=tau, tail=tail)],
                partial(self._windows, start),
                steps + overlap - 1,
            )
            ranked = ranking.rank(entries)
            if JUDGES[self.measure].counts_exceptions and ranking.overlap == 1:
                unmet = days_without_loss(frame, self.measure, start)
                ranked = [
                    with_lights(r, unmet.get(r.forecaster) if r.source == "column" else None)
                    for r in ranked
                ]
            # What is said of the whole backtest goes with its best forecaster.
            best = ranked[0]
            warnings = [*frame.notices, *ranking.caveats(entries, best.forecasts), *best.warnings]
            warnings += [
                notice for entry in theirs for notice in about_supplied(entry, self.measure)
            ]
            for entry in (entry for entry in entries if not entry.ours):
                first = series[start:][cases]
                warnings += about_fit(
                    entry, ranking.losses, first, tau, self.measure, ranking.overlap
                )
            warnings += about_overlap(frame, overlap)
            if rolling.unconverged:
                message = (
                    f"{rolling.unconverged} ARMA-GARCH fits did not converge, and the previous one "
                    f"was kept each time; try a longer {option('window')}."
                )
                warnings.append(Notice("filter-not-converged", message))
            results += [best.but(warnings=warnings), *ranked[1:]]
        return results

    def _baseline(self, series: Floats, window: int, tau: float, steps: int) -> list[Entry]:
        if not self.baseline:
            return []
        from .riskmetrics import riskmetrics

        return [riskmetrics(series, window, self.measure, tau, steps)]

    def _windows(self, window: int, entry: Entry) -> Windows:
        by_model = entry.ours and (entry.k_rule == "auto" or entry.name.startswith(ADAPTIVE))
        version = MODEL_VERSION if by_model else None
        return Windows(window=window or None, expanding=self.asked.expanding, model_version=version)

    def _forecasters(self, first_window: Floats) -> tuple[list[Forecaster], str]:
        """The forecasters named, or the set that suits the first window, whatever comes later."""
        study = ColumnStudy(first_window)
        heavy = study.can_be_heavy and study.tail_check.kind == "heavy"
        tail = "heavy" if heavy else "short"
        scans_k = self.asked.hindsight or self.options.k_range is not None
        names = [ADAPTIVE, tail] if is_adaptive(self.options) and not scans_k else [tail]
        asked = self.named or self.baseline
        return self.named if asked else forecasters(names, self.measure, self.options), tail

    def _ks(self, window: int, forecasts: int) -> Ints:
        """The fixed k at which to score, beside the rule's own."""
        ks = np.array(self.options.k_range or (), dtype=np.int64)
        if self.asked.hindsight and not ks.size:
            ks = np.arange(SMALLEST_K, window // 4 + 1)
            ks = ks[:: -(-ks.size // _HINDSIGHT_KS)]
        largest = max(ks.max(initial=0), 0 if isinstance(self.options.k, str) else self.options.k)
        if window and largest >= window:
            raise UsageError(f"k = {largest} does not fit a window of {window}; lower it.")
        if forecasts * ks.size > _MOST_FORECASTS:
            raise UsageError(
                f"That is too many forecasts to hold; give {option('k_range')} a larger step."
            )
        return ks


def _forward_sums(frame: Frame, steps: int) -> Floats:
    """Each row's sum with those that follow it; NaN where that would cross a gap or the end."""
    sums = np.full(frame.size, np.nan)
    whole = np.flatnonzero(unbroken(frame, steps))
    sums[whole] = running_sums(frame.values, steps)[whole]
    return sums
