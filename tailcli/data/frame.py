"""Named columns of equal length, as the analyses receive them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..messages import Notice

Floats = NDArray[np.float64]
Times = NDArray[np.datetime64]
Positions = NDArray[np.int64]


@dataclass(frozen=True)
class Frame:
    """NaN marks a missing cell. `rows` holds each row's place in the input once rows have moved."""

    losses: dict[str, Floats]
    covariates: dict[str, Floats] = field(default_factory=dict)
    forecasts: dict[str, Floats] = field(default_factory=dict)
    dates: Times | None = None
    rows: Positions | None = None
    instants: Times | None = None
    """The dates in UTC, if they carry a zone. `dates` are the local ones."""
    group: str | None = None
    dropped: int = 0
    notices: tuple[Notice, ...] = ()
    transform: str = "none"
    """The one that has been applied, so that no warning asks for it again."""

    @property
    def name(self) -> str:
        return ", ".join(self.losses)

    @property
    def values(self) -> Floats:
        """The first loss column."""
        return next(iter(self.losses.values()))

    @property
    def moments(self) -> Times | None:
        """What puts the rows in order."""
        return self.dates if self.instants is None else self.instants

    @property
    def size(self) -> int:
        return self.values.size

    def map(self, change: Callable[[Floats], Floats]) -> "Frame":
        """Apply a function to every numeric column."""
        losses, covariates, forecasts = (
            {name: change(values) for name, values in columns.items()}
            for columns in (self.losses, self.covariates, self.forecasts)
        )
        return replace(self, losses=losses, covariates=covariates, forecasts=forecasts)

    def take(self, which: slice | Positions | NDArray[np.bool_]) -> "Frame":
        """The rows picked by a slice, a mask or positions."""
        return replace(
            self.map(lambda values: values[which]),
            dates=None if self.dates is None else self.dates[which],
            instants=None if self.instants is None else self.instants[which],
            rows=None if self.rows is None else self.rows[which],
        )

    def each_loss(self) -> list["Frame"]:
        return [replace(self, losses={name: values}) for name, values in self.losses.items()]

    def first_undated(self) -> int | None:
        """The first row that has a loss and no date."""
        if self.dates is None:
            return None
        lossless = np.logical_and.reduce([np.isnan(x) for x in self.losses.values()])
        undated = np.isnat(self.dates) & ~lossless
        return int(np.argmax(undated)) if undated.any() else None

    def complete(self) -> "Frame":
        """Without the rows that lack a loss or a covariate; they are counted in `dropped`."""
        gaps = [np.isnan(v) for v in (*self.losses.values(), *self.covariates.values())]
        missing = gaps[0] if len(gaps) == 1 else np.logical_or.reduce(gaps)
        if not (count := int(np.count_nonzero(missing))):
            return self
        return replace(self.take(~missing), dropped=self.dropped + count)
