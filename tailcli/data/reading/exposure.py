"""The exposure of each year, and how it is spread over the time observed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from math import inf
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...messages import InputError, UsageError, listing, quoted
from ...spelling import date_window, option
from ..arrays import Floats
from ..cells.date_parts import qualifier
from ..cells.labels import label_key, plain
from ..frame import Account, Frame
from ..options import ReadOptions
from ..period.calendar_years import CalendarYears

_FORM = "two columns: the year, such as 2025, and its exposure"


class Exposure(NamedTuple):
    years: list[int]
    amounts: list[float]
    """The answer is for the last."""
    groups: "Mapping[str, Exposure] | None" = None
    """If set, each group has its own, and there is none for the whole."""

    def of_group(self, group: str | None) -> "Exposure":
        assert self.groups is not None
        if group is None:
            raise UsageError(
                f"The exposure is given for each group, so name them with {option('by')}."
            )
        found = [x for label, x in self.groups.items() if label == group]
        found = found or [
            x
            for label, x in self.groups.items()
            if plain(label_key(label)) == plain(label_key(group))
        ]
        if not found:
            raise InputError(
                f"The exposure has no rows for group {quoted(group)}, only for "
                f"{listing(self.groups)}. Add its years, or leave it out with {option('where')}."
            )
        return found[0]

    def year_asked(self, wanted: int | None) -> int:
        """The year of a trend's answer, if there is an exposure for it; else the last."""
        known = dict(zip(self.years, self.amounts, strict=True))
        return wanted if wanted and known.get(wanted) else self.years[-1]

    def of(self, observed: CalendarYears, wanted: int | None = None) -> Floats:
        """In each of those years, over that of the year asked about."""
        known = dict(zip(self.years, self.amounts, strict=True))
        years = list(zip(observed.labels.tolist(), observed.shares.tolist(), strict=True))
        if missing := [year for year, share in years if share and year not in known]:
            raise InputError(
                f"The exposure has no row for {missing[0]}, which the losses cover. Add one for "
                f"each such year, or keep fewer years with {date_window('and')}."
            )
        return np.array(
            [known.get(year, 0.0) / known[self.year_asked(wanted)] for year, _ in years]
        )


def as_exposure(given: Any, name: str = "exposure") -> Exposure:
    """From a mapping or a pandas Series by year, from pairs, or from those by group."""
    if isinstance(given, Exposure):
        return given
    if isinstance(given, Mapping) and given and all(hasattr(x, "items") for x in given.values()):
        each = {
            str(group): as_exposure(x, f"{name} of {quoted(group)}") for group, x in given.items()
        }
        return Exposure([], [], each)
    try:
        rows = given.items() if hasattr(given, "items") else given
        pairs = [(year, amount) for year, amount in rows]
    except (TypeError, ValueError):
        pairs = []
    if not pairs or not all(
        isinstance(year, Real) and year in range(1, 10_000) for year, _ in pairs
    ):
        raise InputError(f"{name} must have {_FORM}.")
    years = [int(year) for year, _ in pairs]
    for before, year in zip(years, years[1:], strict=False):
        if year <= before:
            raise InputError(
                f"{name} has {year} after {before}. Give each year once and in rising order: the "
                f"answer is for the last row. For a column of groups, give {option('by')} its name."
            )
    for year, (_, amount) in zip(years, pairs, strict=True):
        if not (
            isinstance(amount, Real) and 0 <= float(amount) < inf and (amount or year < years[-1])
        ):
            raise InputError(f"{name} has the exposure {amount} in {year}; give a positive number.")
    return Exposure(years, [float(amount) for _, amount in pairs])


def _year_and_exposure(header: list[str], path: str) -> tuple[str, str]:
    """By their names where those tell, and else the first and the second of two."""
    names = [name for name in header if name]
    years = [name for name in names if qualifier(name, "year") is not None]
    year = years[0] if len(years) == 1 else next(iter(names), "")
    others = [name for name in names if name != year]
    if len(others) > 1 and len(years) == 1:
        others = [name for name in others if name.strip().lower() == "exposure"]
    if len(others) != 1:
        raise InputError(
            f"{path} must have {_FORM}. Beside further columns, name them year and exposure."
        )
    return year, others[0]


def read_exposure(path: str, options: ReadOptions) -> tuple[Exposure, Account]:
    """It need not be written like the losses, so their options count only if it needs them."""
    plain_options = ReadOptions(by=options.by)
    try:
        return _read(path, plain_options)
    except InputError:
        if not (options.delimiter or options.decimal or options.encoding):
            raise
    with_decimal = replace(plain_options, decimal=options.decimal)
    with suppress(InputError, UsageError):
        return _read(path, with_decimal)
    return _read(
        path, replace(with_decimal, delimiter=options.delimiter, encoding=options.encoding)
    )


def _read(path: str, options: ReadOptions) -> tuple[Exposure, Account]:
    from .load import column_names, load

    header = column_names(path, options)
    by = next((name for name in header if plain(name) == plain(options.by or "\0")), None)
    # With two columns, one that is named like the groups is the year.
    by = by if sum(map(bool, header)) > 2 and qualifier(by or "", "year") is None else None
    names = _year_and_exposure([name for name in header if name != by], path)
    frames, (account,) = load([path], replace(options, columns=names, by=by))

    def of_rows(frame: Frame) -> Exposure:
        rows = np.column_stack(list(frame.losses.values()))
        name = path if by is None else f"{path}, for {quoted(frame.group)},"
        return as_exposure(rows[~np.isnan(rows).all(axis=1)].tolist(), name)

    if by is None:
        return of_rows(frames[0]), account
    return Exposure([], [], {frame.group or "": of_rows(frame) for frame in frames}), account
