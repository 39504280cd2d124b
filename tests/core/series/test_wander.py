"""The changes from year to year, against simulations of their own prior."""

import numpy as np
import pytest
from scipy import signal, stats

from tailcli.core.series.counts import count_dispersion
from tailcli.core.series.persistence import persistence
from tailcli.core.series.wander import Wander, forecast, log_counts

KNOWN = Wander(noise=0.15, walk=0.08, drift=0.05, breadth=0.0)


def test_with_known_deviations_it_is_the_kalman_filter_of_a_level_and_a_slope():
    rng = np.random.default_rng(0)
    times, errors = np.array([0.5, 1.5, 2.5, 5.5, 6.5, 7.5]), rng.uniform(0.01, 0.05, 6)
    seen = 0.06 * times + rng.normal(0, 0.2, 6)
    state, cov, now = np.zeros(2), np.diag([1e6, KNOWN.drift**2]), times[0]
    for time, value, error in [*zip(times, seen, errors, strict=True), (9.5, None, None)]:
        step = np.array([[1, time - now], [0, 1]])
        state, cov = step @ state, step @ cov @ step.T + np.diag([KNOWN.walk**2 * (time - now), 0])
        now = time
        if value is not None:
            gain = cov[0] / (cov[0, 0] + KNOWN.noise**2 + error)
            state, cov = state + gain * (value - state[0]), cov - np.outer(gain, cov[0])
    levels = np.array([0.005, 0.2, 0.5, 0.995])
    expected = stats.norm.ppf(levels, state[0], np.sqrt(cov[0, 0] + KNOWN.noise**2))
    assert forecast(times, seen, errors, 9.5, KNOWN).quantiles(levels) == pytest.approx(
        expected, abs=0.002
    )


@pytest.mark.slow
def test_lists_from_the_prior_exceed_their_forecasts_as_often_as_stated():
    rng, prior, times = np.random.default_rng(0), KNOWN._replace(breadth=0.6), np.arange(11.0)
    levels, above = np.array([0.05, 0.5, 0.95]), []
    for _ in range(1500):
        noise, pace = np.exp(prior.breadth * rng.normal(size=2))
        moves = rng.normal(0, prior.walk, 11).cumsum() + rng.normal(0, prior.drift) * times
        true = pace * moves + rng.normal(0, prior.noise * noise, 11)
        seen = true[:10] + rng.normal(0, 0.1, 10)
        found = forecast(times[:10], seen, np.full(10, 0.01), 10, prior)
        above.append(true[10] > found.quantiles(levels))
    assert (
        np.abs(np.mean(above, 0) - (1 - levels)) < 3 * np.sqrt(levels * levels[::-1] / 1500)
    ).all()


@pytest.mark.parametrize("mean", [0.5, 3.0, 30.0, 3000.0])
def test_a_poisson_count_has_a_log_even_if_it_is_0_and_that_is_nearly_unbiased(mean):
    counts = np.arange(int(mean + 12 * mean**0.5 + 5.0)).astype(float)
    logs, variances = log_counts(counts, np.full(counts.size, mean))
    weights = stats.poisson.pmf(counts, mean) / variances
    assert np.isfinite(logs).all() and abs(np.average(logs, weights=weights)) < 0.1 / mean**0.5


def test_the_drawn_dispersions_hold_the_true_one_as_often_as_stated():
    rng, held = np.random.default_rng(0), []
    for _ in range(1000):
        counts = rng.poisson(200 * rng.gamma(20, 1 / 20, 10)).astype(float)
        high, low = count_dispersion(counts).true_ratios(np.array([-1.645, 1.645]))
        held.append(low < 11 < high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("likeness", [0.0, 0.5, 0.8])
def test_an_autoregression_has_its_long_run_variance_whatever_its_seasons(likeness):
    days = np.arange(360 * 300)
    values = signal.lfilter([1], [1, -likeness], np.random.default_rng(0).normal(size=days.size))
    months = days // 30 % 12
    true = (1 + likeness) / (1 - likeness)
    assert persistence(values, months, 360).ratio == pytest.approx(true, rel=0.2)
    seasonal = values + 2 * np.sin(months)
    found = persistence(seasonal, months, 360).ratio * seasonal.var()
    assert found == pytest.approx(true * values.var(), rel=0.2)
