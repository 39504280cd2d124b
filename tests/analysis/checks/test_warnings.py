"""Warnings are true, and can be followed."""

import re
import shlex

import numpy as np
import pytest

import tailcli
from benchmarks import dependent

from ...helpers import codes, frechet, save

RNG = np.random.default_rng(0)
SMALL_TIES = np.repeat([1.0, 2, 4], [35, 12, 1])
ALL_TIED = np.repeat([1.0, 2, 3], [4, 2, 17])
AWKWARD = {
    "few": frechet(14),
    "very heavy": frechet(300, 0.9),
    "short": RNG.random(300),
    "negative": -frechet(300),
    "shifted": frechet(300) + 30,
    "small ties": SMALL_TIES,
    "all tied": ALL_TIED,
    "two above the floor": np.append(np.zeros(98), [1, 2]),
    "sorted": np.sort(frechet(300)),
    "clustered": dependent.armax(RNG, 300, 0.9),
    "wandering": 50 + RNG.normal(size=300).cumsum(),
}
OPTIONS = [
    "expectile",
    "expectile --transform negate",
    "expectile --k 9 --tau 0.6",
    "expectile --method adaptive --k 2",
    "expectile --method gp --estimator moment --k 12",
    "expectile --method direct --no-bias-reduction --tau 0.99999",
    "expectile --method indirect --interval corrected --bias-reduction",
    "expectile --method indirect --tail short",
    "quantile-ci --method empirical --dependence blocks",
    "quantile-ci --method weissman --transform negate --k 11",
    "shortfall --method gp --threshold 0.5",
    "tail-index --estimator gpml",
    "tail-index --estimator lp --p 3",
    "diagnose --filter arma-garch",
    "diagnose --transform negate",
    "report",
]


@pytest.mark.slow
@pytest.mark.parametrize("name", AWKWARD)
def test_no_message_asks_for_an_option_in_force_and_no_interval_lacks_an_estimate(run, name):
    save("a.csv", x=AWKWARD[name])
    for options in OPTIONS:
        document = run.json(f"{options} a.csv", code=(0, 4))
        in_force = [" ".join(shlex.split(words)) for words in re.findall(r"--\S+[^-]*", options)]
        for result in document["results"]:
            notices = [*result["warnings"], *filter(None, [result.get("error")])]
            said = [n["message"] for n in notices] + list(result.get("findings", {}).values())
            advice = [text.partition(". ")[2] or text.partition("; ")[2] for text in said]
            assert not [text for text in advice for option in in_force if option in text], options
            row = result["selected"]
            if row and row["estimate"] is None:
                assert row["upper"] is None
                assert row["lower"] is None or row["note"] == "infinite-mean"


@pytest.mark.parametrize("file", ["losses.csv", "ratios.csv", "lines.csv -c motor"])
def test_a_routine_shortfall_raises_none(run, file):
    assert run(f"shortfall sample_data/{file} --tau 0.975 --strict").stderr == ""


def test_a_few_small_counts_get_a_believable_interval_and_a_word_on_ties():
    values = RNG.permutation(SMALL_TIES)
    result = tailcli.quantile_ci(values)
    assert 4 <= result.estimate < result.upper < 400 and "ties" in codes(result)
    assert "take 2 distinct values" in tailcli.diagnose(values).findings["ties"]


def test_a_pile_at_the_top_gets_an_estimate_near_it_or_nothing_at_all():
    result = tailcli.quantile_ci(ALL_TIED)
    assert result.lower == result.estimate == 3 < result.upper < 30 and "cap" in codes(result)
    named = tailcli.expectile(ALL_TIED, method="indirect", k=5)
    assert (named.lower, named.estimate, named.upper) == (None, None, None)


@pytest.mark.parametrize("options", [{}, {"method": "weissman"}, {"k": 5}])
def test_one_huge_value_is_named_even_on_a_heavy_tail_among_zeros(options):
    losses = frechet(40, 0.9)
    values = np.concatenate([np.zeros(960), losses, [41 * losses.max()]])
    assert "41 times the next" in dict(tailcli.quantile_ci(values, **options).warnings)["outlier"]
    assert "outlier" not in codes(tailcli.quantile_ci(values[:-1], **options))


def test_losses_of_the_wrong_sign_are_pointed_out():
    assert 'transform="negate"' in dict(tailcli.expectile(-frechet(300)).warnings)["few-positive"]


def test_prices_and_returns_are_not_taken_for_losses_without_a_word(run):
    def said(name, values, more=""):
        save("a.csv", **{name: values})
        return run(f"quantile-ci a.csv --tau 0.99 --no-path {more}").stderr

    returns = np.random.default_rng(1).standard_t(4, 1000) / 100
    prices = 100 * np.exp(returns.cumsum())
    assert "--transform log-loss" in said("x", prices)
    for name in ("return", "log_ret", "P&L", "dailyPnL"):
        assert "--transform negate" in said(name, returns)
    quiet = [
        said("x", prices, "--transform none"),
        said("x", np.sort(prices)),
        said("x", dependent.armax(RNG, 1000, 0.9)),
        said("return", returns, "--transform none"),
        said("negative_return", returns),
        said("profits", frechet(1000)),
    ]
    assert not [text for text in quiet if "--transform" in text]


def test_a_warning_that_columns_share_is_printed_once_with_their_names(run):
    save("a.csv", **{name: frechet(200, seed=seed) for seed, name in enumerate("abcd")})
    line = "quantile-ci a.csv -c a -c b -c c -c d --no-path"
    (same,) = run(f"{line} --tau 0.99999").stderr.splitlines()
    assert same.startswith("warning [far-extrapolation]: a, b, c, d: This level")
    (alike,) = [
        x for x in run(f"{line} --threshold 2.2 --tau 0.99").stderr.splitlines() if "few-tail" in x
    ]
    assert ": a, b, c, d: " in alike and "These figures are for a;" in alike


def test_compare_says_when_the_methods_differ(run):
    for name, options in {
        "a": "",
        "b": "--method gp",
        "c": "--method gp --estimator moment",
    }.items():
        run(f"quantile-ci sample_data/losses.csv --no-path {options} -o {name}.json")
    assert (
        "adaptive in the baseline, and gp (gpml) now" in run("compare a.json b.json", (0, 1)).stderr
    )
    assert "method-changed" in run("compare b.json c.json", (0, 1)).stderr
    assert not run("compare b.json b.json").stderr
