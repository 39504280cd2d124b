"""`multivariate-test --across`, and each column's path and pairs."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcli

SIZES = {"east": 400, "north": 1500, "west": 800}
LINE = "multivariate-test a.csv -c loss --across region"


@pytest.fixture
def regions():
    """Simulated losses of one law, in a.csv."""
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.repeat(list(SIZES), list(SIZES.values())))
    table = pd.DataFrame({"region": labels, "loss": rng.standard_exponential(labels.size) ** -0.3})
    table.to_csv("a.csv", index=False)
    return table


def test_the_published_test_of_indices_is_its_formula(run, regions):
    line = f"{LINE} --measure tail-index --covariance adjusted --threshold 2"
    test, *groups = run.json(line)["results"]
    tops = [np.log(x[x > 2] / 2) for _, x in regions.groupby("region").loss]
    k, hill = np.array([[x.size, x.mean()] for x in tops]).T
    assert [group["selected"]["k"] for group in groups] == k.tolist()
    pooled = (k / hill).sum() / (k / hill**2).sum()
    assert test["pooled_estimate"] == pytest.approx(pooled, rel=0.01)
    test, *groups = run.json(line.replace("--threshold 2", "--k 80"))["results"]
    hill = np.array([group["selected"]["estimate"] for group in groups])
    pooled = (1 / hill).sum() / (1 / hill**2).sum()
    statistic = 80 * ((1 - pooled / hill) ** 2).sum()
    assert test["pooled_estimate"] == pytest.approx(pooled)
    assert test["selected"]["p_value"] == pytest.approx(stats.chi2.sf(statistic, 2))


@pytest.mark.parametrize(
    ("options", "alone"),
    [
        ("", "expectile"),
        ("--measure quantile", "quantile-ci"),
        ("--method indirect", "expectile --method indirect"),
        ("--method direct", "expectile --method direct --estimator hill"),
        ("--measure quantile --method weissman", "quantile-ci --method weissman"),
        ("--measure tail-index", "tail-index"),
    ],
)
def test_each_group_has_the_estimate_of_its_own_command(run, regions, options, alone):
    test, *groups = run.json(f"{LINE} {options} --no-path")["results"]
    own = run.json(f"{alone} a.csv -c loss --by region --no-path")["results"]
    estimates = [result["selected"]["estimate"] for result in own]
    assert [group["selected"]["estimate"] for group in groups] == estimates
    assert test["columns"] == list(SIZES) and test["n"] == sum(SIZES.values())
    assert min(estimates) < test["pooled_estimate"] < max(estimates)


def test_a_larger_group_is_found_and_a_tiny_one_is_named(run, regions):
    regions.loc[regions.region == "west", "loss"] *= 5
    regions.loc[:3, "region"] = "isle"
    regions.to_csv("a.csv", index=False)
    done = run(f"{LINE} --fail-on-reject --plot -", 1)
    assert "'west' exceeds 'north'" in " ".join(done.stdout.split()) and "'isle'" in done.stderr
    twin = tailcli.multivariate_test(regions.loss, across=regions.region)
    assert twin[0].statistic == pytest.approx(run.first(LINE)["selected"]["statistic"])
    assert [result.group for result in twin] == [None, *SIZES]


def test_what_cannot_be_compared_is_refused(run, regions):
    assert "--across region." in run.error(f"{LINE} --by region", 2)
    assert "--tau 0.99" in run.error(f"{LINE} --level intermediate", 2)
    regions.assign(region="all").to_csv("a.csv", index=False)
    assert "has 1: 'all'" in run.error(LINE, 2)


@pytest.mark.parametrize("options", ["", "--covariance adjusted", "--level intermediate"])
def test_each_column_has_its_path_and_csv_has_the_pairs(run, options):
    line = f"multivariate-test sample_data/lines.csv --method direct {options}"
    test, *columns = run.json(f"{line} --k 100 --k-range 50:100:50")["results"]
    for column, at_50 in zip(columns, run.json(f"{line} --k 50")["results"][1:], strict=True):
        first, second = column["path"]
        assert second == column["selected"]
        assert first == pytest.approx({name: at_50["selected"][name] for name in first})
    rows = csv.DictReader(
        io.StringIO(run(f"{line} --k 100 --k-range 50:100:50 --format csv").stdout)
    )
    pairs = [([r["pair_first"], r["pair_second"]], float(r["p_holm"])) for r in rows if r["p_holm"]]
    assert pairs == [(pair["columns"], pair["p_holm"]) for pair in test["pairs"]]
