"""The law of a year's total, against closed forms and a plain simulation."""

from functools import cache
from math import inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from tailcli.core.pareto import excess
from tailcli.core.totals import simulation
from tailcli.core.totals.lattice import Law
from tailcli.core.totals.parts import Count, Fixed, Share
from tailcli.core.totals.treaty import Treaty

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
RATES = [0.1, 3, 200, 1e4, 1e6]
TOLERANCES = {1: 1e-3, 2: 0.02}
"""For one curve alone, as an estimate is, and for each of several, as its limits are."""


class Pareto:
    """Generalized, with scale 1; exponential at an index of 0."""

    def __init__(self, index, curves=1):
        self.index = np.full(curves, float(index))

    def layer(self, low, high):
        return excess.layer(low, high, 1.0, self.index)

    def quantile(self, tail):
        return stats.genpareto.isf(tail, self.index)


class Levy:
    """Its tail index is 2, and a sum of n of them is n^2 times one."""

    def __init__(self, curves):
        self.ones = np.ones(curves)

    def layer(self, low, high):
        def limited(x):
            u = np.sqrt(0.5 / np.maximum(x, 1e-300))
            return x * special.erf(u) + np.exp(-u * u) / u / np.pi**0.5 - special.erfc(u)

        return np.where(np.equal(high, inf), inf, limited(high) - limited(low)) * self.ones

    def quantile(self, tail):
        return stats.levy.isf(tail) * self.ones


