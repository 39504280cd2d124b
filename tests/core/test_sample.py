"""The running sums, against plain loops."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailcli.core.heavy.second_order import estimate_second_order, second_orders
from tailcli.core.sample import Sample

from ..helpers import frechet


@given(
    st.lists(st.integers(-50, 50), min_size=2, max_size=40).filter(lambda x: len(set(x)) > 1),
    st.floats(0.001, 0.999),
)
def test_expectile_solves_its_equation_with_ties_and_negatives(values, tail):
    x = np.array(values, dtype=float)
    root = float(Sample(x).expectile(tail))
    assert (1 - tail) * np.maximum(x - root, 0).sum() == pytest.approx(
        tail * np.maximum(root - x, 0).sum()
    )


def test_expectile_matches_scipy():
    x, tails = frechet(500), np.array([0.5, 0.1, 0.001])
    assert Sample(x).expectile(tails) == pytest.approx([stats.expectile(x, 1 - t) for t in tails])


@pytest.mark.parametrize("n", [2000, 1_100_003])
def test_sums_stay_accurate_beside_a_loss_a_million_times_the_rest(n):
    x = frechet(n)
    x[7] = 1e6 * x.max()
    sample, top = Sample(x), np.sort(x)[::-1]
    assert np.array_equal(sample.top, top)
    k = np.array([1, 2, 63, 64, 65, 999, min(n // 2, 50_000)])
    for power in (1, 2, 4):
        exact = [math.fsum((top[:j] - top[j]) ** power) for j in k]
        assert sample.excess_sum(top[k], k, power) == pytest.approx(exact, rel=1e-10)
    for power in (1, 2):
        exact = [math.fsum(np.log(top[:j] / top[j]) ** power) / j for j in k]
        assert sample.log_moment(k, power) == pytest.approx(exact, rel=1e-8)


def plain_second_order(x):
    logs = np.log(np.sort(x[x > 0])[::-1])
    n = logs.size
    paths = []
    for kappa in range(int(n**0.995), int(n**0.999) + 1):
        m = [
            (np.mean((logs[:kappa] - logs[kappa]) ** j) / math.factorial(j)) ** (1 / j)
            for j in (1, 2, 3)
        ]
        t = np.array([math.log(m[0] / m[1]) / math.log(m[1] / m[2]), (m[0] - m[1]) / (m[1] - m[2])])
        paths.append(-abs(3 * (t - 1) / (t - 3)))
    paths = np.array(paths)
    rho = paths[-1, np.argmin(((paths - np.median(paths, axis=0)) ** 2).sum(axis=0))]
    i = np.arange(1, kappa + 1)
    u, w = i * (logs[:kappa] - logs[1 : kappa + 1]), (i / kappa) ** -rho
    b = (w.mean() * u.mean() - (w * u).mean()) / (w.mean() * (w * u).mean() - (w * w * u).mean())
    return rho, b * (kappa / n) ** rho * (n / x.size) ** rho


@pytest.mark.parametrize("block", [1 << 15, 7])
@pytest.mark.parametrize("others", [[], [0.0] * 900, [-3.0] * 50])
def test_second_order_matches_a_plain_loop(monkeypatch, block, others):
    monkeypatch.setattr("tailcli.core.arrays.BLOCK", block)
    x = np.append(frechet(600), others)
    second = estimate_second_order(Sample(x))
    assert (second.rho, second.b) == pytest.approx(plain_second_order(x), rel=1e-8)


def test_each_row_has_its_own_second_order_or_none():
    rows = [frechet(300, 0.3, seed) for seed in range(6)]
    with np.errstate(all="ignore"):
        constant, *found = second_orders(-np.sort(-np.array([np.ones(300), *rows])), 300)
    assert constant is None
    np.testing.assert_allclose(found, list(map(plain_second_order, rows)), rtol=1e-8)
