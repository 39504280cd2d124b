"""The joint test on the adaptive model."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tailcli
from benchmarks import dependent
from tailcli.analysis.prepare.study import ColumnStudy
from tailcli.core.joint.model_covariance import mid_ranks
from tailcli.core.model import measures

from ...helpers import ROOT, frechet

LINES = pd.read_csv(ROOT / "sample_data/lines.csv")


@pytest.mark.parametrize("options", [{}, {"threshold": 1500.0}, {"method": "adaptive", "k": 300}])
@pytest.mark.parametrize("measure", ["expectile", "quantile"])
def test_each_column_has_the_figure_of_its_own_command(measure, options):
    test, *margins = tailcli.multivariate_test(LINES, measure=measure, path=False, **options)
    twin = tailcli.expectile if measure == "expectile" else tailcli.quantile_ci
    assert (test.method, test.df, test.reject) == ("adaptive", 2, True)
    for margin, centre in zip(margins, test.region["centre"], strict=True):
        alone = twin(LINES[margin.column], path=False, **options)
        assert (margin.estimate, margin.upper) == (alone.estimate, alone.upper)
        assert np.exp(centre) == pytest.approx(alone.estimate)
    first = test.pairs[0]
    assert first["ratio"] == pytest.approx(margins[0].estimate / margins[1].estimate)
    assert first["lower"] < 1 < first["upper"]
    assert [pair["differ"] for pair in test.pairs] == [False, True, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "method"),
    [
        ("", "adaptive"),
        ("--k-range 50:100:50", "adaptive"),
        ("--k 100", "indirect"),
        ("--covariance adjusted", "indirect"),
        ("--level intermediate", "indirect"),
        ("--no-bias-reduction --measure quantile", "weissman"),
        ("--measure tail-index", None),
    ],
)
def test_the_default_gives_way_to_an_option_of_the_published_test(run, options, method):
    test = run.first(f"multivariate-test sample_data/lines.csv {options}")
    assert test.get("method") == method
    assert ("method_chosen_by" in test) == (method in ("indirect", "weissman"))


@pytest.mark.parametrize(
    "options",
    [
        "--method adaptive --covariance adjusted",
        "--method adaptive --k amse",
        "--method adaptive --measure tail-index",
        "--method weissman",
    ],
)
def test_contradictions_are_refused(run, options):
    assert "--method" in run.error(f"multivariate-test sample_data/lines.csv {options}", 2)


def test_inside_the_data_the_variance_is_that_of_a_sample_quantile():
    x, tail = frechet(20_000), 0.05
    effects = ColumnStudy(x).model.influence(lambda c: np.log(measures.quantile(c, tail)))
    assert effects.variance == pytest.approx(0.3**2 / (x.size * tail), rel=0.25)
    squares = np.square(effects.of_ranks(np.arange(1.0, x.size + 1))).sum()
    assert squares == pytest.approx(effects.variance, rel=0.05)


@pytest.mark.slow
def test_it_holds_its_size_on_dependent_columns_and_a_pair_covers_its_ratio():
    rng = np.random.default_rng(0)
    tests = [
        tailcli.multivariate_test(dependent.gumbel_frechet(rng, 600, 2) * [2, 1], path=False)[0]
        for _ in range(120)
    ]
    pairs = [test.pairs[0] for test in tests]
    assert np.mean([pair["lower"] < 2 < pair["upper"] for pair in pairs]) >= 0.9
    # Taken as independent, these columns would give intervals three times as wide.
    claimed = np.mean([np.log(pair["upper"] / pair["ratio"]) / 1.96 for pair in pairs])
    assert claimed == pytest.approx(np.std(np.log([pair["ratio"] for pair in pairs])), rel=0.35)


def test_clusters_widen_a_pair():
    x = np.repeat(dependent.gumbel_frechet(np.random.default_rng(0), 700, 2), 3, axis=0)
    auto, iid = (tailcli.multivariate_test(x, dependence=d, path=False)[0] for d in (None, "iid"))
    widths = [np.log(test.pairs[0]["upper"] / test.pairs[0]["lower"]) for test in (auto, iid)]
    assert auto.dependence == "blocks" and widths[0] / widths[1] == pytest.approx(3**0.5, rel=0.3)


@pytest.mark.slow
def test_many_columns_with_few_extreme_rows_are_not_rejected():
    rng = np.random.default_rng(0)
    for _ in range(3):
        x = dependent.multivariate_student(rng, 500, 30)
        assert not tailcli.multivariate_test(x, path=False)[0].reject


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.floats(1e-6, 1e9))
def test_order_and_unit_change_nothing(seed, unit):
    rng = np.random.default_rng(seed)
    x = dependent.gumbel_frechet(rng, 400, 3, theta=1.5).round(1)
    one, other = (
        tailcli.multivariate_test(y, dependence="iid", path=False)[0]
        for y in (x, rng.permutation(x)[:, ::-1] * unit)
    )
    assert other.statistic == pytest.approx(one.statistic, rel=1e-4)
    assert mid_ranks(x[:, 0]) == pytest.approx(stats.rankdata(-x[:, 0]))
