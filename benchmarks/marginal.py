"""Error and coverage of the marginal expected shortfall, on simulated pairs of 2,500 rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import tailcli
from tailcli.core.arrays import Floats

from .common import bounds, generator, parallel, parser, table
from .dependent import NU, gumbel_frechet

N = 2500


@dataclass(frozen=True)
class Law:
    """`part` is the part's value, from the given column's tail probability and a uniform draw."""

    part: Callable[[Floats, Floats], Floats]

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        """Only the order of the given column matters."""
        tail = 1 - rng.random(n)
        return np.column_stack([self.part(tail, rng.random(n)), tail ** (-1 / 3)])

    def truth(self, tail: float) -> float:
        """A midpoint rule, crowded where the integrand is unbounded."""
        s = (np.arange(400) + 0.5) / 400
        rarer, other = np.meshgrid(tail * s**4, s**4, indexing="ij")
        values = np.maximum(self.part(rarer.ravel(), other.ravel()), 0)
        return float(values @ np.outer(4 * s**3, 4 * s**3).ravel()) / s.size**2


def student(nu: float, correlation: float) -> Law:
    def part(tail: Floats, other: Floats) -> Floats:
        y = stats.t.isf(tail, nu)
        spread = np.sqrt((nu + y**2) * (1 - correlation**2) / (nu + 1))
        return correlation * y + spread * stats.t.isf(other, nu + 1)

    return Law(part)


def gumbel(theta: float, gamma: float) -> Law:
    """With a Fréchet part. Its conditional law is inverted by bisection in log(-log u)."""

    def part(tail: Floats, other: Floats) -> Floats:
        given, low, high = -np.log1p(-tail), np.full(tail.size, -80.0), np.full(tail.size, 5.0)
        for _ in range(45):
            middle = (low + high) / 2
            growth = np.log1p((np.exp(middle) / given) ** theta) / theta
            beyond = -np.expm1((1 - theta) * growth - given * np.expm1(growth))
            low, high = np.where(beyond < other, (middle, high), (low, middle))
        return np.exp(-gamma * high)

    return Law(part)


@dataclass(frozen=True)
class Total:
    """A Gumbel-copula pair of Fréchet losses, of which the first is given their sum."""

    first: float
    second: float

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        parts = gumbel_frechet(rng, n, 2, theta=1.5) ** (NU * np.array([self.first, self.second]))
        return np.column_stack([parts[:, 0], parts.sum(axis=1)])

    def truth(self, tail: float) -> float:
        """From 20 million draws, so to about 1%."""
        rng, kept = np.random.default_rng(0), []
        for _ in range(20):
            rows = self.draw(rng, 10**6)
            kept.append(rows[rows[:, 1] > np.quantile(rows[:, 1], 1 - 2 * tail)])
        part, total = np.concatenate(kept).T
        return float(part[total > np.median(total)].mean())


LAWS = {
    **{f"Student ({nu}), ρ = {rho}": student(nu, rho) for nu in (3, 5) for rho in (0.5, 0.8)},
    **{f"Gumbel {t}, Fréchet {g}": gumbel(t, g) for t in (1.5, 3) for g in (0.2, 0.4)},
    **{
        f"Fréchet {a} in its sum with {b}": Total(a, b)
        for a, b in ((0.3, 0.3), (0.2, 0.4), (0.4, 0.2))
    },
}


def cell(name: str, tail: float, args: Any) -> list[object]:
    law, rng = LAWS[name], generator(args.seed, name, tail)
    truth, found = law.truth(tail), {"adaptive": [], "direct": []}
    for _ in range(args.samples):
        part, given = law.draw(rng, N).T
        for method, results in found.items():
            result = tailcli.shortfall(part, 1 - tail, given=given, method=method, path=False)
            results.append((*bounds(result), np.nan if result.error else result.estimate))
    row: list[object] = [name, f"{1 - tail:g}"]
    for results in found.values():
        lower, upper, ratio = np.transpose(results) / truth
        error = np.median(np.nan_to_num(np.abs(np.log(ratio)), nan=np.inf))
        row += [
            float(np.mean((lower <= 1) & (upper >= 1))),
            f"{np.nanmedian(ratio):.2f}",
            f"{error:.2f}",
        ]
    return row


def main() -> None:
    args = parser(__doc__, samples=400).parse_args()
    rows = parallel(cell, [(name, tail, args) for name in LAWS for tail in (0.01, 1 / N)])
    scores = ["ratio", "error"]
    table(["law", "level", "adaptive: coverage", *scores, "direct: coverage", *scores], rows)


if __name__ == "__main__":
    main()
