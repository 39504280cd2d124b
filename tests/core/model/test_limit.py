"""The calibrated interval of Hill's estimator and its kin: for the index that the tail tends to."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailcli
from benchmarks import dependent, models
from benchmarks.common import bounds

from ...helpers import codes, even, frechet


def limits(x, **options):
    return bounds(tailcli.tail_index(x, path=False, **options))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "n"),
    [
        (models.frechet(0.3), 200),
        (models.burr(0.5, -0.5), 1000),
        (models.LOGNORMAL, 1000),
    ],
)
def test_it_covers_the_limit_neither_too_seldom_nor_always(model, n):
    rng = np.random.default_rng(0)
    ends = [limits(model.draw(rng, n)) for _ in range(400)]
    assert 0.92 <= np.mean([low <= model.gamma <= high for low, high in ends]) <= 0.99


@pytest.mark.slow
def test_it_sees_through_a_shift_and_mostly_rules_out_zero():
    rng, model = np.random.default_rng(0), models.pareto(0.3, 3)
    lower, upper = np.transpose([limits(model.draw(rng, 1000)) for _ in range(400)])
    assert np.mean((lower <= 0.3) & (upper >= 0.3)) >= 0.92
    assert np.mean(lower > 0) > 0.95 and np.median(upper) < 0.5


def test_it_takes_in_zero_for_a_lognormal_tail_and_not_for_a_power_law():
    lognormal = even(models.lognormal(1.5), 20_000)
    assert limits(lognormal)[0] == 0 < limits(lognormal, estimator="adaptive")[0]
    assert 0.2 < limits(even(models.frechet(0.3), 20_000))[0] < 0.3


@pytest.mark.parametrize("estimator", ["expectile", "lp"])
def test_the_heavy_tail_estimators_share_it(estimator):
    x = even(models.frechet(0.3), 3000)
    assert limits(x, estimator=estimator) == limits(x)


def test_it_reaches_past_an_estimate_that_lies_outside_and_says_so():
    x = even(models.generalized_pareto(0.3), 5000)
    far = tailcli.tail_index(x, k=4000, bias_reduction=False, path=False)
    assert limits(x)[1] < far.estimate < far.upper and "estimate-outside" in codes(far)


@pytest.mark.slow
@given(seed=st.integers(0, 10_000), gamma=st.floats(0.1, 2), unit=st.floats(1e-6, 1e9))
def test_it_ignores_the_unit_and_widens_with_the_confidence(seed, gamma, unit):
    x = frechet(400, gamma, seed)
    assert limits(x * unit, k=40) == pytest.approx(limits(x, k=40), rel=1e-6, abs=1e-9)
    lower, upper = np.transpose([limits(x, k=40, ci=ci) for ci in (0.5, 0.8, 0.95, 0.99)])
    assert (np.diff(lower) <= 0).all() and (np.diff(upper) >= 0).all()


@given(seed=st.integers(0, 10_000))
def test_clusters_never_narrow_it(seed):
    x = dependent.armax(np.random.default_rng(seed), 1500, 0.8)
    plain, wide = (limits(x, k=100, dependence=rule) for rule in ("iid", "blocks"))
    assert wide[0] <= plain[0] and plain[1] <= wide[1]
