"""The size of a claim, the count of a year, and the share of an amount that one party pays."""

from dataclasses import dataclass
from math import inf, log1p
from typing import NamedTuple, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Real

Complex = NDArray[np.complex128]


class Severity(Protocol):
    """Laws of a claim's size. The last axis of every array runs over these curves."""

    def layer(self, low: Real, high: Real) -> Floats:
        """The mean of the part of a claim between two amounts."""

    def quantile(self, tail: Real) -> Floats: ...


def curves_in(claims: Severity) -> int:
    """It reads only the far tail, which a streamed sample has kept."""
    return claims.quantile(np.array([1e-15])).size


class Count(NamedTuple):
    """A year's number of claims, whose variance is mean + contagion mean^2.

    So the contagion is 0 for a Poisson count, positive for a negative binomial one, and -1 / mean
    for one that is fixed.
    """

    mean: Real
    contagion: Real = 0.0
    """Like the mean, it may differ from curve to curve; it is then positive throughout."""
    persistence: Real = 1.0
    """For the values of a series: how many times their sum varies more than if independent."""

    def of(self, curves: Ints | int) -> "Count":
        """The count that goes with each of these curves."""
        return Count(*(np.take(x, curves) if np.ndim(x) else x for x in self))

    def log_pgf(self, shifted: Complex) -> Complex:
        """The log of the probability generating function at 1 + `shifted`."""
        if not np.any(self.contagion):
            return self.mean * shifted
        x = -self.contagion * self.mean * shifted
        # NumPy's complex log1p loses the digits of a small x.
        size = np.log1p(np.maximum(2 * x.real + x.real**2 + x.imag**2, 1e-16 - 1)) / 2
        return np.asarray((size + 1j * np.arctan2(x.imag, 1 + x.real)) / -self.contagion)

    def chance_of_any(self, rate: Floats) -> Floats:
        """The chance of at least one claim in a year, of a kind that comes at this yearly rate."""
        if not np.any(self.contagion):
            return -np.expm1(-rate)
        return -np.expm1(-np.log1p(np.maximum(self.contagion * rate, -1)) / self.contagion)

    def claim_tail(self, chance: float) -> Floats:
        """The tail probability of the claim that a year's largest exceeds with this chance."""
        rate = -log1p(-chance)
        if np.any(self.contagion):
            return np.asarray(np.expm1(self.contagion * rate) / self.contagion / self.mean)
        return np.asarray(rate / self.mean)

    def draw(self, rng: "np.random.Generator", years: int) -> NDArray[np.int64]:
        """`mean` and `contagion` are numbers, or have an entry for each of these years."""
        if np.any(self.contagion < 0):
            return np.full(years, round(float(self.mean)))
        mixing = (
            rng.gamma(1 / self.contagion, self.contagion, years) if np.any(self.contagion) else 1.0
        )
        return rng.poisson(self.mean * mixing, years)


@dataclass(frozen=True)
class Share:
    """The part of an amount that falls in these stretches, each a start and an end."""

    stretches: tuple[tuple[float, float], ...] = ((0.0, inf),)

    @classmethod
    def inside(cls, start: float, width: float) -> "Share":
        return cls(((start, start + width),))

    @classmethod
    def outside(cls, start: float, width: float) -> "Share":
        return cls(tuple((a, b) for a, b in ((0.0, start), (start + width, inf)) if a < b))

    def __call__(self, amount: Real) -> Floats:
        parts = (np.clip(amount, start, end) - start for start, end in self.stretches)
        return np.asarray(sum(parts, np.zeros(np.shape(amount))))

    def spans(self, share: Real) -> list[Floats]:
        """How far into each stretch an amount with this share reaches."""
        reached, before = [], 0.0
        for start, end in self.stretches:
            reached.append(start + np.clip(share - before, 0, end - start))
            before += end - start
        return reached

    def amount_for(self, share: Floats) -> Floats:
        """The least amount with this share, or with the largest that there is."""
        amount = np.zeros_like(share)
        for (start, _), reached in zip(self.stretches, self.spans(share), strict=True):
            amount = np.where(reached > start, reached, amount)
        return amount


@dataclass(frozen=True)
class Shared:
    """The severity of a share of each claim."""

    claims: Severity
    share: Share

    def layer(self, low: Real, high: Real) -> Floats:
        if self.share == Share():
            return self.claims.layer(np.maximum(low, 0.0), np.maximum(high, 0.0))
        return np.asarray(sum(map(self._part, *map(self.share.spans, (low, high)))))

    def _part(self, low: Floats, high: Floats) -> Floats:
        """Of a grid, often only a few rows lie in the stretch, and the others are 0."""
        if low.ndim != 2 or low.shape != high.shape:
            return self.claims.layer(low, high)
        wide = np.flatnonzero((low != high).any(axis=1))
        rows = slice(wide[0], wide[-1] + 1) if wide.size else slice(1)
        inside = self.claims.layer(low[rows], high[rows])
        part = np.zeros((len(low), inside.shape[1]))
        part[rows] = inside
        return part

    def quantile(self, tail: Real) -> Floats:
        return self.share(self.claims.quantile(tail))


class Scaled(NamedTuple):
    """Claims that are `factor` times as large, curve by curve."""

    claims: Severity
    factor: Real

    def layer(self, low: Real, high: Real) -> Floats:
        return self.factor * self.claims.layer(low / self.factor, high / self.factor)

    def quantile(self, tail: Real) -> Floats:
        return self.factor * self.claims.quantile(tail)


class Drawn(Severity, Protocol):
    """Many laws of a claim's size, from which some can be taken."""

    def take(self, which: Ints) -> "Drawn": ...


def some_of(claims: Severity, count: Count, curves: Ints) -> tuple[Severity, Count]:
    """These of many drawn curves, each with its count."""
    if isinstance(claims, Scaled):
        factor = np.take(claims.factor, curves) if np.ndim(claims.factor) else claims.factor
        return Scaled(some_of(claims.claims, count, curves)[0], factor), count.of(curves)
    return cast(Drawn, claims).take(curves), count.of(curves)


class Fixed(NamedTuple):
    """Claims that are all of one size."""

    size: float

    def layer(self, low: Real, high: Real) -> Floats:
        return np.asarray(np.minimum(high, self.size) - np.minimum(low, self.size))

    def quantile(self, tail: Real) -> Floats:
        return np.full(np.shape(tail), self.size)
