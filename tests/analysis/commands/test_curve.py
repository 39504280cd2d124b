"""`curve`: the table gives the other commands' figures by the manual's interpolation."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import tailcli

from ...helpers import ROOT, frechet

FIRES = pd.read_csv(ROOT / "sample_data/fires.csv")
CASES = {
    "claims": (FIRES["loss"], {"policy_limit": FIRES["limit"]}),
    "gp": (FIRES["loss"], {"method": "gp"}),
    "weissman": (frechet(800), {"method": "weissman", "k": 400}),
    "heavy": (frechet(500, 1.3), {}),
    "short": (np.random.default_rng(0).beta(2, 4, 600), {}),
    "returns": (np.random.default_rng(0).standard_t(4, 900) / 100, {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_interpolation_gives_quantiles_and_layers(case):
    x, options = CASES[case]
    table = tailcli.curve(x, **options).to_frame()
    amount, chance = table["amount"], table["probability"]
    assert (np.diff(amount) > 0).all() and (np.diff(chance) <= 0).all() and chance[0] == 1
    assert (table["lower"] <= chance).all() and (chance <= table["upper"]).all()
    tails = np.geomspace(0.05, 0.02 / len(x), 12)
    levels = [r.estimate for r in tailcli.quantile_ci(x, 1 - tails, path=False, **options)]
    with np.errstate(divide="ignore"):
        assert np.interp(-np.log(tails), -np.log(chance), amount) == pytest.approx(
            levels, rel=0.005
        )
    starts = np.array([level for level in levels if 1.25 * level < amount.iloc[-1]])
    layers = tailcli.layer(x, starts, starts / 4, path=False, **options)
    costs = np.subtract(*np.interp([1.25 * starts, starts], amount, table["limited_mean"]))
    assert costs == pytest.approx([r.estimate for r in layers], rel=0.005)


@pytest.mark.parametrize("method", ["adaptive", "weissman", "gp", "empirical", "gev"])
def test_each_row_is_that_of_exceedance(run, method):
    line = f"sample_data/losses.csv --method {method} --years 10 --above 9e4 --above 2e4"
    table = pd.read_csv(io.StringIO(run(f"curve {line} --format csv").stdout))
    rows = [r["selected"] for r in run.json(f"exceedance {line} --no-path")["results"]][::-1]
    for ours, theirs in (("probability", "estimate"), ("upper", "upper"), ("per_year", "per_year")):
        assert table[ours].tolist() == pytest.approx([row[theirs] for row in rows])


@pytest.mark.parametrize("method", ["empirical", "gev"])
def test_the_grid_of_a_law_without_a_threshold_runs_from_certainty_to_its_end(method):
    points = tailcli.curve(frechet(40, 0.05), method=method).points
    assert points[0]["probability"] > 0.95 and points[-1]["probability"] <= 1 / 4000


def test_the_limited_mean_of_a_sample_and_of_maxima():
    x = 5 + np.random.default_rng(0).gumbel(size=200)
    own = tailcli.curve(x, [1, 6, 99], method="empirical").to_frame()["limited_mean"]
    assert own.tolist() == pytest.approx([1, np.minimum(x, 6).mean(), x.mean()])
    fit = tailcli.curve(x, 7, method="gev")
    law = stats.genextreme(-fit.gamma, fit.location, fit.scale)
    assert fit.points[0]["limited_mean"] == pytest.approx(integrate.quad(law.sf, 0, 7)[0], rel=1e-4)


@pytest.mark.slow
def test_compare_takes_curves_at_given_amounts(run):
    line = "curve sample_data/fires.csv -c loss"
    run(f"{line} --above 1e6 -o old.json --plot curve.png")
    run(f"{line} --above 1e6 --inflation 5% -o new.json")
    assert run.first("compare old.json new.json", 1)["above"] == 1e6
    assert "--format csv gives all" in run(line).stdout and run(f"{line} -o grid.json")
    assert "--above" in run.error("compare grid.json grid.json", 2)
