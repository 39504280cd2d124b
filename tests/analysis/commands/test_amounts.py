"""`exceedance` and `layer`."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import tailcli
from benchmarks import models
from tailcli.core.model.answers import TailModel
from tailcli.core.sample import Sample

from ...helpers import codes, even, frechet, save, triple

FITTED = ["adaptive", "gp", "weissman"]
METHODS = [*FITTED, "empirical"]
seeds, few = st.integers(0, 10_000), settings(max_examples=5)


@pytest.mark.parametrize("method", [*FITTED, "gev"])
@few
@given(seed=seeds, tail=st.sampled_from([0.02, 1e-3, 1e-5]))
def test_exceedance_inverts_the_quantile(method, seed, tail):
    x, options = frechet(1000, seed=seed), {"method": method, "path": False}
    loss = tailcli.quantile_ci(x, 1 - tail, **options).estimate
    assert tailcli.exceedance(x, loss, **options).estimate == pytest.approx(tail, rel=1e-7)


def test_the_limits_invert_too_with_the_error_of_the_rate():
    x, options = frechet(300), {"years": 10, "path": False}
    level = tailcli.quantile_ci(x, return_period="50y", **options)
    low, middle, high = tailcli.exceedance(x, triple(level), **options)
    found = low.per_year_lower, middle.per_year, high.per_year_upper
    assert found == pytest.approx([1 / 50] * 3, rel=0.02)
    assert middle.return_period_years == pytest.approx(50)
    assert middle.return_period == pytest.approx(1500)


def test_the_empirical_figures_are_counts_and_means():
    x = frechet(500).round(1)
    chance = tailcli.exceedance(x, 2.0, method="empirical")
    exact = stats.binomtest(int((x > 2).sum()), 500).proportion_ci()
    assert triple(chance) == pytest.approx((exact.low, (x > 2).mean(), exact.high))
    priced = tailcli.layer(x, 1.5, 1.2, method="empirical", years=4)
    paid = np.clip(x - 1.5, 0, 1.2)
    assert priced.estimate == pytest.approx(paid.mean()) == priced.burning_cost
    assert priced.rate_on_line == pytest.approx(paid.sum() / 4 / 1.2)
    assert priced.attach_yearly_chance == pytest.approx(1 - np.exp(-(x > 1.5).sum() / 4))
    assert (priced.observed, priced.exhausted) == ((x > 1.5).sum(), (x >= 2.7).sum())


@pytest.mark.parametrize("method", FITTED)
@pytest.mark.parametrize(("start", "width"), [(1.2, 1.0), (2.5, 5.0), (9.0, 30.0)])
def test_a_layer_is_the_area_under_the_exceedance_curve(method, start, width):
    x, options = frechet(800, seed=2), {"method": method, "path": False}
    grid = np.linspace(start, start + width, 201)
    chances = [result.estimate for result in tailcli.exceedance(x, grid, **options)]
    area = integrate.trapezoid(chances, grid)
    assert tailcli.layer(x, start, width, **options).estimate == pytest.approx(area, rel=0.005)


@pytest.mark.parametrize("method", METHODS)
@few
@given(seed=seeds, gamma=st.sampled_from([-0.3, 0.1, 0.5, 0.8]), data=st.data())
def test_adjacent_layers_add_up(method, seed, gamma, data):
    x = 1 + stats.genpareto(gamma).rvs(600, random_state=seed)
    cuts = data.draw(st.sets(st.integers(1, 60), min_size=3, max_size=3))
    a, b, c = (x.max() * (cut / 40) ** 2 for cut in sorted(cuts))
    starts, limits = [a, b, a, c, a], [b - a, c - b, c - a, None, None]
    first, second, both, top, everything = (
        result.estimate for result in tailcli.layer(x, starts, limits, method=method, path=False)
    )
    assert first + second == pytest.approx(both, rel=1e-6, abs=1e-12)
    if top is not None:
        assert both + top == pytest.approx(everything, rel=1e-6, abs=1e-12)


def test_each_curves_layer_is_its_stop_loss_premium():
    curves = TailModel(Sample(frechet(500).round(2)), 250).curves
    finite = curves.index < 1
    for x in (0.1, 1.3, 3.0, 20.0):
        tail = np.maximum(curves.survival(x), 1e-300)
        premium = tail * (curves.tail_mean(tail) - x)
        assert curves.layer(x, np.inf)[finite] == pytest.approx(premium[finite], abs=1e-9)


def test_a_known_layer_and_a_known_probability():
    model = models.pareto(0.4)
    x, truth = even(model, 20_000), (20**-1.5 - 100**-1.5) / 1.5
    priced, chance = tailcli.layer(x, 20, 80, path=False), tailcli.exceedance(x, 20, path=False)
    assert priced.lower < truth < priced.upper and priced.estimate == pytest.approx(truth, rel=0.15)
    assert chance.estimate == pytest.approx(20**-2.5, rel=0.1)


@pytest.mark.parametrize("method", FITTED)
def test_only_a_limited_layer_has_a_price_when_the_mean_is_infinite(method):
    x = even(models.pareto(1.5), 2000)
    limited, unlimited = tailcli.layer(x, [100, 100], [900, None], method=method, path=False)
    assert limited.lower < 3 * (1000 ** (1 / 3) - 100 ** (1 / 3)) < limited.upper
    assert unlimited.error.code == "infinite-mean" and "`limit`" in unlimited.error.message


@pytest.mark.parametrize("method", METHODS)
def test_units_do_not_matter_and_a_path_row_is_the_single_result(method):
    x = frechet(600)
    options = {"method": method} | ({} if method == "empirical" else {"k": 80})
    one, scaled = tailcli.layer(x, 3, 4, **options), tailcli.layer(1e6 * x, 3e6, 4e6, **options)
    assert triple(scaled) == pytest.approx([1e6 * value for value in triple(one)], rel=1e-6)
    if method != "empirical":
        row = tailcli.layer(x, 3, 4, method=method, k_range=[60, 80, 100]).path[1]
        assert triple(row) == pytest.approx(triple(one), rel=1e-6)


def test_beyond_the_end_of_a_short_tail(run):
    result = run.first("exceedance sample_data/ratios.csv --above 2 --years 5 --no-path")
    assert result["selected"]["estimate"] == 0 and result["selected"]["return_period"] is None
    assert "beyond-endpoint" in codes(result)


def test_a_covariate_shifts_the_amount():
    x, size = frechet(500), np.linspace(0, 1, 500)
    options = {"covariates": {"s": size}, "at": {"s": 0.5}, "path": False}
    loss = tailcli.quantile_ci(x + 4 * size, 0.995, **options).estimate
    assert tailcli.exceedance(x + 4 * size, loss, **options).estimate == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("words", "limits"),
    [
        ("--attachment 1 --attachment 2", [None, None]),
        ("--attachment 1 --limit 5 --attachment 2", [5, None]),
        ("--attachment 1 --attachment 2 --limit unlimited --limit 3", [None, 3]),
    ],
)
def test_limits_go_with_their_attachments(run, words, limits):
    results = run.json(f"layer sample_data/losses.csv {words} --no-path")["results"]
    assert [result["limit"] for result in results] == limits


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "Give a layer"),
        ("--attachment 1 --attachment 2 --limit 5", "Give each layer both"),
        ("--attachment 1 --limit 0", "must be positive"),
        ("--attachment 1 --filter arma-garch --years 3", "years mean nothing"),
    ],
)
def test_a_senseless_programme_is_refused(run, words, said):
    assert said in run.error(f"layer sample_data/losses.csv {words}", 2)


@pytest.mark.parametrize(
    "asked",
    ["exceedance --above 3e4 --above 9e4", "layer --attachment 3e4 --limit 1e4 --attachment 4e4"],
)
def test_groups_formats_plots_gates_and_compare(run, asked):
    line = f"{asked} sample_data/claims.csv --by line --years 6 --no-path"
    assert max(map(len, run(line).stdout.splitlines())) <= 80
    assert run(f"{line} --format csv").stdout.count("\n") == 7
    assert "| liability |" in run(f"{line} --format markdown").stdout
    assert "liability" in run(f"{line} --fail-above 1e-9 -o old.json", 1).stderr
    document = json.loads(Path("old.json").read_text())
    document["results"][1]["selected"]["estimate"] *= 2
    Path("new.json").write_text(json.dumps(document))
    compared = run.json("compare old.json new.json", 1)["results"]
    assert [result["failed"] for result in compared] == [False, True, *[False] * 4]
    assert "k (number" in run(f"{asked} {save('a.csv', x=1e4 * frechet(200))} --plot -").stdout
