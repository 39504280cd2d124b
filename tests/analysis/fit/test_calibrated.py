"""The calibrated interval. benchmarks/coverage.py is the full study; these catch a breakage."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import tailcli
from benchmarks import coverage, models, real_losses
from benchmarks.common import bounds
from tailcli.messages import amount

from ...helpers import codes, even, frechet, save, triple


@pytest.mark.slow
@pytest.mark.parametrize(
    ("twin", "measure", "model", "tail", "options"),
    [
        (tailcli.expectile, "expectile", models.student(0.3), 1e-3, {}),
        (tailcli.expectile, "expectile", models.student(0.3), 1e-3, {"method": "direct"}),
        (tailcli.expectile, "expectile", models.pareto(0.5), 1e-4, {}),
        (tailcli.expectile, "expectile", models.pareto(0.3, 10), 1e-3, {}),
        (tailcli.expectile, "expectile", models.LOGNORMAL, 1e-3, {"method": "indirect"}),
        (tailcli.expectile, "expectile", models.SHORT[2], 1e-3, {"tail": "short"}),
        (tailcli.quantile_ci, "quantile", models.inverse_gamma(0.5), 1e-3, {}),
        (tailcli.quantile_ci, "quantile", models.LOGNORMAL, 0.05, {}),
        (tailcli.shortfall, "shortfall", models.burr(0.3, -0.5), 1e-3, {}),
        (tailcli.shortfall, "shortfall", models.frechet(0.3), 0.2, {"method": "empirical"}),
    ],
)
def test_coverage_is_near_its_level(twin, measure, model, tail, options):
    """A sample of each kind; benchmarks/coverage.py has the whole grid."""
    rng, truth = np.random.default_rng(0), model.truth(measure, tail)
    ends = [
        bounds(twin(model.draw(rng, 1000), 1 - tail, path=False, **options)) for _ in range(400)
    ]
    assert 0.9 <= np.mean([low <= truth <= high for low, high in ends]) <= 0.99


@pytest.mark.slow
def test_at_the_commonest_index_it_covers_too_often_but_is_not_the_wider_for_it():
    rng, model = np.random.default_rng(0), models.pareto(0.3)
    found = [tailcli.expectile(model.draw(rng, 1000), 0.9999, path=False) for _ in range(200)]
    score = coverage.score(np.array([bounds(result) for result in found]), model.expectile(1e-4))
    assert score["coverage"] >= 0.95 and score["width"] < 1.75


def test_the_studies_of_coverage_and_of_real_losses_still_run():
    args = SimpleNamespace(samples=5, seed=0, ci=0.95)
    cells = coverage.cell("grid", 1, 1000, list(coverage.VARIANTS), args)
    assert {cell["name"] for cell in cells} == set(coverage.VARIANTS)
    assert all(cell["refused"] == 0 and cell["width"] > 0 for cell in cells)
    path = Path(save("population.csv", loss=even(models.LOGNORMAL, 6000)))
    for name in real_losses.VARIANTS:
        assert 0.5 < real_losses.cell(path, 300, name, args)["ratio"] < 2


@pytest.mark.parametrize("method", ["indirect", "direct", "lp"])
def test_it_changes_the_bounds_and_never_the_estimate(method):
    ours, theirs = (
        tailcli.expectile(frechet(800), method=method, k=60, interval=name)
        for name in ("calibrated", "corrected")
    )
    assert ours.estimate == theirs.estimate and ours.upper != theirs.upper


@pytest.mark.parametrize("method", ["indirect", "direct", "lp", "gp"])
def test_every_method_takes_its_bounds_from_the_one_model(method):
    x = even(models.burr(0.3, -1), 3000)
    named, model = tailcli.expectile(x, method=method, k=150), tailcli.expectile(x)
    assert (named.lower, named.adaptive_estimate, named.upper) == triple(model)


def test_a_method_far_from_the_model_is_held_and_both_are_quoted():
    x = even(models.lognormal(1.2), 3000)
    named, model = tailcli.expectile(x * 1e4, 0.9999, k=900), tailcli.expectile(x * 1e4, 0.9999)
    assert named.lower == model.lower and named.upper > named.estimate > 1.25 * model.estimate
    message = dict(named.warnings)["methods-disagree"]
    assert amount(named.estimate) in message and amount(model.estimate) in message


def test_the_model_guides_k_on_a_tail_that_thins():
    model = models.lognormal(1.5)
    x, truth = even(model, 1000), model.expectile(1e-3)
    guided, fixed = (tailcli.expectile(x, method="indirect", k=k) for k in ("auto", 95))
    assert guided.k < fixed.k and abs(guided.estimate - truth) < abs(fixed.estimate - truth) / 2
    assert abs(guided.adaptive_estimate - truth) < abs(fixed.estimate - truth) / 2
    assert guided.lower < truth < guided.upper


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


def test_rounding_hardly_moves_the_interval():
    x = even(models.burr(0.3, -1), 5000)
    exact, rounded = (tailcli.expectile(y, 0.9998, k=150) for y in (x, np.round(2 * x) / 2))
    assert (rounded.lower, rounded.upper) == pytest.approx((exact.lower, exact.upper), rel=0.1)


def test_k_stays_above_a_change_of_regime():
    assert tailcli.tail_index(even(models.spliced(0.9, 0.002), 100_000), path=False).k <= 400
