"""Numbers that stand for a missing value, such as -99.99 or 9999999."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...messages import InputError, Notice, quoted
from ...spelling import option
from ..arrays import Floats
from ..frame import thinned

_FEWEST = 3
_FILL_VALUES = 1e20
_LEAST_LONE, _APART = 99.9, 5
"""Even one value is a likely code if it is this large, and this many times the next."""
_INNER_CODES = np.array([sign * (10.0**n - 1) for n in range(4, 10) for sign in (1, -1)])
_NEAR, _PILE = 0.05, 5
"""Inside the range, a code is `_PILE` times as frequent as all values within `_NEAR` of it."""


def looks_like_code(value: float) -> bool:
    """Two or more nines, or one of the huge fill values of scientific formats."""
    text = f"{abs(value):.7g}" if abs(value) < 1e6 else f"{abs(value):.2f}".rstrip("0").rstrip(".")
    return abs(value) >= _FILL_VALUES or re.fullmatch(r"9{2,}(\.9+)?|9\.9{3,}", text) is not None


class End(NamedTuple):
    """The two outermost distinct values at one end of a column, with their counts."""

    value: float
    times: int
    nearest: float
    nearest_times: int


def coded_ends(values: Floats) -> Iterator[End]:
    """The ends of the column whose outermost value looks like a code."""
    for end, inward in ((values.min(), np.min), (values.max(), np.max)):
        if looks_like_code(end) and (rest := values[values != end]).size:
            nearest = float(inward(rest))
            yield End(
                float(end), values.size - rest.size, nearest, int(np.count_nonzero(rest == nearest))
            )


def _piles(
    ends: Iterable[End], some: Floats, count: Callable[[float], int]
) -> Iterator[tuple[float, int]]:
    for end in ends:
        piled = end.times >= _FEWEST and end.times > 2 * end.nearest_times
        if piled or (abs(end.value) >= _LEAST_LONE and end.nearest / end.value < 1 / _APART):
            yield end.value, end.times
    for code in _INNER_CODES[(some.min() < _INNER_CODES) & (some.max() > _INNER_CODES)].tolist():
        if (times := np.count_nonzero(some == code)) >= 2 * _FEWEST:
            near = np.count_nonzero(np.abs(some / code - 1) < _NEAR) - times
            if times > _PILE * near:
                yield code, count(code)


def about_codes(name: str, values: Floats) -> Iterator[Notice]:
    if values.size:
        yield from about_piles(
            name,
            coded_ends(values),
            thinned(values),
            lambda code: int(np.count_nonzero(values == code)),
        )


def about_piles(
    name: str, ends: Iterable[End], some: Floats, count: Callable[[float], int]
) -> Iterator[Notice]:
    """`some` are evenly spaced values, and `count` counts one value in the whole column."""
    for value, times in _piles(ends, some, count):
        yield Notice(
            "missing-code",
            f"{quoted(name)} is {value:.12g} in {times:,} row{'s' * (times > 1)}. That is likely a "
            "code for a missing value, but it counts as data. If it is one, add "
            f"{option('na_value', format(value, '.12g'))}.",
        )


def blank_codes(values: Floats, marks: Iterable[str], single: bool = False) -> Floats:
    """NaN in place of each value that equals a mark, however the two are spelt or stored.

    In single precision -99.99 is -99.989998, which no loss is, so that matches in any column. But
    99999999 is 100000000, which matches only if the values are stored as `single`.
    """
    for mark in marks:
        with suppress(ValueError), np.errstate(over="ignore"):
            code = float(mark.replace("\u2212", "-").replace(",", "."))
            rounded = float(np.float32(code))
            could_be_loss = rounded.is_integer() and abs(rounded) < _FILL_VALUES
            rounded = code if could_be_loss and not single else rounded
            values[(values == code) | (values == rounded)] = np.nan
    return values


def no_value(place: str, name: str) -> InputError:
    """For an empty cell under `--missing error`."""
    return InputError(
        f"{place}: column {quoted(name)} has no value. Fill it in, or use "
        f"{option('missing', 'drop')}."
    )
