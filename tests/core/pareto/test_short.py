"""Generalized Pareto fits and what rests on them."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import tailcli
from benchmarks import models
from tailcli.core.pareto import gp_fit
from tailcli.core.pareto.gp_tail import GpTail
from tailcli.core.sample import Sample
from tailcli.core.tail_fit import Tuning

from ...helpers import codes, even, frechet

BETA = np.random.default_rng(0).beta(3, 2.5, 1000)


@pytest.mark.parametrize("gamma", [-0.3, 0.0, 0.4, 1.5])
def test_maximum_likelihood_is_at_least_as_good_as_scipys(gamma):
    sample, k = (
        Sample(stats.genpareto.rvs(gamma, size=900, random_state=0)),
        np.array([80, 400, 401]),
    )
    fit = gp_fit.gpml(sample, k, Tuning())
    for j, shape, scale in zip(k, fit.gamma, fit.scale, strict=True):
        excess = sample.top[:j] - sample.top[j]
        theirs = stats.genpareto.fit(excess, floc=0)
        assert shape == pytest.approx(theirs[0], abs=1e-3)
        assert (
            stats.genpareto.nnlf((shape, 0, scale), excess)
            <= stats.genpareto.nnlf(theirs, excess) + 1e-9
        )


def test_condensing_a_long_tail_changes_nothing_that_shows(monkeypatch):
    sample, k = Sample(frechet(100_000)), np.array([3000, 50_000])
    condensed = gp_fit.gpml(sample, k, Tuning())
    monkeypatch.setattr(gp_fit, "_EXACT", 10**6)
    assert condensed.gamma == pytest.approx(gp_fit.gpml(sample, k, Tuning()).gamma, abs=1e-6)


def test_the_boundary_is_reported():
    x = np.random.default_rng(0).random(500)
    result = tailcli.tail_index(x, estimator="gpml", k=100)
    assert (result.estimate, result.note) == (-0.5, "boundary") and "boundary" in codes(result)
    excess = np.sort(x)[-100:] - result.threshold
    best = optimize.minimize_scalar(
        lambda s: stats.genpareto.nnlf((-0.5, 0, s), excess),
        bounds=(excess.max() / 2, 1),
        options={"xatol": 1e-10},
    )
    assert result.scale == pytest.approx(best.x, rel=1e-5)


def test_the_moment_estimator_says_when_it_has_no_positive_threshold():
    result = tailcli.expectile(BETA - 2, estimator="moment")
    assert result.error.code == "non-positive-threshold" and "gpml" in result.error.message


def tail_of(sample, gamma, k=100):
    return GpTail(
        sample, sample.top[[k]], np.array([k / sample.n]), np.array([gamma]), np.array([0.08])
    )


@pytest.mark.parametrize("gamma", [-0.9, -0.4, -1e-9, 0.0, 1e-9, 0.3, 0.8])
@pytest.mark.parametrize("target", [1e-2, 1e-5])
def test_gp_expectile_and_shortfall_match_numerical_integration(gamma, target):
    sample = Sample(BETA)
    tail, q = tail_of(sample, gamma), sample.top[100]
    law = stats.genpareto(gamma, q, 0.08)

    def beyond(x):
        share = law.sf(max(x, q))
        area = integrate.quad(
            lambda u: (law.isf(share * np.exp(-u)) - x) * np.exp(-u), 0, 200, limit=200
        )[0]
        return 0.1 * share * area + np.maximum(sample.top[100:] - x, 0).sum() / 1000

    root, var = tail.expectile(target)[0], law.isf(target / 0.1)
    assert (1 - 2 * target) * beyond(root) == pytest.approx(target * (root - BETA.mean()), rel=1e-6)
    assert tail.shortfall(target)[0] == pytest.approx(var + beyond(var) / target, rel=1e-6)


def test_a_gp_expectile_below_the_threshold_is_the_samples_own():
    result = tailcli.expectile(BETA, 0.9, method="gp", k=50)
    assert result.estimate == pytest.approx(stats.expectile(BETA, 0.9), rel=1e-4)


@pytest.mark.parametrize("method", ["gp", "indirect"])
def test_match_var_for_short_tails(method):
    matched = tailcli.expectile(BETA, match_var=0.999, method=method, tail="short", k=100)
    assert matched.estimate == pytest.approx(
        tailcli.quantile_ci(BETA, 0.999, method="gp", k=100).estimate
    )
    assert matched.tau > 0.999


def test_tail_auto_switches_and_says_why():
    result = tailcli.expectile(BETA, k=100)
    assert (result.tail, result.method) == ("short", "gp") and "tail-switched" in codes(result)
    assert result.estimate == pytest.approx(models.SHORT[0].expectile(0.001), rel=0.02)
    assert "not-heavy" in codes(tailcli.expectile(BETA, tail="heavy", path=False))
    assert tailcli.expectile(BETA, interval="corrected", path=False).tail == "heavy"
    assert tailcli.expectile(frechet(500), method="direct-alt", path=False).tail == "short"
    assert tailcli.expectile(even(models.EXPONENTIAL, 200_000), 1 - 1e-6, k=500).method == "gp"
    assert tailcli.expectile(even(models.pareto(0.03), 200_000), 1 - 1e-6, k=500).tail == "heavy"
