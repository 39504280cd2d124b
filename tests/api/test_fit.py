"""`tailcli.fit`: one fit, whose answers are those of the functions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli
from benchmarks import dependent, models
from tailcli.analysis.fit.plan import Plan
from tailcli.core.model import answers

from ..helpers import frechet

DATED = pd.Series(frechet(900), pd.date_range("2010-01-01", periods=900, freq="4D"), name="loss")
QUESTIONS = {
    "quantile": (tailcli.quantile_ci, {"return_period": ["5y", "100y"]}),
    "expectile": (tailcli.expectile, {"tau": 0.999}),
    "shortfall": (tailcli.shortfall, {"tau": 0.995}),
    "exceedance": (tailcli.exceedance, {"above": [2, 9]}),
    "layer": (tailcli.layer, {"attachment": 3, "limit": 4, "reinstatements": 1}),
    "annual_loss": (tailcli.annual_loss, {"tau": 0.99, "attachment": 2, "part": "net"}),
}
ABLE = {
    "adaptive": list(QUESTIONS),
    "gp": list(QUESTIONS),
    "empirical": list(QUESTIONS),
    "weissman": ["quantile", "exceedance", "layer"],
    "gev": ["quantile", "exceedance"],
    "indirect": ["expectile", "shortfall"],
    "lp": ["quantile", "expectile"],
}


@pytest.mark.parametrize("method", ABLE)
def test_each_answer_is_that_of_its_function_or_names_a_method_that_has_one(method):
    tail = tailcli.fit(DATED, method=method)
    for name, (function, asked) in QUESTIONS.items():
        if name in ABLE[method]:
            expected = function(DATED, **asked, method=method, path=False)
            assert getattr(tail, name)(**asked) == expected, name
        else:
            with pytest.raises(tailcli.UsageError, match=f'no {name}. Fit .* method="adaptive"'):
                getattr(tail, name)(**asked)


@pytest.mark.parametrize(
    "options",
    [
        {"k": 80},
        {"threshold": 2.0, "ci": 0.8},
        {"trend": True, "in_year": 2030},
        {"policy_limit": 5.0, "inflation": 0.03},
        {"decluster": "8d"},
        {"covariates": {"x": np.arange(900) % 7}, "at": {"x": 3}},
        {"k_range": [30, 60], "path": True},
        {"method": "gp", "interval": "profile", "k": 90},
    ],
    ids=str,
)
def test_the_keywords_act_as_in_the_functions(options):
    tail, same = tailcli.fit(DATED, **options), {"method": "adaptive", "path": False} | options
    assert tail.method == same["method"]
    assert tail.quantile(0.999) == tailcli.quantile_ci(DATED, 0.999, **same)
    assert tail.exceedance(6) == tailcli.exceedance(DATED, 6, **same)


def test_simulated_years_are_those_of_the_function():
    ours = tailcli.fit(DATED).annual_loss(simulate=5).simulated
    assert ours.equals(tailcli.annual_loss(DATED, simulate=5).simulated)


@pytest.mark.parametrize("options", [{}, {"method": "gp"}, {"k": 70}, {"filter": "arma-garch"}])
def test_a_further_question_fits_nothing(monkeypatch, options):
    x = dependent.garch(np.random.default_rng(0), 900) if "filter" in options else DATED
    tail = tailcli.fit(x, **options)
    tail.quantile(0.99)
    for owner, name in (Plan, "fit"), (answers, "fit_shapes"):
        monkeypatch.setattr(owner, name, lambda *_: pytest.fail("fitted again"))
    figures = [tail.quantile(0.999), tail.expectile(), tail.shortfall(), tail.layer(1, 2)]
    assert all(result.estimate > 0 for result in [*figures, tail.exceedance(1)])
    assert "Quantile" in tail.summary()


LAWS = [models.frechet(0.4), models.LOGNORMAL, models.SHORT[0], models.student(0.3)]


@pytest.mark.parametrize("method", ["adaptive", "gp", "weissman", "gev", "empirical"])
@settings(max_examples=8)
@given(
    seed=st.integers(0, 10_000),
    law=st.sampled_from(LAWS),
    depth=st.floats(0.1, 6),
    regressed=st.booleans(),
)
def test_beyond_its_threshold_a_fit_is_one_law(method, seed, law, depth, regressed):
    rng = np.random.default_rng(seed)
    x, z = law.draw(rng, 400), rng.random(400)
    more = {"covariates": {"z": z}, "at": {"z": 0.7}} if regressed and method != "gev" else {}
    tail = tailcli.fit(x + 2 * z * bool(more), method=method, **more)
    chance = (tail.k or 100) / tail.n * np.exp(-depth)
    if (level := tail.quantile(1 - chance)).error:
        # The likelihood of maxima has no peak on a tail that ends abruptly.
        assert method == "gev" and tail.exceedance(1).error
        return
    close = {"abs": 1 / tail.n + 1e-12} if method == "empirical" else {"rel": 1e-6}
    assert tail.exceedance(level.estimate).estimate == pytest.approx(chance, **close)


@pytest.mark.parametrize("method", ["adaptive", "gp", "weissman", "gev", "empirical"])
def test_any_function_of_the_law_gets_limits_in_the_losses_unit(method):
    tail = tailcli.fit(DATED, method=method, trend=True)
    with np.errstate(all="ignore"):
        found = tail._tail.measure(lambda law, _: law.quantile(np.array([0.01])))
        mean_beyond = tail._tail.read(lambda law: law.tail_mean(np.array([0.01])))
        # The mean beyond a quantile is the mean of the quantiles beyond it.
        depths = np.linspace(0, 25, 2001)[1::2]
        levels = [tail._tail.law.quantile(0.01 * np.exp([-depth]))[0] for depth in depths]
    assert found.lower < found.estimate < found.upper
    assert found.estimate[0] == pytest.approx(tail.quantile(0.99).estimate)
    assert mean_beyond[0] == pytest.approx(np.average(levels, weights=np.exp(-depths)), rel=5e-3)


@pytest.mark.parametrize(
    "values, error",
    [
        ([1.0, 2.0], tailcli.NoEstimateError),
        ([3.0] * 50, tailcli.NoEstimateError),
        (["a"] * 50, tailcli.InputError),
        ([np.inf, *range(50)], tailcli.InputError),
    ],
)
def test_bad_input_raises_what_the_functions_raise(values, error):
    with pytest.raises(error) as ours:
        tailcli.fit(values)
    with pytest.raises(error) as theirs:
        tailcli.quantile_ci(values)
    assert str(ours.value) == str(theirs.value)


def test_a_refusal_names_the_keyword_to_give():
    x = frechet(300)
    refusals = {
        "`years`": lambda: tailcli.fit(x).annual_loss(),
        "`per_year`": lambda: tailcli.fit(x).quantile(return_period="10y"),
        'method="gp"': lambda: tailcli.fit(x, estimator="gpml"),
        'method="hill" is not known': lambda: tailcli.fit(x, method="hill"),
        "no trend option": lambda: tailcli.fit(DATED, trend=True).annual_loss(),
        "no side option": lambda: tailcli.fit(x, side="upper").layer(2),
    }
    for words, ask in refusals.items():
        with pytest.raises(tailcli.UsageError, match=words):
            ask()


@pytest.mark.parametrize("method", ["adaptive", "gev", "empirical", "direct"])
def test_it_prints_plots_and_shows_in_a_notebook_with_its_name_as_text(method):
    from matplotlib.figure import Figure

    tail = tailcli.fit(DATED.rename("<b>$\\x$</b>"), method=method)
    ask = tail.expectile if method == "direct" else tail.quantile
    figure = f"{ask(return_period='50y').estimate:.3g}"[:-1]
    assert figure in str(tail) == repr(tail.summary()) and method in repr(tail)
    page = tail._repr_html_()
    assert "<table>" in page and figure in page and "<b>" not in page and "&lt;b&gt;" in page
    axes = tail.plot(Figure().add_subplot())
    axes.figure.savefig("fit.png")
    assert axes.lines and "<b>$\\x$</b>" in axes.get_title()


def test_a_fit_keeps_its_data_and_can_be_pickled():
    x = frechet(300)
    tail = tailcli.fit(x, years=3)
    before = tail.layer(2, 3)
    x[:] = 1e9
    assert tail.layer(2, 3) == before == pickle.loads(pickle.dumps(tail)).layer(2, 3)
