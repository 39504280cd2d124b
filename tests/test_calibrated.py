"""The calibrated interval. benchmarks/coverage.py is the full study; these catch a breakage."""

import numpy as np
import pytest
from scipy import optimize, stats

import tailcli
from benchmarks import models
from benchmarks.common import bounds
from tailcli.core.confidence import gamma_quantile
from tailcli.core.curvature import fit_curvature
from tailcli.core.pareto_limits import _expectile
from tailcli.core.sample import Sample

from .helpers import codes, even, frechet


@pytest.mark.parametrize(
    ("twin", "measure", "model", "tail", "options"),
    [
        (tailcli.expectile, "expectile", models.student(0.3), 1e-3, {}),
        (tailcli.expectile, "expectile", models.student(0.3), 1e-3, {"method": "direct"}),
        (tailcli.expectile, "expectile", models.pareto(0.3), 1e-4, {}),
        (tailcli.expectile, "expectile", models.pareto(0.3, 10), 1e-3, {}),
        (tailcli.expectile, "expectile", models.SHORT[2], 1e-3, {"tail": "short"}),
        (tailcli.quantile_ci, "quantile", models.inverse_gamma(0.5), 1e-3, {}),
        (tailcli.shortfall, "shortfall", models.burr(0.3, -0.5), 1e-3, {}),
        (tailcli.shortfall, "shortfall", models.frechet(0.3), 0.2, {"method": "empirical"}),
    ],
)
def test_coverage_is_near_its_level(twin, measure, model, tail, options):
    rng, truth = np.random.default_rng(0), model.truth(measure, tail)
    ends = [
        bounds(twin(model.draw(rng, 1000), 1 - tail, path=False, **options)) for _ in range(400)
    ]
    assert 0.9 <= np.mean([low <= truth <= high for low, high in ends]) <= 0.99


@pytest.mark.parametrize("method", ["indirect", "direct", "lp"])
def test_it_changes_the_bounds_and_never_the_estimate(method):
    ours, theirs = (
        tailcli.expectile(frechet(800), method=method, k=60, interval=name)
        for name in ("calibrated", "corrected")
    )
    assert ours.estimate == theirs.estimate and ours.upper != theirs.upper


def test_where_an_infinite_mean_is_possible_only_the_lower_end_is_given():
    result = tailcli.expectile(even(models.frechet(0.85), 200), 0.995)
    assert 0 < result.lower < result.estimate and (result.upper, result.note) == (None, "unbounded")


def test_wild_second_order_estimates_are_left_out_unless_asked_for():
    rng = np.random.default_rng(0)
    samples = [models.pareto(0.3).draw(rng, 200) for _ in range(150)]
    wild = [
        x
        for x in samples
        if "no-second-order" in codes(tailcli.tail_index(x, k=50, interval="naive"))
    ]
    forced = [tailcli.tail_index(x, k=50, bias_reduction=True).estimate or 0 for x in wild]
    assert np.abs(np.subtract(forced, 0.3)).max() > 0.3
    for x in wild:
        plain = tailcli.tail_index(x, k=50, bias_reduction=False)
        assert tailcli.tail_index(x, k=50).estimate == plain.estimate


def test_the_drift_of_a_burr_tail_is_recovered():
    """Its local index is gamma / (1 - p), so Hill at k/n = 0.2 is 11.6% too high."""
    curvature = fit_curvature(Sample(even(models.burr(0.3, -1), 200_000)))
    assert curvature.over_top(np.array(40_000)) @ curvature.mean == pytest.approx(
        np.log(1.116), abs=0.025
    )


def test_rounding_hardly_moves_the_interval():
    x = even(models.burr(0.3, -1), 5000)
    exact, rounded = (tailcli.expectile(y, 0.9998, k=150) for y in (x, np.round(2 * x) / 2))
    assert (rounded.lower, rounded.upper) == pytest.approx((exact.lower, exact.upper), rel=0.1)


def test_k_stays_above_a_change_of_regime():
    assert tailcli.tail_index(even(models.spliced(0.9, 0.002), 100_000), path=False).k <= 400


@pytest.mark.parametrize("shape", [4, 30, 1000])
def test_gamma_quantiles(shape):
    z = np.array([-1.96, 0, 1.96])
    assert gamma_quantile(shape, z) == pytest.approx(
        stats.gamma.ppf(stats.norm.cdf(z), shape) / shape, rel=0.02
    )


@pytest.mark.parametrize(("gamma", "mean"), [(0.3, 0.5), (0.8, 2), (0.1, -3), (1e-4, 0.9995)])
def test_the_pareto_expectile_equation_is_solved(gamma, mean):
    def balance(x):
        return np.log(x - mean) + (1 / gamma - 1) * np.log(x) - 5 - np.log(gamma / (1 - gamma))

    root = optimize.brentq(balance, max(mean, 0) + 1e-9, 1e5)
    assert _expectile(*np.array([[gamma], [gamma], [5], [mean]]))[0] == pytest.approx(root)
