"""The yearly rate's error reaches each figure in years, by the right amount."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcli
from tailcli.core.totals.parts import Count

from ...helpers import frechet

COUNTS = np.array([60, 340, 150, 290, 90, 310, 120, 240])
RATE_ERROR = COUNTS.std(ddof=1) / COUNTS.size**0.5 / COUNTS.mean()
"""The standard error of the mean count, over that mean: 0.19."""
Z = stats.norm.ppf(0.975)


def claims():
    """Eight whole years whose counts vary far more than Poisson's."""
    rng = np.random.default_rng(0)
    days = [
        np.datetime64(f"{2001 + i}-01-01") + np.append([0, 364], rng.integers(0, 365, count - 2))
        for i, count in enumerate(COUNTS)
    ]
    return pd.Series(frechet(COUNTS.sum()), pd.DatetimeIndex(np.concatenate(days)))


def log_width(lower, upper):
    return np.log(upper / lower)


def test_a_default_layers_yearly_limits_take_in_the_rates_error():
    # A low layer's cost per claim is nearly lognormal, so the two errors add in quadrature.
    found = tailcli.layer(claims(), 1.2, 0.5, path=False)
    per_claim = log_width(found.lower, found.upper)
    expected = np.hypot(per_claim, 2 * Z * RATE_ERROR)
    assert expected > 2 * per_claim
    assert log_width(found.per_year_lower, found.per_year_upper) == pytest.approx(
        expected, rel=0.05
    )


def test_a_published_intervals_yearly_limits_take_in_the_rates_error():
    found = tailcli.exceedance(claims(), 3, method="gp", interval="profile", path=False)
    for end, yearly in (found.lower, found.per_year_lower), (found.upper, found.per_year_upper):
        expected = np.hypot(np.log(end / found.estimate), Z * RATE_ERROR)
        assert abs(np.log(yearly / found.per_year)) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("contagion", [0.05, 0.5, 3.0])
def test_the_chance_of_any_claim_is_that_of_the_thinned_negative_binomial(contagion):
    rates = np.array([0.01, 0.7, 4.0])
    expected = stats.nbinom.sf(0, 1 / contagion, 1 / (1 + contagion * rates))
    assert Count(100.0, contagion).chance_of_any(rates) == pytest.approx(expected)


def test_a_layers_yearly_chance_follows_its_count():
    found = tailcli.layer(claims(), 4, 2, frequency="negative-binomial", path=False)
    mean, rate = found.losses_per_year, found.attach_probability * found.losses_per_year
    size = mean**2 / (found.count_sd**2 - mean)
    assert found.attach_yearly_chance == pytest.approx(
        stats.nbinom.sf(0, size, size / (size + rate))
    )
    assert found.attach_yearly_chance < -np.expm1(-rate) - 0.02
