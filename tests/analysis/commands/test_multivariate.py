import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import tailcli
from benchmarks import dependent
from tailcli.core.joint.cross_sums import Term, cross_sums

from ...helpers import ROOT, frechet, save

LINES = pd.read_csv(ROOT / "sample_data/lines.csv")
KINDS = [
    {**kind, "covariance": covariance}
    for covariance in ("calibrated", "adjusted")
    for kind in (
        {"method": "indirect"},
        {"method": "direct"},
        {"measure": "quantile", "method": "weissman"},
        {"measure": "tail-index"},
        {"level": "intermediate"},
        {"level": "intermediate", "method": "direct"},
    )
]
PANEL = dependent.gumbel_frechet(np.random.default_rng(0), 1500, 3, theta=1.5)


def test_cross_sums_match_dense_products():
    rng = np.random.default_rng(0)
    terms = [
        Term(rng.permutation(50), rng.normal(size=50), np.sort(rng.integers(0, 51, 6)))
        for _ in range(4)
    ]
    for step, (products, sums) in enumerate(cross_sums(terms, 50)):
        dense = np.zeros((50, 4))
        for j, (rows, values, counts) in enumerate(terms):
            dense[rows[: counts[step]], j] = values[: counts[step]]
        assert products == pytest.approx(dense.T @ dense) and sums == pytest.approx(
            dense.sum(axis=0)
        )
    assert step == 5


@pytest.mark.parametrize("options", KINDS, ids=str)
def test_order_unit_and_path_change_nothing(options):
    base = tailcli.multivariate_test(PANEL, path=False, **options)[0]
    shuffled = np.random.default_rng(1).permutation(PANEL)[:, [2, 0, 1]] * 1e9
    other = tailcli.multivariate_test(shuffled, k_range=range(10, 300, 7), **options)[0]
    assert other.selected == pytest.approx(base.selected, rel=1e-5)
    single = tailcli.multivariate_test(PANEL, k=80, **options)[0]
    assert other.path[10] == pytest.approx(single.selected, rel=1e-5)
    assert np.linalg.eigvalsh(base.region["covariance"]).min() > 0


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"method": "direct"}])
def test_the_covariance_is_that_of_the_estimates_and_the_test_holds_its_size(options):
    rng = np.random.default_rng(0)
    tests = [
        tailcli.multivariate_test(
            dependent.gumbel_frechet(rng, 2000, 2), k=80, path=False, **options
        )[0]
        for _ in range(300)
    ]
    gaps = [np.subtract(*test.region["centre"]) for test in tests]
    claimed = np.mean([np.array([1, -1]) @ test.region["covariance"] @ [1, -1] for test in tests])
    assert claimed == pytest.approx(np.var(gaps), rel=0.25)
    assert 0.02 <= np.mean([test.reject for test in tests]) <= 0.09


def test_it_says_which_columns_differ():
    test, *margins = tailcli.multivariate_test(LINES, method="indirect", path=False)
    assert test.reject and "'liability' exceeds 'motor'" in test.verdict
    assert [pair["differ"] for pair in test.pairs] == [False, True, True]
    adjusted = multipletests([pair["p_value"] for pair in test.pairs], method="holm")[1]
    assert [pair["p_holm"] for pair in test.pairs] == pytest.approx(adjusted)
    assert test.pairs[0]["ratio"] == pytest.approx(margins[0].estimate / margins[1].estimate)
    assert test.region["radius"] ** 2 == pytest.approx(stats.chi2.ppf(0.95, 3))
    for margin in margins:
        alone = tailcli.expectile(LINES[margin.column], k=test.k)
        assert (margin.estimate, margin.upper) == (alone.estimate, alone.upper)
        assert margin.simultaneous_lower < margin.lower and margin.upper < margin.simultaneous_upper


def test_the_intermediate_interval_inverts_the_papers_pivot():
    margin = tailcli.multivariate_test(PANEL, k=40, level="intermediate", covariance="adjusted")[1]
    g, q = margin.gamma, margin.threshold
    bias = -g * (1 / g - 1) ** g * PANEL[:, 0].mean() / q
    half = stats.norm.ppf(0.975) * g * np.hypot(1, 1 / (1 - g) - np.log(1 / g - 1)) / 40**0.5
    pivots = (1 / g - 1) ** -g * q / np.array([margin.lower, margin.estimate, margin.upper]) - 1
    assert pivots == pytest.approx([bias + half, bias, bias - half])


def test_tail_dependence_counts_shared_extreme_rows():
    test = tailcli.multivariate_test(LINES, k=100)[0]
    ranks = LINES.rank(ascending=False)
    assert (
        test.tail_dependence[0][2]
        == ((ranks["motor"] <= 100) & (ranks["liability"] <= 100)).sum() / 100
    )
    assert (
        test.tail_copula["values"][1][0][2]
        == ((ranks["motor"] <= 50) & (ranks["liability"] <= 100)).sum() / 100
    )


def test_faulty_columns_are_named(run):
    x, y = frechet(500), frechet(500, seed=1)
    save(
        "a.csv",
        a=x,
        b=y,
        same=x,
        triple=np.round(3 * x, 4),
        wild=frechet(500, 2, seed=2),
        flat=x * 0,
    )
    for columns, words in {
        "-c a -c b -c same": "'a' and 'same' are identical",
        "-c a -c triple": "'a' and 'triple' are proportional",
        "-c a -c wild": "'wild' has a tail index of 1 or more",
        "-c a -c flat": "'flat': Every value is 0",
    }.items():
        assert words in run.error(f"multivariate-test a.csv {columns}", 4)
    assert "'a'" in run.error("multivariate-test a.csv -c a", 2)


def test_groups_missing_cells_and_the_gate(run):
    table = LINES.assign(half=np.repeat(["x", "y"], 1500))
    table.loc[[3, 4], "motor"] = table.loc[[4, 9], "property"] = np.nan
    table.to_csv("a.csv", index=False)
    results = run.json("multivariate-test a.csv --by half --no-path --fail-on-reject", 1)["results"]
    assert [(r["group"], r["n"], r["dropped"]) for r in results[::4]] == [
        ("x", 1497, 3),
        ("y", 1500, 0),
    ]
    run("multivariate-test a.csv -c motor -c property --no-path --fail-on-reject")
