"""What every file format offers the loader."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol

import pyarrow as pa

from ...messages import Notice
from ..arrays import Floats, Positions

if TYPE_CHECKING:
    from .conditions import Condition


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
    conditions: "tuple[Condition, ...]" = ()
    """Those of `--where`."""
    glanced: Mapping[str, int] = {}
    """Columns that only the warnings look at: "currency", "valuation" and "claim_date"."""

    @property
    def numbers(self) -> list[int]:
        roles = (self.losses, self.covariates, self.forecasts, self.shortfalls)
        return [
            *(j for role in roles for j in role if j not in self.categories),
            *self.extras.values(),
        ]

    def for_batches(self) -> "Selection":
        """Without the claims' labels, and the columns that go with them."""
        currency = {role: j for role, j in self.glanced.items() if role == "currency"}
        return self._replace(claim=None, glanced=currency)

    def without_dropped(
        self,
        cells: pa.ChunkedArray,
        texts: Mapping[int, pa.ChunkedArray],
        rows: Positions | None = None,
    ) -> pa.ChunkedArray:
        """Cells that are yet to be parsed, empty in the rows that `--where` drops by a label.

        So a row that is left out cannot have the file refused. `rows` says which rows they are of.
        """
        if not self.conditions:
            return cells
        from .conditions import blanked

        return blanked(
            cells, [each for each in self.conditions if each.column in texts], texts, rows
        )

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
            *(each.column for each in self.conditions if each.column not in self.numbers),
            *self.glanced.values(),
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
    counts_from_1904: bool
    """Whether a bare number of days starts there, as in some workbooks."""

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

    def is_categorical(self, column: int) -> bool:
        """Whether the file declares that a column holds categories, whatever their labels."""
        ...

    def is_empty(self, column: int) -> bool:
        """Whether a column has no value in any row."""
        ...

    def where(self, row: int) -> str:
        """The place of a data row, as the user would look for it."""
        ...
