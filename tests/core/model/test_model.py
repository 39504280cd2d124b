"""The pieces of the adaptive model, each against something independent."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from benchmarks import models
from tailcli.core.confidence import Confidence
from tailcli.core.model import measures
from tailcli.core.model.answers import TailModel, point
from tailcli.core.model.bins import make_bins
from tailcli.core.model.draws import central_curve, drawn_curves
from tailcli.core.model.fit import default_k, fit_shapes
from tailcli.core.model.scores import normal_scores
from tailcli.core.sample import Sample

from ...helpers import even, frechet

SAMPLES = {
    "heavy": frechet(400),
    "short": np.random.default_rng(0).beta(3, 2.5, 400),
    "tied, with zeros and gains": np.round(np.random.default_rng(0).standard_t(4, 400), 1),
}
every_sample = pytest.mark.parametrize("x", SAMPLES.values(), ids=SAMPLES)


def fitted(x):
    sample = Sample(x)
    return TailModel(sample, default_k(sample.pool))


def test_bins_span_the_depth_of_exponential_order_statistics():
    bins = make_bins(5000, 777)
    ranks = [np.arange(a, b) for a, b in zip(bins.edges, bins.edges[1:], strict=False)]
    assert bins.span == pytest.approx([(1 / r).sum() for r in ranks], rel=1e-3)
    assert bins.span**2 / bins.spacings == pytest.approx(
        [(1 / r**2).sum() for r in ranks], rel=1e-3
    )
    assert (bins.edges[[0, bins.anchor, bins.fitted, -1]] == (1, 6, 778, 5001)).all()


def test_the_scores_are_normal_unrelated_and_stable():
    scores = normal_scores(40, 1023)
    assert max(stats.kstest(row, "norm").statistic for row in scores) < 0.05
    assert np.abs(np.corrcoef(scores) - np.eye(40)).max() < 0.2
    assert np.array_equal(normal_scores(150, 1023)[:40], scores)


@pytest.mark.parametrize("model", [models.pareto(0.4, -1), models.pareto(0.3, 50)])
def test_the_evidence_finds_the_generalized_pareto_law_in_a_long_sample(model):
    fit = fit_shapes(Sample(even(model, 40_000)), 20_000)
    assert fit.probability[: fit.posteriors[0].theta.size].sum() > 0.5


@every_sample
@pytest.mark.parametrize("target", [0.4, 0.03, 1e-3, 1e-5])
def test_each_curves_measures_match_numerical_integration(x, target):
    curves = drawn_curves(fit_shapes(Sample(x), 150), draws=63)
    usual = curves.index < 0.6
    edges = np.union1d(np.geomspace(1e-17, 1, 3000), [*np.linspace(0.002, 1, 1000), target])
    middles, widths = np.sqrt(edges[1:] * edges[:-1]), np.diff(edges)
    values = np.array([curves.quantile(p) for p in middles])[:, usual]
    assert usual.sum() > 40 and (np.diff(values, axis=0) <= 1e-9 * np.abs(values[1:])).all()
    worst = middles < target
    assert measures.shortfall(curves, target)[usual] == pytest.approx(
        widths[worst] @ values[worst] / target, rel=2e-3
    )

    def balance(e, column):
        return widths @ (np.where(column > e, 1 - target, target) * (column - e))

    expectiles = [
        optimize.brentq(balance, column[-1], column[0], (column,), xtol=1e-9, maxiter=500)
        for column in values.T
    ]
    assert measures.expectile(curves, target)[usual] == pytest.approx(expectiles, 2e-3, 2e-3)


@pytest.mark.parametrize("power", [1, 2.5])
@pytest.mark.parametrize("target", [0.55, 0.9, 0.999])
def test_each_curve_has_its_expectile_below_the_mean_too(power, target):
    curves = fitted(frechet(40) ** power).curves
    finite = curves.index < 1
    with np.errstate(all="ignore"):
        roots = measures.expectile(curves, target)
    which = np.flatnonzero(finite)[::10]
    for j, root in zip(which, roots[which], strict=True):
        share = np.maximum(curves.survival(root), 1e-30)
        above = share[j] * (curves.tail_mean(share)[j] - root)
        below = above + root - curves.mean[j]
        assert above / (above + below) == pytest.approx(target, abs=1e-4)
    assert which.size > 10


@pytest.mark.parametrize("target", [0.45, 0.02, 1e-4])
def test_survival_and_the_expectile_level_invert_the_estimates(target):
    model = fitted(SAMPLES["heavy"])
    var, expectile = (model.estimate(m, target) for m in (measures.quantile, measures.expectile))
    assert model.centre.survival(var)[0] == pytest.approx(target)
    assert measures.expectile_tail(model.centre, expectile)[0] == pytest.approx(target)


@every_sample
def test_no_curve_ends_below_the_largest_loss(x):
    model = fitted(x)
    assert min(model.curves.endpoint.min(), model.centre.endpoint[0]) >= x.max() - 1e-12


@pytest.mark.parametrize("pile", [2, 7, 20, 100])
def test_a_pile_at_the_maximum_is_a_cap_as_far_as_it_is_large(pile):
    x = even(models.LOGNORMAL, 1000)
    cap = x[pile - 1]
    found = fitted(np.minimum(x, cap)).limits(measures.quantile, 1e-5, Confidence(0.95))
    assert list(found > 1.001 * cap) == [False, pile < 6, pile < 38]


def test_the_largest_of_small_counts_is_no_cap():
    counts = np.repeat([0.0, 1, 2, 3], [607, 303, 76, 14])
    assert fitted(counts).estimate(measures.quantile, 1e-5) > 3.5


@pytest.mark.parametrize("seed", range(3))
def test_the_central_curve_is_the_average_of_many_drawn_ones(seed, monkeypatch):
    monkeypatch.setattr("tailcli.core.model.draws._BY_RANKS", 0)
    fit = fit_shapes(Sample(frechet(1000, 0.4, seed)), 500)
    centre, drawn = central_curve(fit), drawn_curves(fit, 16_383)
    assert centre.index[0] == pytest.approx(drawn.index.mean(), abs=0.02)
    assert np.log(centre.scale[0]) == pytest.approx(np.log(drawn.scale).mean(), abs=0.005)
    depths = np.log(drawn.tails).mean(axis=1)
    assert np.log(centre.tails[:, 0]) == pytest.approx(depths, abs=0.03)


@pytest.mark.parametrize("tail", [1e-3, 1e-4])
def test_the_curves_that_go_by_the_ranks_do_not_pull_the_limits_inwards(tail, monkeypatch):
    """Taken from the whole posterior, they would lower the upper limit by several percent."""
    samples = [frechet(1000, 0.6, seed) for seed in range(20)]

    def mean_log_limits():
        found = [fitted(x).limits(measures.quantile, tail, Confidence(0.95)) for x in samples]
        return np.log(found).mean(axis=0)

    with_them = mean_log_limits()
    monkeypatch.setattr("tailcli.core.model.draws._BY_RANKS", 0)
    lower, _, upper = with_them - mean_log_limits()
    assert lower <= 0 and upper > -0.02


@pytest.mark.parametrize("edge", [128, 256, 512])
def test_the_estimate_does_not_jump_where_k_starts_a_new_bin(edge):
    rng = np.random.default_rng(0)
    sample = Sample(rng.lognormal(size=1500) * rng.choice([1, 6], 1500))
    path = [
        TailModel(sample, k).estimate(measures.quantile, 1e-4) for k in range(edge - 3, edge + 9)
    ]
    assert np.abs(np.diff(np.log(path))).max() < 0.01


def test_deep_inside_the_data_a_rank_has_its_beta_distribution():
    x = frechet(20_000)
    shares = fitted(x).curves.survival(np.sort(x)[-1024])
    levels = [0.05, 0.5, 0.95]
    exact = special.betaincinv(1024, 20_001 - 1024, levels)
    assert np.quantile(shares, levels) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(
    "model", [models.pareto(0.5), models.pareto(0.3, 20), models.EXPONENTIAL, models.SHORT[0]]
)
def test_a_noiseless_sample_gives_its_laws_measures(model):
    found = fitted(even(model, 20_000))
    assert found.estimate(measures.index, 0) == pytest.approx(model.gamma, abs=0.1)
    for name in ("quantile", "expectile", "shortfall"):
        for target in (0.1, 1e-3, 5e-5):
            lower, estimate, upper = found.limits(getattr(measures, name), target, Confidence(0.95))
            truth = model.truth(name, target)
            assert lower < truth < upper and estimate == pytest.approx(truth, rel=0.15)


def test_ties_are_spread_over_their_rounding_cell():
    sample = Sample(np.array([9.0, 5, 5, 5, 5, 4, 4]))
    spread = sample.untied(np.arange(1, 8))
    assert spread == pytest.approx([9, 6.41045, 5.16218, 4.81914, 4.64739, 4.24851, 3.75149], 1e-5)
    assert spread[0] == 9 and (np.diff(spread) < 0).all()
    assert 7 > spread[1] > 5 > spread[4] > 4.5 > spread[5] > 4 > spread[6] > 3.5


def test_rounded_exponential_losses_are_spread_back_to_where_they_were():
    exact = even(models.EXPONENTIAL, 50_000)
    ranks = np.flatnonzero((exact > 0.5) & (exact < 5.5)) + 1
    assert Sample(exact.round()).untied(ranks) == pytest.approx(exact[ranks - 1], abs=0.01)


@pytest.mark.parametrize("n", [2000, 20_000])
def test_the_drift_of_a_short_tail_is_not_damped(n):
    found = fitted(even(models.SHORT[0], n))
    assert found.estimate(measures.index, 0) == pytest.approx(-0.4, abs=0.07)


def test_a_point_of_the_draws_allows_for_infinity_and_admits_its_reach():
    values = np.array([4.0, 1, np.inf, 2, 3])
    assert [point(values, p) for p in (0.2, 0.5, 0.7, 0.8)] == [1.5, 3, 4, np.inf]
    assert (point(values, 0.05), point(values[:2], 0.9)) == (-np.inf, np.inf)
