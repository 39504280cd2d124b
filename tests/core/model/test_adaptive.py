"""What users can rely on from the default method."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tailcli
from benchmarks import dependent, models

from ...helpers import codes, even, frechet, save, triple

TWINS = {
    "quantile-ci": tailcli.quantile_ci,
    "expectile": tailcli.expectile,
    "shortfall": tailcli.shortfall,
}
LAWS = {
    "Pareto-type": models.burr(0.4, -1).draw,
    "lognormal": models.LOGNORMAL.draw,
    "short": models.SHORT[0].draw,
    "returns": models.student(0.3).draw,
    "rounded": models.rounded(models.frechet(0.4), 0.5).draw,
    "zeros": models.zero_inflated(models.frechet(0.3), 0.8).draw,
    "capped": lambda rng, n: np.minimum(rng.lognormal(size=n), 8),
    "two regimes": lambda rng, n: rng.lognormal(size=n) * rng.choice([1, 1, 1, 12], n),
    "fixed amounts": lambda rng, n: np.where(rng.random(n) < 0.3, 1.5, rng.lognormal(0, 1.3, n)),
    "clustered": lambda rng, n: dependent.armax(rng, n, 0.8),
}
every_law = pytest.mark.parametrize("law", LAWS)
seeds = st.integers(0, 10_000)


def draw(law, seed, n=1000):
    return LAWS[law](np.random.default_rng(seed), n)


def figures(twin, x, levels, **options):
    """Rows of lower limit, estimate and upper limit."""
    found = [triple(result) for result in twin(x, levels, path=False, **options)]
    return np.nan_to_num(np.array(found, dtype=float), nan=np.inf)


@pytest.mark.slow
@every_law
@settings(max_examples=4)
@given(seed=seeds, n=st.sampled_from([60, 400, 3000]))
def test_nothing_falls_as_the_level_rises_and_shortfall_tops_the_quantile(law, seed, n):
    x, levels = draw(law, seed, n), 1 - np.geomspace(0.45, 1e-6, 30)
    found = {name: figures(twin, x, levels) for name, twin in TWINS.items()}
    for rows in found.values():
        assert (rows[1:] >= rows[:-1] * (1 - 1e-9 * np.sign(rows[:-1]))).all()
        assert (rows[:, 1:] >= rows[:, :-1]).all() or np.isinf(rows[:, 1]).any()
    assert np.isfinite(found["quantile-ci"]).all()
    assert (found["shortfall"] >= found["quantile-ci"] - 1e-9).all()


def test_nothing_falls_on_filtered_residuals_either():
    x, levels = dependent.garch(np.random.default_rng(0), 600), 1 - np.geomspace(0.3, 1e-4, 25)
    for twin in TWINS.values():
        rows = figures(twin, x, levels, filter="arma-garch")
        assert (rows[1:] >= rows[:-1]).all()


@every_law
@settings(max_examples=4)
@given(seed=seeds, unit=st.sampled_from([1e-9, 0.37, 1e12]))
def test_results_scale_with_the_unit(law, seed, unit):
    x, levels = draw(law, seed), [0.9, 0.999]
    for twin in TWINS.values():
        assert figures(twin, x * unit, levels) / unit == pytest.approx(figures(twin, x, levels))


@pytest.mark.slow
@every_law
@settings(max_examples=8)
@given(seed=seeds)
def test_one_more_ordinary_loss_moves_no_estimate_by_over_two_percent(law, seed):
    x, levels = draw(law, seed), [0.95, 0.99, 0.995, 0.996, 0.999, 0.9999]
    for twin in TWINS.values():
        before, after = (figures(twin, y, levels)[:, 1] for y in (x, np.append(x, np.median(x))))
        assert after == pytest.approx(before, rel=0.02)


@given(seed=seeds)
def test_an_index_of_one_and_a_half_has_no_expectile(seed):
    x = frechet(1000, 1.5, seed)
    for twin in (tailcli.expectile, tailcli.shortfall):
        result = twin(x, path=False)
        assert (result.estimate, result.upper, result.error.code) == (None, None, "infinite-mean")
    assert tailcli.quantile_ci(x, path=False).upper > 0


@given(seed=seeds, gamma=st.floats(0.4, 0.9))
def test_there_is_no_upper_end_just_when_the_index_may_be_one(seed, gamma):
    x = frechet(500, gamma, seed)
    index = tailcli.tail_index(x, estimator="adaptive", path=False)
    if abs(index.upper - 1) > 0.03:
        assert (tailcli.expectile(x, path=False).upper is None) == (index.upper > 1)


@pytest.mark.parametrize("arguments", ["losses.csv", "ratios.csv", "claims.csv --by line"])
def test_the_report_prints_the_commands_own_figures(run, arguments):
    line = f"sample_data/{arguments} --tau 0.975 --tau 0.999 --no-path"
    report = run.json(f"report {line}")["results"]
    for command in TWINS:
        own = [{**r, "part": command} for r in run.json(f"{command} {line}")["results"]]
        parts = [r for r in report if r["part"] == command]
        varied = ("sensitivity", "variants")
        assert [{name: x for name, x in r.items() if name not in varied} for r in parts] == own


def test_inside_the_data_it_follows_the_sample_through_lumps():
    rng = np.random.default_rng(0)
    x = np.where(rng.random(20_000) < 0.1, 3.0, rng.lognormal(size=20_000))
    for tau in (0.6, 0.82, 0.95, 0.99):
        ours, own = (tailcli.quantile_ci(x, tau, method=m) for m in ("adaptive", "empirical"))
        assert triple(ours) == pytest.approx(triple(own), rel=0.03)
    assert triple(tailcli.quantile_ci(x, 0.82)) == (3, 3, 3)
    assert tailcli.expectile(x, 0.9).estimate == pytest.approx(stats.expectile(x, 0.9), rel=0.01)


def test_clusters_widen_the_limits_and_leave_them_finite():
    x = dependent.armax(np.random.default_rng(0), 1500, 0.9)
    for options in ({}, {"method": "order-statistic"}):
        auto, iid = (tailcli.quantile_ci(x, 0.99, dependence=d, **options) for d in ("auto", "iid"))
        assert auto.lower < iid.lower < iid.estimate == auto.estimate < iid.upper < auto.upper


def test_higher_confidence_keeps_the_estimate_and_widens_the_limits():
    x = frechet(1000)
    rows = np.array([figures(tailcli.quantile_ci, x, [0.999], ci=c)[0] for c in (0.1, 0.9, 0.999)])
    assert np.ptp(rows[:, 1]) == 0 and (np.diff(rows[:, 2]) > 0).all()
    assert (np.diff(rows[:, 0]) < 0).all()
    assert "unbounded" in codes(tailcli.quantile_ci(x, ci=1 - 1e-9, path=False))


def test_it_matches_a_value_at_risk_exactly():
    x = frechet(2000)
    matched, var = tailcli.expectile(x, match_var=0.999), tailcli.quantile_ci(x, 0.999)
    assert triple(matched) == pytest.approx(triple(var))
    assert tailcli.expectile(x, matched.tau).estimate == pytest.approx(var.estimate)


@pytest.mark.parametrize("twin", TWINS.values())
def test_each_answer_is_set_against_the_data(twin):
    model = models.burr(0.3, -1)
    x = even(model, 20_000)
    for options in ({}, {"method": "gp"}):
        result = twin(x, 0.99, path=False, **options)
        assert (result.largest, result.exceedances) == (x.max(), (x > result.estimate).sum())
        assert result.expected_exceedances == pytest.approx(result.exceedances, rel=0.05)


def test_the_table_states_the_largest_loss_and_the_counts(run):
    line = "quantile-ci sample_data/losses.csv --no-path"
    count = run.first(line)["exceedances"]
    page = run(line).stdout
    assert "largest loss  539,674" in page and f"{count} of the losses, against 5 expected" in page
    many = run(line + "".join(f" --tau 0.99{digit}" for digit in range(7))).stdout
    assert many.count("539,674") == 1 and "exceeded by  expected" in many


@pytest.mark.parametrize(
    ("model", "tail", "words"),
    [
        (models.frechet(0.4), "heavy", "a power law fits"),
        (models.lognormal(1.5), "heavy", "thins outwards"),
        (models.pareto(0.4, 10), "heavy", "grows heavier"),
        (models.EXPONENTIAL, "light", "Light"),
        (models.SHORT[0], "short", "towards an end"),
    ],
)
def test_diagnose_takes_its_verdict_from_the_model(model, tail, words):
    x = np.random.default_rng(0).permutation(even(model, 20_000))
    result = tailcli.diagnose(x)
    assert result.tail == tail and words in result.findings["tail"]
    assert result.thins == ("thins" in words)
    assert result.gamma == tailcli.expectile(x, path=False).gamma


@every_law
def test_diagnose_never_claims_a_power_law_that_its_table_rejects(law):
    result = tailcli.diagnose(draw(law, 0, 5000))
    rejected = result.tests.get("pareto_tail", {"p_value": 0})["p_value"] < 0.05
    assert not (rejected and "power law fits" in result.findings["tail"])


@pytest.mark.slow
def test_the_fit_is_drawn_against_the_data(run):
    sketch = run("diagnose sample_data/losses.csv --plot -").stdout
    assert "Fit against the data" in sketch and "1 in 1,000" in sketch and "o observed" in sketch
    assert 'alt="Fit against the data: loss"' in run("report sample_data/losses.csv").stdout
    x = frechet(500)
    data = tailcli.diagnose(x).series
    drawn = figures(tailcli.quantile_ci, x, 1 - data["fitted_frequency"][1:])
    assert data["fitted_loss"].T[1:] == pytest.approx(drawn)
    assert "Fit against" in run(f"diagnose {save('a.csv', x=x - 9)} --plot -").stdout


def test_one_large_loss_does_not_take_away_the_upper_limit():
    model = models.burr(0.3, -1)
    x = even(model, 5000)
    x[0] *= 4
    assert tailcli.expectile(x, 0.999, path=False).upper < 3 * model.expectile(0.001)


def test_a_tail_that_is_one_long_cluster_still_gets_limits():
    x = np.concatenate([np.zeros(900), frechet(80), -frechet(20)])
    assert tailcli.quantile_ci(x, path=False).upper < 1e8
    assert tailcli.expectile(x, [0.6, 0.999], path=False)[1].lower > 0


@pytest.mark.parametrize(
    "command", ["expectile", "quantile-ci", "shortfall", "exceedance --above 1"]
)
@pytest.mark.parametrize("others", [[-1.0], [1.0], [-1.0, -2.0], [-1.0, 1.0]])
def test_zeros_and_a_value_or_two_have_no_tail(run, command, others):
    save("a.csv", x=[0.0] * 34 + others)
    result = run.first(f"{command} a.csv", 4)
    assert result["error"]["code"] == "undefined" and result["selected"]["k"] >= 0
