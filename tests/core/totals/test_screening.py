"""The curves that are transformed give what all of them would."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailcli.core.model.answers import TailModel
from tailcli.core.sample import Sample
from tailcli.core.totals.lattice import Law
from tailcli.core.totals.mixture import mixed_quantile
from tailcli.core.totals.parts import Count, Scaled, some_of
from tailcli.core.totals.screening import at_the_ends, rough_mean, rough_measure, strata
from tailcli.core.totals.treaty import Treaty

from ...helpers import frechet

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def year(gamma, rate):
    rng = np.random.default_rng(0)
    sizes, rates = np.exp(rng.normal(0, [[0.08], [0.15]], (2, 1023)))
    return Scaled(TailModel(Sample(frechet(300, gamma)), 150).curves, sizes), Count(rate * rates)


def ends(values):
    return np.sort(values)[np.r_[:28, -28:0]]


@given(st.integers(0, 1000), st.floats(0, 0.3))
def test_the_ends_are_found_though_the_ranking_is_rough(seed, noise):
    exact, error = np.random.default_rng(seed).normal(size=(2, 1023))
    found = at_the_ends(lambda curves: np.exp(exact[curves]), exact + noise * error, 28)
    assert ends(found) == pytest.approx(ends(np.exp(exact)), rel=0.05)


def test_a_ranking_that_says_nothing_takes_every_curve():
    exact = np.random.default_rng(0).random(1023)
    assert (at_the_ends(exact.take, np.arange(1023.0), 28) == exact).all()


@pytest.mark.parametrize(("gamma", "rate"), [(0.15, 300), (0.5, 30), (0.9, 3)])
@pytest.mark.parametrize("treaty", [Treaty(), Treaty(1.3, 2.0, 1.0, 50.0)])
def test_limits_and_the_mixture_are_those_of_all_the_curves(gamma, rate, treaty):
    line = claims, count = year(gamma, rate)
    every = treaty.measure(Law.quantile, claims, count, 0.005)
    rough = rough_measure(treaty.ranked_by(claims), count, 0.005, needs_mean=False)
    found = at_the_ends(
        lambda x: treaty.measure(Law.quantile, *some_of(*line, x), 0.005), rough, 28
    )
    assert ends(found)[[25, -26]] == pytest.approx(ends(every)[[25, -26]], rel=2e-3)
    few = treaty.mixed_quantile(claims, count, 0.005)
    whole = mixed_quantile(treaty.year(claims, count), np.full(1023, 1 / 1023), 1.5 * few, 0.005)
    assert few == pytest.approx(whole, rel=0.015)


def test_the_strata_give_the_mean_under_a_high_deductible():
    treaty, line = Treaty(2.0, 2.0, 20.0, 8.0), year(0.5, 40)
    curves, weights = strata(rough_mean(treaty.ranked_by(line[0]), line[1], 20.0, 8.0))
    assert curves.size <= 128 and weights.sum() == pytest.approx(1)
    every = treaty.mean(*line)
    assert every[curves] @ weights == pytest.approx(every.mean(), rel=0.01)
