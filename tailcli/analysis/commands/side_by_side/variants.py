"""The other choices of `--sensitivity`: of the data, of k, of the method and of the law."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.model.power_law import plausible_power_law
from ....core.textbook_laws import Gumbel, Lognormal, TextbookLaw
from ....data.frame import Frame
from ....data.period.record import Period
from ....data.preparing.steps import prepared_between
from ....messages import NoEstimateError, amount
from ....spelling import option
from ...fit.law import WholeLaw
from ...fit.method_parts import Measure
from ...fit.methods import METHODS
from ...fit.tails.base import FittedTail
from ...options import Options


class Refit(NamedTuple):
    """The same command on another frame, or with other options."""

    note: str
    frame: Frame
    options: Options


class OtherLaw(NamedTuple):
    note: str
    law: WholeLaw


Choice = Callable[[], Refit | OtherLaw]
"""It raises where the variant cannot be made."""


def _impossible(why: str) -> NoEstimateError:
    return NoEstimateError("no-variant", why)


@dataclass(frozen=True)
class Variants:
    """Those of one fit. `frame` is its column before any filter or declustering."""

    frame: Frame
    tail: FittedTail
    options: Options
    methods: Sequence[str]
    """Those that the command takes."""

    def __iter__(self) -> Iterator[tuple[str, Choice]]:
        yield "without-largest", self._without_largest
        yield "largest-twice", self._largest_twice
        yield "without-latest-year", self._without_latest_year
        yield "first-half", partial(self._half, first=True)
        yield "second-half", partial(self._half, first=False)
        yield "half-k", partial(self._times_k, 0.5)
        yield "double-k", partial(self._times_k, 2)
        for name in self._other_methods():
            yield name, partial(self._by_method, name)
        yield "power-law", self._power_law
        yield ("gumbel", self._gumbel) if self._of_maxima else ("lognormal", self._lognormal)

    # Other data.

    def _losses(self) -> tuple[Frame, Options]:
        """The values of which one may go or come: storms' peaks, where those are fitted."""
        if self.options.decluster is None:
            return self.frame, self.options
        if not self.tail.data.as_recorded:
            raise _impossible("The storms are found after the regression, so each would change.")
        return self.tail.data.frame, replace(self.options, decluster=None)

    def _without_largest(self) -> Refit:
        frame, options = self._losses()
        largest = int(np.argmax(frame.values))
        rows = np.delete(np.arange(frame.size), largest)
        return Refit(f"without {amount(frame.values[largest])}", _of_rows(frame, rows), options)

    def _largest_twice(self) -> Refit:
        frame, options = self._losses()
        if options.filter != "none":
            raise _impossible("A filter's forecast would depend on when the second one came.")
        largest = int(np.argmax(frame.values))
        # At the end, so that the two are not taken for a cluster.
        rows = np.append(np.arange(frame.size), largest)
        return Refit(f"with {amount(frame.values[largest])} twice", _of_rows(frame, rows), options)

    @property
    def _period(self) -> Period | None:
        return self.frame.origin.rows.period if self.frame.origin else None

    def _between(self, start: date | None, end: date | None) -> Refit:
        frame, options, whole = prepared_between(self.frame, start, end), self.options, self._period
        assert whole is not None
        if end and options.filter != "none":
            raise _impossible("The filter would forecast another day.")
        if options.years:
            share = whole.within(start, end, np.array([_inside(whole, start)])).years / whole.years
            options = replace(options, years=options.years * share)
        if trend := self.tail.data.conditioning.facts.get("trend"):
            options = replace(options, in_year=trend["year"])
        return Refit(option("to", end) if end else option("from", start), frame, options)

    def _without_latest_year(self) -> Refit:
        if self._period is None:
            raise _impossible(f"The rows have no dates; name them with {option('date_column')}.")
        last = _day(self._period.last)
        if (last - _day(self._period.first)).days < 365:
            raise _impossible("The record is no longer than a year.")
        day = min(last.day, 28) if last.month == 2 else last.day
        return self._between(None, date(last.year - 1, last.month, day))

    def _half(self, first: bool) -> Refit:
        """By time, or without dates by the order of the rows."""
        if self._period is not None:
            start = _second_half_starts(self._period, self.options.year_start or 1)
            return (
                self._between(None, start - timedelta(1)) if first else self._between(start, None)
            )
        frame, options = self.frame, self.options
        if self.tail.data.study.clustering.ordered:
            raise _impossible("The rows have no dates and are sorted by size.")
        if first and options.filter != "none":
            raise _impossible("The filter would forecast another day.")
        middle = frame.size // 2
        half = frame.take(slice(middle) if first else slice(middle, None))
        if options.years:
            options = replace(options, years=options.years * half.size / frame.size)
        return Refit(f"the {'first' if first else 'last'} {half.size:,} rows", half, options)

    # Another k or method.

    def _times_k(self, factor: float) -> Refit:
        plan = self.tail.plan
        if not plan.estimator.has_k:
            raise _impossible(f"The {plan.method.name} method has no k.")
        k = min(max(int(self.tail.k[0] * factor), 1), self.tail.sample.n - 1)
        options = replace(self.options, method=plan.method.name, k=k, threshold=None)
        note = f"{option('method', plan.method.name)} {option('k', k)}"
        if not plan.adaptive:
            options = replace(options, estimator=plan.estimator.name)
        return Refit(note, self.frame, options)

    @property
    def _of_maxima(self) -> bool:
        blocks, period = self.frame.resampled, self.frame.period
        by_blocks = blocks.aggregate == "max" if blocks else period and period.kind == "maxima"
        return self.tail.takes_maxima or bool(by_blocks)

    def _other_methods(self) -> list[str]:
        """Those of the same measure that are meant for this kind of tail."""
        own, kind = self.tail.plan.method, "heavy" if self.tail.data.study.heavy else "short"
        suited = (
            method.name
            for method in METHODS
            if method.measure is own.measure
            and method.name in self.methods
            and method.name != own.name
            and kind in method.tails
            and (self._of_maxima or method.estimators[0].kind != "maxima")
        )
        return list(dict.fromkeys(suited))

    def _by_method(self, name: str) -> Refit:
        """With its own estimator and interval; at the default's k only if that was given."""
        plain, own = Options(), self.options
        method = next(each for each in METHODS if each.name == name)
        given = own if own.k_is_given and method.estimators[0].has_k else plain
        options = replace(own, method=name, k=given.k, threshold=given.threshold)
        options = replace(options, estimator=None, p=None, tail=plain.tail, bias_reduction=None)
        return Refit(option("method", name), self.frame, replace(options, interval=plain.interval))

    # Another law.

    def _power_law(self) -> OtherLaw:
        study = self.tail.data.study
        # Where the data reject it, it is still shown, and its exceedances say so.
        if (law := study.power_law or plausible_power_law(study.sample, inf)) is None:
            raise _impossible("A power law needs large values that are positive, and not all tied.")
        note = f"index {law.hill:.2f}, from the top {law.k:,}"
        return OtherLaw(note, self.tail.in_unit(law.curve))

    def _values(self) -> Floats:
        if not self.tail.data.as_recorded:
            raise _impossible("It is a law of the values themselves, and not of residuals.")
        return self.tail.data.frame.values

    def _lognormal(self) -> OtherLaw:
        if (values := self._values()).min() <= 0:
            raise _impossible("A lognormal law needs every value to be positive.")
        law = Lognormal.fitted(values, self.tail.data.frame.censored)
        return OtherLaw(f"mu {law.mu:.4g}, sigma {law.sigma:.4g}", _ByDefinition(law))

    def _gumbel(self) -> OtherLaw:
        if self.frame.quiet_maxima:
            raise _impossible("Some blocks have no loss, and so no maximum.")
        law = Gumbel.fitted(self._values())
        note = f"location {amount(law.location)}, scale {amount(law.scale)}"
        return OtherLaw(note, _ByDefinition(law))


