"""The columns of a regression: covariates, categories and time, and the case asked about."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...data.frame import Frame
from ...data.period.calendar_years import decimal_years
from ...messages import NoEstimateError, Notice, UsageError, listing, quoted
from ...spelling import either, option
from ..options import At, Options

_FAR = 2
"""A year is far from the record if it lies over so many of its lengths away."""
_FEWEST_IN_BLOCKS, _FEWEST_BLOCKS = 100, 10
"""A series of so many values is cut into its years, or into this many parts if it has fewer."""


@dataclass(frozen=True)
class Design:
    names: list[str]
    """The names of the covariates' columns. With a trend, time comes after them."""
    matrix: Floats  # (value, column)
    """Centred, and each column in units of its range."""
    centre: Floats
    unit: Floats
    times: Floats | None
    """In years of the calendar, as in 2025.5."""

    @classmethod
    def of(cls, frame: Frame, options: Options) -> "Design":
        columns: dict[str, Floats] = {}
        for name, values in frame.covariates.items():
            if name not in frame.categories:
                columns[name] = values
            # The first category that occurs is the one that the others are set against.
            for code in np.unique(values)[1:] if name in frame.categories else ():
                columns[f"{name}={frame.categories[name][int(code)]}"] = 1.0 * (values == code)
        times = times_of(frame) if options.trend else None
        raw = np.array([*columns.values(), *([] if times is None else [times])]).T
        if not raw.size or not np.ptp(raw, axis=0).all():
            raise collinear(frame)
        centre, unit = raw.mean(axis=0), np.ptp(raw, axis=0)
        return cls(list(columns), (raw - centre) / unit, centre, unit, times)

    def point(self, frame: Frame, at: At, time: float | None) -> Floats:
        wanted = {}
        for name, values in frame.covariates.items():
            if name in frame.categories:
                wanted[f"{name}={_category(name, frame.categories[name], values, at[name])}"] = 1.0
            else:
                wanted[name] = float(at[name])
        raw = [wanted.get(name, 0.0) for name in self.names] + ([] if time is None else [time])
        return np.asarray((np.array(raw) - self.centre) / self.unit)

    def blocks(self, frame: Frame) -> Ints | None:
        """Stretches of time within which the values of a series may depend on each other."""
        if self.times is None or frame.period is None or frame.period.kind != "series":
            return None
        if frame.size < _FEWEST_IN_BLOCKS:
            return None
        count = max(round(frame.period.spanned), _FEWEST_BLOCKS)
        place = (self.times - self.times.min()) / np.ptp(self.times)
        return np.asarray(np.minimum(place * count, count - 1), dtype=np.int64)


def times_of(frame: Frame) -> Floats:
    """The middle of each value's day, month or year, or of the block that it stands for."""
    if frame.dates is None or frame.period is None:
        raise UsageError(
            f"{option('trend', True)} needs the date of each value; give {option('date_column')}."
        )
    half = frame.period.resolution.years / 2
    if frame.resampled:
        return decimal_years(frame.dates + np.timedelta64(1, "D")) - half
    return decimal_years(frame.dates) + half


def year_asked(times: Floats, options: Options) -> int:
    """The year that `--in-year` names, or else the last observed."""
    last = int(times.max() - ((options.year_start or 1) - 1) / 12)
    return options.in_year or last


def middle_of(year: float, options: Options) -> float:
    """In years of the calendar, as `times_of` gives them."""
    return year + ((options.year_start or 1) - 1) / 12 + 0.5


def collinear(frame: Frame) -> NoEstimateError:
    what = (
        f"The covariates {listing(frame.covariates)} are constant, or repeat each other, the dates"
    )
    if not frame.covariates:
        return NoEstimateError(
            "collinear", f"The dates are all one, or fix the values; drop {option('trend', True)}."
        )
    return NoEstimateError("collinear", f"{what} or the losses; drop one.")


def _category(name: str, labels: tuple[str, ...], codes: Floats, asked: float | str) -> str:
    present = [labels[int(code)] for code in np.unique(codes)]
    text = asked if isinstance(asked, str) else f"{asked:g}"
    found = [label for label in present if label == text]
    found = found or [label for label in present if label.casefold() == text.strip().casefold()]
    if not found and not isinstance(asked, str):
        # The command line has read 02 as a number.
        found = [x for x in present if re.fullmatch(r"-?\d+(\.\d*)?", x) and float(x) == asked]
    if len(found) != 1:
        raise NoEstimateError(
            "unknown-category",
            f"No row has {quoted(text)} for {quoted(name)}; choose from {listing(present)}.",
        )
    return found[0]


def in_category(frame: Frame, at: At) -> Frame:
    """The rows of the categories that `--at` names; all of them if it names none."""
    for name in (name for name in frame.categories if name in at):
        labels, codes = frame.categories[name], frame.covariates[name]
        frame = frame.take(codes == labels.index(_category(name, labels, codes, at[name])))
    return frame


def check_case(frame: Frame, options: Options, needed: bool) -> None:
    """`needed` says whether the answer is about one case, or about the residuals."""
    at: Mapping[str, float | str] = options.at or {}
    if (at or options.in_year is not None) and not needed:
        unused = option("at" if at else "in_year")
        raise UsageError(
            "This describes the residuals, whatever the year and the covariates' values; drop "
            f"{unused}."
        )
    if unknown := [name for name in at if name not in frame.covariates]:
        raise UsageError(
            f"{option('at')} names {listing(unknown)}; add it with {option('covariates')} too."
        )
    if needed and (missing := [name for name in frame.covariates if name not in at]):
        how = either(option("at", "NAME=VALUE"), "at={name: value}")
        raise UsageError(f"Give the value to condition on for {listing(missing)}: {how}.")
    for name, value in at.items():
        if name not in frame.categories and (isinstance(value, str) or not np.isfinite(value)):
            raise UsageError(
                f"{quoted(name)} holds numbers, so {option('at')} needs one, not {quoted(value)}."
            )
    if options.spread != "auto" and not (frame.covariates or options.trend):
        raise UsageError(
            f"{option('spread')} says how {option('covariates')} or {option('trend', True)} acts; "
            "add one, or drop it."
        )
    if options.trend and frame.size:
        times_of(frame)


def about_case(frame: Frame, at: At, times: Floats | None, time: float | None) -> list[Notice]:
    found = [
        Notice(
            "covariate-outside",
            f"{quoted(name)} runs from {values.min():g} to {values.max():g}, and the line is "
            f"extended to {at[name]:g}; choose a value in that range.",
        )
        for name, values in frame.covariates.items()
        if name not in frame.categories and not values.min() <= float(at[name]) <= values.max()
    ]
    if times is not None and time is not None:
        away, length = max(time - times.max(), times.min() - time), float(np.ptp(times))
        if away > max(_FAR * length, 1):
            message = (
                f"That year lies {away:,.0f} years outside a record of {length:.3g}, so the figure "
                "rests on the trend staying straight. Treat it as a scenario, or ask for a "
                "nearer one."
            )
            found.append(Notice("far-extrapolation", message))
    return found
