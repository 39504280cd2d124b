"""`shortfall --given`."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli
from benchmarks import marginal

from ...helpers import codes, frechet, save, triple

LAW = marginal.student(3, 0.8)
PART, WHOLE = LAW.draw(np.random.default_rng(0), 2500).T


def test_direct_is_the_published_formula():
    k, top = 80, np.sort(PART)[::-1]
    hill = np.log(top[:k] / top[k]).mean()
    expected = np.maximum(PART[np.argsort(-WHOLE)[:k]], 0).mean() * (k / 2.5) ** hill
    result = tailcli.shortfall(PART, given=WHOLE, k=k, bias_reduction=False)
    assert (result.method, result.estimate) == ("direct", pytest.approx(expected))
    own = tailcli.shortfall(PART, 0.98, given=WHOLE, method="empirical")
    assert own.estimate == pytest.approx(np.maximum(PART[np.argsort(-WHOLE)[:50]], 0).mean())


@pytest.mark.parametrize("name", ["Student (3), ρ = 0.8", "Gumbel 1.5, Fréchet 0.2"])
def test_it_holds_the_truth(name):
    law, rng = marginal.LAWS[name], np.random.default_rng(0)
    truth, results = law.truth(0.001), []
    for _ in range(40):
        part, whole = law.draw(rng, 2500).T
        results.append(tailcli.shortfall(part, given=whole, path=False))
    assert np.mean([r.lower < truth < (r.upper or np.inf) for r in results]) >= 0.9
    assert np.median([r.estimate for r in results]) == pytest.approx(truth, rel=0.15)
    assert not any("no-tail-dependence" in codes(r) for r in results)


@settings(max_examples=5)
@given(st.integers(0, 1000), st.sampled_from([0.95, 0.999]))
def test_it_is_at_most_the_columns_own_shortfall_and_that_given_itself(seed, tau):
    part, whole = LAW.draw(np.random.default_rng(seed), 1000).T
    own = tailcli.shortfall(part, tau, path=False).estimate
    assert tailcli.shortfall(part, tau, given=whole, path=False).estimate <= own
    assert tailcli.shortfall(part, tau, given=part - 9, path=False).estimate == pytest.approx(own)


def test_units_and_the_order_of_the_rows_do_not_matter():
    one = tailcli.shortfall(PART, given=WHOLE, path=False)
    other = tailcli.shortfall(1e3 * PART[::-1], given=WHOLE[::-1] ** 2, path=False)
    assert triple(other) == pytest.approx([1e3 * x for x in triple(one)])


def test_steady_parts_add_up_to_their_total_and_a_drifting_one_is_not_held_to_a_share(run):
    total, weights = frechet(2000), np.random.default_rng(1).dirichlet([4, 5, 1], 2000)
    save("a.csv", **dict(zip("abc", total * weights.T, strict=True)), total=total)
    results = run.json("shortfall a.csv --given total --no-path")["results"]
    assert [r["share"] for r in results] == pytest.approx([0.4, 0.5, 0.1], abs=0.04)
    whole = tailcli.shortfall(total, path=False).estimate
    assert sum(r["selected"]["estimate"] for r in results) == pytest.approx(whole)
    assert "as a share of the total" in run("shortfall a.csv --given total --plot -").stdout
    light = frechet(2000, 0.1, seed=2)
    assert not tailcli.shortfall(light, given=light + total, path=False).steady_share


def test_independent_columns_are_warned_of():
    for seed in range(5):
        result = tailcli.shortfall(frechet(2500, seed=seed), given=WHOLE, path=False)
        assert "no-tail-dependence" in codes(result)


def test_the_given_column_is_transformed_too(run):
    save("a.csv", x=-PART, y=-WHOLE)
    found = run.first("shortfall a.csv --given y --transform negate --k-range 50:150:50")
    twin = tailcli.shortfall(PART, given=WHOLE, k_range=[50, 100, 150])
    assert found["selected"] == pytest.approx(twin.selected) and len(found["path"]) == 3


@pytest.mark.parametrize(
    "words",
    ["--method gp", "--filter arma-garch", "--interval naive", "--policy-limit 9000", "-c motor"],
)
def test_what_makes_no_sense_is_refused(run, words):
    assert run.error(f"shortfall sample_data/lines.csv --given motor {words}", 2)
