"""One forecaster's forecasts at one level."""

from dataclasses import dataclass, replace

import numpy as np

from ....core.arrays import Bools, Floats, Ints


@dataclass
class Entry:
    """NaN marks a case without a forecast. Cases run along the last axis."""

    name: str
    forecasts: Floats
    var: Floats | None = None
    """The Value-at-Risk that goes with a shortfall."""
    ours: bool = False
    k_rule: str | None = None
    used: Floats | None = None
    """The k of each case."""
    ks: Ints | None = None
    by_k: "Entry | None" = None
    """The forecasts at each of `ks`, one row for each."""

    @classmethod
    def of_pair(cls, name: str, shortfall: Floats, var: Floats) -> "Entry":
        """The score of a pair needs both, and a positive shortfall."""
        usable = (shortfall > 0) & ~np.isnan(var)
        return cls(name, np.where(usable, shortfall, np.nan), np.where(usable, var, np.nan))

    @property
    def present(self) -> Bools:
        return ~np.isnan(self.forecasts)

    @property
    def line(self) -> Floats:
        """What a loss must be above to count as an exceedance."""
        return self.forecasts if self.var is None else self.var

    def part(self, which: Bools | slice | int) -> "Entry":
        """Along the first axis."""
        var = None if self.var is None else self.var[which]
        return replace(self, forecasts=self.forecasts[which], var=var)

    def of_cases(self, kept: Bools) -> "Entry":
        var, used = (None if x is None else x[..., kept] for x in (self.var, self.used))
        by_k = self.by_k and self.by_k.of_cases(kept)
        return replace(self, forecasts=self.forecasts[..., kept], var=var, used=used, by_k=by_k)
