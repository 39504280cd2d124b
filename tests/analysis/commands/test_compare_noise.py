"""`compare --tolerance noise`, and the further figures that any tolerance judges."""

import copy
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tailcli
from tailcli.data.body import body_quantiles

from ...helpers import ROOT, frechet, save

X = frechet(1800, 0.5)


def status(before, after, **options):
    old, new = (tailcli.quantile_ci(x, path=False, **options) for x in (before, after))
    return tailcli.compare(old, new, "noise")[0].status


@pytest.mark.parametrize("options", [{}, {"method": "weissman"}, {"predictive": True}], ids=str)
@pytest.mark.parametrize(
    ("tonight", "expected"),
    [
        (X, "ok"),
        (X[300:], "ok"),
        (X[:1125], "rows-missing"),
        (np.r_[X[:1500], np.full(300, np.nan)], "rows-missing"),
        (1.5 * X, "body-shifted"),
        (np.r_[X[:1500], 100 * X[1500:]], "body-shifted"),
        (np.where(X > 6, 6 + X / 1e3, X), "outside-interval"),
    ],
    ids=["grown", "moved on", "cut short", "blank", "larger", "cents", "capped"],
)
def test_noise_passes_and_each_fault_is_named(tonight, expected, options):
    assert status(X[:1500], tonight, **options) == expected


@given(st.integers(30, 3000), st.integers(0, 99))
def test_the_bodys_bands_hold_the_true_quantile_as_often_as_stated(n, seed):
    ranks = np.random.default_rng(seed).permutation(n) + 1.0
    for band in body_quantiles(ranks):
        assert band["value"] == np.quantile(ranks, band["level"], method="inverted_cdf")
        below = stats.binom(n, band["level"])
        assert below.cdf(band["upper"] - 1) - below.cdf(band["lower"] - 1) > 0.985


def test_with_nothing_changed_any_move_fails(run):
    stored = run.json(f"expectile {save('a.csv', x=X)}")

    def judged(edit, tolerance="noise"):
        old, new = copy.deepcopy(stored), copy.deepcopy(stored)
        edit(old, new)
        return tailcli.compare(old, new, tolerance)[0]

    def nudge(row, name):
        def edit(_, new):
            result = new["results"][0]
            (result["path"][0] if row == "path" else result[row])[name] *= 1.001

        return edit

    assert judged(lambda *_: None).status == "ok"
    for edit in (nudge("selected", "estimate"), nudge("selected", "upper"), nudge("path", "lower")):
        assert judged(edit).status == "not-reproduced" and not judged(edit, 0.1).failed
    assert "path[k=" in judged(nudge("path", "lower")).message

    def unknown(*both):
        for document in both:
            document["inputs"][0]["sha256"] = None

    for excuse in (
        unknown,
        lambda _, new: new["inputs"][0].update(sha256="0" * 64),
        lambda _, new: new["settings"].update(ci=0.9),
        lambda old, _: old["results"][0].update(model_version=2),
    ):
        assert not judged(lambda *x, e=excuse: (nudge("selected", "upper")(*x), e(*x))).failed


@pytest.mark.parametrize("tolerance", [0.1, "noise"])
def test_a_yearly_price_that_rises_tenfold_fails(tolerance):
    old, new = (tailcli.layer(X, attachment=9, limit=9, per_year=rate) for rate in (200, 2000))
    result = tailcli.compare(old, new, tolerance)[0]
    assert result.failed and result.change == 0 and "yearly figure" in result.message
    moves = {each["field"]: each for each in result.figures}
    assert moves["per_year"]["change"] == pytest.approx(9) and moves["estimate"]["passed"]


def test_the_page_says_what_else_moved(run):
    run(f"quantile-ci {save('a.csv', x=X[:1500])} -o a.json")
    run(f"quantile-ci {save('a.csv', x=np.r_[X[:1799], 2 * X.max()])} -o b.json")
    page = " ".join(run("compare a.json b.json --tolerance noise").stdout.split())
    for words in (
        "300 new rows",
        "a new largest loss",
        "another k",
        "upper limit +",
        "the path by",
    ):
        assert words in page


def test_a_lost_quarter_shows_behind_monthly_maxima(run):
    days = np.datetime64("2000-01-01") + np.arange(1800) * 2
    for name, kept in (("a", slice(None)), ("b", np.arange(1800) % 4 > 0)):
        path = save("a.csv", date=days[kept], x=X[kept])
        run(f"quantile-ci {path} --resample month --aggregate max -o {name}.json")
    assert run.first("compare a.json b.json --tolerance noise", 1)["status"] == "rows-missing"


RELEASED = [
    (folder, name, line)
    for folder in ("schema-1", "0.2.0", "0.3.0")
    for name, line in json.loads((ROOT / f"tests/data/{folder}/commands.json").read_text()).items()
]


@pytest.mark.parametrize(("folder", "name", "line"), RELEASED)
def test_a_released_baseline_is_judged_on_what_it_holds(run, folder, name, line):
    run(f"{line} -o now.json")
    page = run(f"compare data/{folder}/{name}.json now.json --tolerance noise").stdout
    assert page.startswith("Passed") and "older release" in page


def test_a_released_baseline_still_stops_a_feed_that_was_cut_short(run):
    text = (ROOT / "sample_data/losses.csv").read_text().splitlines()[:3700]
    run("expectile - --no-path -o now.json", input="\n".join(text))
    for folder in ("schema-1", "0.2.0", "0.3.0"):
        line = f"compare data/{folder}/expectile.json now.json --tolerance noise"
        assert run.first(line, 1)["status"] == "rows-missing"
