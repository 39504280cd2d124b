"""What every file format offers the loader."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import pyarrow as pa

from ...messages import Notice
from ..arrays import Floats


class Selection(NamedTuple):
    """Column positions, by role."""

    losses: list[int]
    covariates: list[int]
    forecasts: list[int]
    shortfalls: list[int]
    by: int | None
    date: int | None
    clock: int | None = None
    extras: Mapping[str, int] = {}
    """Further columns of numbers, by their role in `Frame.extras`."""
    censored: int | None = None
    date_parts: Mapping[str, int] = {}
    """If `date` holds years: that column as "year", and any for the month, the day and so on."""
    claim: int | None = None
    """The labels of `--sum-by`, or else a column that is named like them."""
    categories: tuple[int, ...] = ()
    """The positions of the covariates that hold text."""

    @property
    def numbers(self) -> list[int]:
        roles = (self.losses, self.covariates, self.forecasts, self.shortfalls)
        return [
            *(j for role in roles for j in role if j not in self.categories),
            *self.extras.values(),
        ]

    @property
    def texts(self) -> list[int]:
        roles = (
            self.by,
            self.date,
            self.clock,
            self.censored,
            *self.date_parts.values(),
            self.claim,
            *self.categories,
        )
        return list(dict.fromkeys(j for j in roles if j is not None))


@dataclass
class Contents:
    numbers: dict[int, Floats]
    texts: dict[int, pa.ChunkedArray]
    """For groups, dates and flags."""
    notices: list[Notice] = field(default_factory=list)


class InputTable(Protocol):
    path: str
    names: list[str]
    in_order: bool
    """Whether the rows are known to come as they were written."""

    @property
    def kinds(self) -> list[str]:
        """What each column holds.

        - "number", or "falling" for numbers that could also be dates, newest first;
        - "index" for row numbers, "countdown" for falling ones, "label" for a stored index or key;
        - "date", "stamp" for dates written as numbers, "clock" for times of day;
        - "text", or "timelike" for text that could be dates in a form that is not read.
        """
        ...

    notes: list[str]
    """What was skipped or assumed in reading."""

    def read(self, selection: Selection) -> Contents: ...

    def first_cells(self, column: int) -> list[str]:
        """As text."""
        ...

    def is_empty(self, column: int) -> bool:
        """Whether a column has no value in any row."""
        ...

    def where(self, row: int) -> str:
        """The place of a data row, as the user would look for it."""
        ...
