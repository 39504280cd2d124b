"""What a fitted tail answers with. Every array has one entry for each k of the fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Bounds, Floats, Ints

Reason = tuple[str, Bools | bool]
"""A row's note, and at which k it applies."""


class Ranged(NamedTuple):
    """A figure with its limits."""

    estimate: Floats
    lower: Floats
    upper: Floats

    def map(self, rising: Callable[[Floats], Floats]) -> "Ranged":
        """An increasing function of the figure."""
        return Ranged(*map(rising, self))

    def reciprocal(self) -> "Ranged":
        return Ranged(1 / self.estimate, 1 / self.upper, 1 / self.lower)

    def about(self, other: Floats) -> "Ranged":
        """With another estimate, and the limits widened if need be to hold it."""
        return Ranged(other, np.minimum(self.lower, other), np.maximum(self.upper, other))

    def not_negative(self) -> "Ranged":
        """For a figure that cannot be below 0, whatever its limits were stretched to."""
        return self._replace(lower=np.maximum(self.lower, 0))

    def columns(self, name: str = "") -> dict[str, Floats]:
        """The three arrays, under their names in a row."""
        names = (name, f"{name}_lower", f"{name}_upper") if name else self._fields
        return dict(zip(names, self, strict=True))


@dataclass(frozen=True)
class Estimate:
    """A figure of one loss, with all that the fit can say about it."""

    figure: Ranged
    beyond: Ints
    """How many of the values lie beyond what was asked about."""
    own: Bounds | None = None
    """A named method's own limits, by its best published interval."""
    per_year: Ranged | None = None
    """For a probability or a layer's cost, if the yearly rate is known: the sum over a year."""
    tau: Floats | None = None
    """For an expectile that matches a Value-at-Risk: its own level."""
    distribution_free: bool = False
    """Whether `own` comes from the ranks alone."""
    stretched: bool = False
    """Whether the calibrated limits, at the first k, had to be stretched to hold the estimate."""
    notes: Sequence[Reason] = ()
    predictive: Floats | None = None
    predictive_per_year: Floats | None = None
    """The two figures for the losses to come, where the fit has such."""

    def as_predicted(self) -> "Estimate":
        """With the predictive figures as the estimates. They have no interval of their own."""
        figure = self.figure if self.predictive is None else self.figure.about(self.predictive)
        per_year = self.per_year
        if per_year and self.predictive_per_year is not None:
            per_year = per_year.about(self.predictive_per_year)
        return replace(self, figure=figure, per_year=per_year)

    @property
    def predictive_columns(self) -> dict[str, Floats]:
        both = {
            "predictive_estimate": self.predictive,
            "predictive_per_year": self.predictive_per_year,
        }
        return {name: values for name, values in both.items() if values is not None}

    def map(self, rising: Callable[[Floats], Floats]) -> "Estimate":
        """An increasing function of the figure, such as a change of unit."""
        own = self.own and (rising(self.own[0]), rising(self.own[1]))
        return replace(self, figure=self.figure.map(rising), own=own)