def counts_of(count):
    """The counts from 1 on that have any chance, and those chances."""
    mean, contagion = count[:2]
    law = stats.poisson(mean)
    if contagion:
        law = stats.nbinom(1 / contagion, 1 / (1 + contagion * mean))
    n = np.arange(max(law.ppf(1e-13), 1), law.isf(1e-13) + 1)
    step = max(n.size // 4000, 1)
    return n[::step], law.pmf(n[::step]) * step


def root(falling, start, most=70):
    return np.exp(
        optimize.brentq(lambda t: falling(np.exp(t)), np.log(start) - 12, most, xtol=1e-8)
    )


@pytest.mark.parametrize("curves", TOLERANCES)
@pytest.mark.parametrize("contagion", [0, 0.2])
@pytest.mark.parametrize("rate", RATES)
def test_exponential_claims_give_a_mixture_of_gamma_laws(rate, contagion, curves):
    count, tail = Count(rate, contagion), 0.005
    n, chance = counts_of(count)

    def stop_loss(x):
        return chance @ (n * special.gammaincc(n + 1, x) - x * special.gammaincc(n, x))

    quantile = root(lambda x: chance @ special.gammaincc(n, x) - tail, rate)
    expected = {
        Law.quantile: quantile,
        Law.shortfall: quantile + stop_loss(quantile) / tail,
        Law.expectile: root(lambda x: (1 - 2 * tail) * stop_loss(x) - tail * (x - rate), rate),
    }
    for measure, truth in expected.items():
        found = Treaty().measure(measure, Pareto(0, curves), count, tail)
        # With many claims nearly all of it is the mean, so the test is on the rest.
        assert found - rate == pytest.approx(truth - rate, rel=TOLERANCES[curves])


@pytest.mark.parametrize("curves", TOLERANCES)
@pytest.mark.parametrize("tail", [0.05, 0.005, 1e-5])
@pytest.mark.parametrize("count", [Count(r, c) for r in RATES for c in (0, 0.2)], ids=str)
def test_an_index_of_two_gives_a_mixture_of_stable_laws(count, tail, curves):
    n, chance = counts_of(count)
    truth = root(lambda x: chance @ special.erf(n / np.sqrt(2 * x)) - tail, count.mean)
    claims = Levy(curves)
    found = Treaty().measure(Law.quantile, claims, count, tail)
    assert found == pytest.approx(truth, rel=TOLERANCES[curves])
    assert (Treaty().measure(Law.shortfall, claims, count, tail) == inf).all()


def test_a_fixed_count_gives_one_gamma_law():
    for n in (1, 12, 365):
        found = Treaty().measure(Law.quantile, Pareto(0), Count(n, -1 / n), 0.01)
        assert found == pytest.approx(stats.gamma.isf(0.01, n), rel=1e-3)


@pytest.mark.parametrize("rate", [0.5, 40, 1e5])
def test_equal_claims_give_the_law_of_the_count(rate):
    found = Treaty().measure(Law.quantile, Fixed(7.0), Count(rate), 0.005)
    assert found == pytest.approx(7 * stats.poisson.isf(0.005, rate), rel=1e-3)


@cache
def plain_claims():
    """Two million years of 6 claims with a contagion of 0.1. Their figures err by about 0.3%."""
    rng = np.random.default_rng(0)
    counts = rng.poisson(6 * rng.gamma(10, 0.1, 2_000_000))
    return (
        counts.size,
        np.repeat(np.arange(counts.size), counts),
        (rng.random(counts.sum()) ** -0.3 - 1) / 0.3,
    )


def plain_years(treaty):
    years, year, x = plain_claims()
    in_layer = np.bincount(year, np.clip(x - treaty.attachment, 0, treaty.limit), years)
    ceded = np.clip(in_layer - treaty.deductible, 0, treaty.annual_limit)
    return np.bincount(year, x, years) - ceded if treaty.net else ceded


TREATIES = [
    (2, 5, 0, inf),
    (2, 5, 3, 15),
    (2, 5, 3, inf),
    (2, 5, 0, 5),
    (1, inf, 2, 4000),
    (1, inf, 0, 10),
    (0, 3, 4, 6),
    (0, inf, 15, 20),
]


@pytest.mark.slow
@pytest.mark.parametrize("net", [False, True])
@pytest.mark.parametrize("terms", TREATIES, ids=str)
def test_treaties_agree_with_a_plain_simulation(terms, net):
    treaty, count, tail = Treaty(*terms, net), Count(6, 0.1), 0.05
    years = plain_years(treaty)
    quantile, mean = np.quantile(years, 1 - tail), years.mean()
    expected = {
        Law.quantile: quantile,
        Law.shortfall: quantile + np.maximum(years - quantile, 0).mean() / tail,
        Law.expectile: root(
            lambda e: (1 - 2 * tail) * np.maximum(years - e, 0).mean() - tail * (e - mean), 1, 6
        ),
    }
    assert treaty.mean(Pareto(0.3), count) == pytest.approx(mean, rel=0.015)
    for measure, truth in expected.items():
        alone = treaty.measure(measure, Pareto(0.3), count, tail)
        assert alone == pytest.approx(truth, rel=0.015)
        assert treaty.measure(measure, Pareto(0.3, 2), count, tail) == pytest.approx(
            alone[0], rel=0.02
        )


@pytest.mark.parametrize(("index", "rate"), [(1.2, 5), (0.4, 3e4), (1.0, 1e6)])
def test_annual_terms_that_never_bite_or_always_do_change_the_net_total_as_they_must(index, rate):
    claims, count = Pareto(index), Count(rate)

    def net(*terms):
        return Treaty(*terms, net=True).measure(Law.quantile, claims, count, 0.005)

    gross = Treaty().measure(Law.quantile, claims, count, 0.005)
    assert net(1, 2, 0, 1e9) == pytest.approx(net(1, 2, 0, inf), rel=3e-3)
    assert net(1, 2, 1e9, inf) == pytest.approx(gross, rel=3e-3)
    if rate > 100:
        assert net(1, 2, rate / 10, rate / 10) == pytest.approx(gross - rate / 10, rel=3e-3)


indices, rates = st.floats(-0.4, 1.6), st.floats(-1, 6).map(lambda power: 10**power)
tails = st.floats(-5, -0.4).map(lambda power: 10**power)


@given(indices, rates, tails, st.sampled_from([0, 0.02, 1]))
def test_the_total_rises_with_the_level_and_the_rate_and_is_above_one_claim(index, rate, tail, c):
    def total(rate, tail):
        return Treaty().measure(Law.quantile, Pareto(index), Count(rate, c), tail)[0]

    base = total(rate, tail)
    assert base <= total(1.02 * rate, tail) < inf and base <= total(rate, tail / 1.1) < inf
    # The law itself, before that bound is applied to it.
    year = Treaty().year(Pareto(index), Count(rate, c))
    if single := Treaty().single_claim(Pareto(index), Count(rate, c), tail)[0]:
        assert year.law(np.array([1.5 * base])).quantile(tail) >= single * (1 - 1e-3)


@given(st.floats(-0.4, 0.9), rates, st.floats(0, 5), st.floats(0.1, 50), st.floats(0, 2))
def test_the_ceded_and_the_net_mean_add_up(index, rate, attachment, limit, deductible):
    claims, count = Pareto(index), Count(rate, 0.05)
    terms = attachment, limit, deductible * limit, 3 * limit
    ceded, net = (Treaty(*terms, net).mean(claims, count)[0] for net in (False, True))
    assert ceded + net == pytest.approx(rate / (1 - index), rel=1e-6)
    assert 0 <= ceded <= 3 * limit * (1 + 1e-6)


def test_a_layer_that_is_seldom_hit_has_a_quantile_of_zero_and_still_a_shortfall():
    treaty, claims, count = Treaty(30, 10), Pareto(0.2), Count(2)
    mean = treaty.mean(claims, count)
    assert treaty.measure(Law.quantile, claims, count, 0.005) == 0
    assert treaty.measure(Law.shortfall, claims, count, 0.005) == pytest.approx(
        mean / 0.005, rel=1e-3
    )
    assert 0 < treaty.measure(Law.expectile, claims, count, 0.005) < mean / 0.005


def test_a_share_and_its_inverse():
    share = Share.outside(2, 3)
    assert share(np.array([1.0, 4, 9])).tolist() == [1, 2, 6]
    assert share.amount_for(np.array([1.0, 2, 6])).tolist() == [1, 2, 9]


@pytest.mark.parametrize(
    "treaty", [Treaty(), Treaty(1, 4, 2, 8), Treaty(1, 4, 2, inf, True)], ids=str
)
def test_the_terms_carry_over_from_one_batch_of_a_year_to_the_next(treaty, monkeypatch):
    monkeypatch.setattr(simulation, "BATCH", 7)

    def years(treaty):
        batches = simulation.simulate(Pareto(0.5), Count(9), treaty, 60, np.random.default_rng(1))
        return map(np.concatenate, zip(*batches, strict=True))

    (year, loss), (own_year, paid) = years(Treaty()), years(treaty)
    sums = np.bincount(year, loss), np.bincount(year, treaty.each_claim(loss))
    assert np.bincount(own_year, paid) == pytest.approx(treaty.of_sums(*sums))
    assert set(own_year) == set(range(1, 61))