class _ByDefinition:
    def __init__(self, law: TextbookLaw) -> None:
        self.survival, self.quantile, self.layer = law.survival, law.quantile, law.layer
        self.tail_mean, self._expectile = law.tail_mean, law.expectile

    def at_level(self, measure: Measure, tail: float) -> Floats:
        if measure.name == "expectile":
            return self._expectile(tail)
        return self.tail_mean(tail) if measure.needs_mean else self.quantile(tail)


def _of_rows(frame: Frame, rows: Ints) -> Frame:
    """In a series, a value more or less is also a step more or less of time observed."""
    period = frame.period
    if period and period.kind != "events" and not frame.storms:
        period = replace(period, years=period.years * rows.size / frame.size)
    return replace(frame.take(rows), period=period)


def _day(moment: np.datetime64) -> date:
    day = moment.astype("M8[D]").item()
    if not isinstance(day, date):
        raise _impossible("The dates lie outside the years 1 to 9999.")
    return day


def _inside(period: Period, start: date | None) -> np.datetime64:
    """A date that lies in the part from `start` on, or in the part up to some end."""
    return period.last if start else period.first


def _second_half_starts(period: Period, year_start: int) -> date:
    """At the start of a year where the record has four, so that no half has part of a season."""
    first, last = _day(period.first), _day(period.last)
    middle = first + (last - first) / 2 + timedelta(1)
    if period.spanned < 4:
        return middle
    starts = (date(year, year_start, 1) for year in (middle.year - 1, middle.year, middle.year + 1))
    return min(starts, key=lambda start: abs(start - middle))
