"""How a message names an option: as a Python keyword, or as a flag of the command line.

The library names an option once, by its keyword, as in `option("transform", "negate")`. That reads
`transform="negate"`, unless the command line is running, where it reads `--transform negate`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_FLAGS = {
    "covariates": "covariate",
    "forecasts": "forecast-column",
    "shortfalls": "shortfall-column",
}
"""The flags that are not their keyword with hyphens."""
_SLICE = "a slice of the dates"
_IN_PANDAS = {
    "date_column": "an index of dates",
    "where": "a filter of the rows",
    "by": "pandas' groupby",
    "sum_by": "pandas' groupby and sum",
    "resample": "pandas' resample",
    "aggregate": "an aggregation in pandas",
    "column": "the columns passed",
    "na_value": "NaN in its place",
    "plot": "a plot of the path",
}
"""What a Python user does in place of an option that only the command line has."""

_front_ends: list[str] = []
"""Not empty while the command line runs. Its threads and its helper processes see this too."""
_places: list[Callable[[str], str]] = []
"""While a command runs: for a flag, "" if the command has it, and else where to find it."""


@contextmanager
def as_flags() -> Iterator[None]:
    """Within this, options are spelt as on the command line."""
    _front_ends.append("cli")
    try:
        yield
    finally:
        _front_ends.pop()


@contextmanager
def in_command(place_of: Callable[[str], str]) -> Iterator[None]:
    """Within this, advice that names an option of another command says which that is."""
    _places.append(place_of)
    try:
        yield
    finally:
        _places.pop()


class Given(NamedTuple):
    """An option, perhaps with its value. As text, it is spelt for the front end that is running."""

    name: str
    value: object = None

    @property
    def flag(self) -> str:
        name = _FLAGS.get(self.name, self.name.replace("_", "-"))
        if self.value is None or isinstance(self.value, bool):
            return f"--{'no-' * (self.value is False)}{name}"
        return f"--{name} {self.value}"

    @property
    def keyword(self) -> str:
        if self.name in ("from", "to"):
            return _SLICE if self.value is None else f"{_SLICE} {self.name} {self.value}"
        if self.name in _IN_PANDAS:
            return _IN_PANDAS[self.name]
        if self.value is None:
            return f"`{self.name}`"
        text = isinstance(self.value, str) and not _is_number(self.value)
        return f'{self.name}="{self.value}"' if text else f"{self.name}={self.value}"

    def __str__(self) -> str:
        if not _front_ends:
            return self.keyword
        return self.flag + (_places[-1](self.flag.split()[0]) if _places else "")


def _is_number(text: str) -> bool:
    """Whether a value is a number that a message has formatted already."""
    try:
        float(text)
    except ValueError:
        return False
    return True


def option(name: str, value: object = None) -> str:
    """The option of this keyword, as the reader would write it. True and False suit a switch."""
    return str(Given(name, value))


def date_window(joined_by: str) -> str:
    """The two options that keep the rows between two dates, joined by "and" or by "or"."""
    return either(f"--from {joined_by} --to", _SLICE)


def either(on_command_line: str, in_python: str) -> str:
    """For advice that differs by more than the spelling of an option."""
    return on_command_line if _front_ends else in_python
