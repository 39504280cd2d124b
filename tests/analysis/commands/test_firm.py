"""`annual-loss --by ... --total`: the firm's year."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli

from ...helpers import frechet, save, triple
from .test_annual_loss import panjer

LINES = np.repeat(["fire", "motor"], [300, 150])
LOSSES = np.append(frechet(300, 0.3, 1), 2 * frechet(150, 0.5, 2))


def test_the_total_and_its_shares_agree_with_the_convolution_of_the_lines():
    whole = np.ceil(5 * LOSSES).astype(int)
    fire, motor = panjer(whole[:300], 30, 2500), panjer(whole[300:], 15, 2500)
    law, amounts = np.convolve(fire, motor)[:2500], np.arange(2500)
    *parts, total = tailcli.annual_loss(whole, by=LINES, total=True, years=10, method="empirical")
    quantile = law.cumsum().searchsorted(0.995)
    assert total.estimate == pytest.approx(quantile, abs=0.6)
    assert total.undiversified == pytest.approx(sum(part.estimate for part in parts))
    of_fire = np.convolve(amounts * fire, motor)[quantile:2500].sum()
    assert total.shares[0]["share"] == pytest.approx(
        of_fire / (amounts * law)[quantile:].sum(), 0.01
    )


@pytest.mark.slow
@settings(max_examples=6)
@given(st.floats(0.05, 20), st.sampled_from([0.9, 0.995]))
def test_the_shares_add_up_to_the_total(scale, tau):
    losses = LOSSES * np.where(LINES == "fire", scale, 1)
    asked = {"years": 10, "method": "gp", "k": 60, "measure": "shortfall"}
    *parts, total = tailcli.annual_loss(losses, tau, by=LINES, total=True, **asked)
    assert sum(share["shortfall"] for share in total.shares) == pytest.approx(total.estimate)
    for share, part in zip(total.shares, parts, strict=True):
        assert 0.99 * part.mean < share["shortfall"] < 1.01 * part.estimate


def test_the_total_of_one_group_has_that_groups_limits_and_predictive_figure():
    own, total = tailcli.annual_loss(LOSSES[300:], by=LINES[300:], total=True, years=10)
    assert triple(total) == pytest.approx(triple(own), rel=0.03)
    assert total.predictive_estimate == pytest.approx(own.predictive_estimate, rel=0.05)


def test_the_total_has_limits_gates_and_simulated_years(run):
    line = f"annual-loss {save('a.csv', line=LINES, loss=LOSSES)} -c loss --by line --years 10"
    found = run.json(f"{line} --total --tau 0.9 --fail-above total=1", 1)
    *parts, total = (result["selected"] for result in found["results"])
    for name in ("lower", "estimate", "upper", "predictive_estimate"):
        assert max(part[name] for part in parts) < total[name]
    assert [gate["passed"] for gate in found["gates"]] == [False]
    page = run(f"{line} --total --tau 0.9 --simulate 20000 -o y.parquet").stdout
    assert "independent" in page
    years = pd.read_parquet("y.parquet").groupby("year")["loss"].sum()
    assert years.quantile(0.9) == pytest.approx(total["estimate"], rel=0.015)


def test_each_group_takes_its_own_exposure(run):
    days = np.datetime64("2015-01-01") + np.random.default_rng(0).integers(0, 3652, 450)
    save("a.csv", line=LINES, date=days, loss=LOSSES)
    years = np.tile(np.arange(2015, 2026), 2)
    table = {"year": years, "line": np.repeat(["fire", "motor"], 11)}
    save("e.csv", **table, exposure=[1] * 21 + [3])
    line = "annual-loss a.csv -c loss --by line --method empirical --tau 0.9 --exposure"
    rates = [r["losses_per_year"] for r in run.json(f"{line} e.csv")["results"]]
    assert rates == pytest.approx([30, 45], rel=0.02)
    pd.read_csv("e.csv")[:11].to_csv("fire.csv", index=False)
    assert "motor" in run(f"{line} fire.csv", (2, 3)).stderr
