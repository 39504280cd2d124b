"""Resampling, declustering, and the extreme-value law of block maxima."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import tailcli
from tailcli.core.series.declustering import storm_peaks
from tailcli.data.options import ReadOptions
from tailcli.data.reading.load import load_prepared

from ...helpers import ROOT, codes, frechet, save, triple

RULES = {"day": "D", "week": "W-SUN", "month": "M", "quarter": "Q", "year": "Y"}
RAIN = pd.read_csv(ROOT / "sample_data/rain.csv", index_col="date", parse_dates=True)["rain"]


def resampled(series, **options):
    save("a.csv", date=series.index, x=series.to_numpy())
    return load_prepared(["a.csv"], ReadOptions(**options))[0][0]


@pytest.mark.parametrize("how", ["mean", "sum", "max"])
@pytest.mark.parametrize("unit", RULES)
def test_resampling_agrees_with_pandas(run, unit, how):
    hours = np.sort(np.random.default_rng(0).integers(0, 60_000, 300))
    claims = pd.Series(frechet(300), pd.Timestamp("1966-02-03") + pd.to_timedelta(hours, "h"))
    periods = claims.index.to_period(RULES[unit])
    expected = claims.groupby(periods).agg(how)
    if how != "mean":
        expected = expected.reindex(pd.period_range(periods[0], periods[-1]), fill_value=0)
    frame = resampled(claims, resample=unit, aggregate=how)
    assert frame.values == pytest.approx(expected.to_numpy())
    assert list(frame.dates) == list(expected.index.end_time.to_numpy().astype("datetime64[D]"))


def test_sums_and_maxima_are_of_the_losses_after_the_transform(run):
    prices = pd.Series(np.exp(np.sin(np.arange(366.0))), pd.date_range("2020-01-01", periods=366))
    losses = -np.log(prices).diff().dropna()
    for how in ("max", "sum"):
        frame = resampled(prices, resample="month", aggregate=how, transform="log-loss")
        assert frame.values == pytest.approx(losses.groupby(losses.index.month).agg(how).to_numpy())
    frame = resampled(prices, resample="year", aggregate="max", transform="negate")
    assert frame.values == pytest.approx([-prices.min()])


def test_incomplete_periods(run):
    def said(series, how):
        return dict(resampled(series, resample="year", aggregate=how).notices)

    assert not said(RAIN, "max") and not said(RAIN, "sum")
    assert "of 2025," in said(RAIN[:"2025-09-30"], "max")["incomplete-period"]
    assert "of 1986," in said(RAIN["1986-07-01":], "sum")["incomplete-period"]
    assert not said(RAIN[RAIN > 25], "max")
    # A year of empty cells was not observed, so its total is no zero.
    blank = RAIN.where(RAIN.index.year != 2000)
    assert resampled(blank, resample="year", aggregate="sum").size == 39
    assert "--resample" in run.error("expectile a.csv --aggregate max", 2)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 9)), min_size=1), st.integers(1, 6))
def test_peaks_agree_with_a_loop(rows, gap):
    steps, values = np.transpose(rows)
    times, storms = np.cumsum(steps), []
    for i in np.flatnonzero(values > 4):
        if not storms or times[i] - times[storms[-1][-1]] > gap:
            storms.append([])
        storms[-1].append(i)
    expected = [max(storm, key=values.__getitem__) for storm in storms]
    assert storm_peaks(values.astype(float), times, 4, gap).tolist() == expected


def test_return_periods_count_storms(run):
    line = "quantile-ci sample_data/rain.csv --method gp --threshold 25 --return-period 100y"
    result = run.first(f"{line} --decluster 3d")
    above = RAIN[RAIN > 25]
    peaks = above.groupby((above.index.to_series().diff() > pd.Timedelta("3D")).cumsum()).max()
    shape, _, scale = stats.genpareto.fit(peaks - 25, floc=0)
    level = 25 + stats.genpareto.isf(40 / (100 * peaks.size), shape, scale=scale)
    assert result["selected"]["estimate"] == pytest.approx(level, rel=1e-3)
    assert (result["events"], result["observations"]) == (peaks.size, RAIN.size)
    assert result["extremal_index"] == peaks.size / above.size == pytest.approx(0.5, abs=0.06)
    for gap in ("72h", "3"):
        assert run.first(f"{line} --decluster {gap}")["selected"] == result["selected"]
    twin = tailcli.quantile_ci(
        RAIN, return_period="100y", method="gp", threshold=25, decluster="3d"
    )
    assert twin.selected == result["selected"]


def test_both_ways_hold_the_true_level(run):
    truth = 60 * ((0.5 * 100 * 365.2425) ** 0.1 - 1.05)
    for way in ("--decluster 3d --no-path", "--resample year --aggregate max --method gev"):
        line = f"quantile-ci sample_data/rain.csv --return-period 100y {way}"
        result = run.first(line)
        assert result["selected"]["lower"] < truth < result["selected"]["upper"]
        assert not result["warnings"]
        assert re.search(
            "Return levels of (yearly maxima of )?rain", run(f"{line} --plot -").stdout
        )


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("rain.csv --decluster soon", 2, "such as 3d"),
        ("rain.csv --decluster 0", 2, "such as 3d"),
        ("losses.csv --decluster 3d", 2, "needs dates"),
        ("rain.csv --decluster 3d --threshold 70", 4, "2 storms"),
        ("rain.csv --method gev --k 10", 2, "--k means nothing"),
        ("rain.csv --method gev --resample year --aggregate max --to 1994-12-31", 4, "9 maxima"),
    ],
)
def test_refusals(run, words, code, said):
    assert said in run(f"quantile-ci sample_data/{words}", code).stderr


def maxima(gamma, n=50, seed=0):
    return stats.genextreme(-gamma, 10, 2).rvs(n, random_state=seed)


@settings(max_examples=8)
@given(st.sampled_from([-0.3, -0.1, 0.0, 0.2, 0.6]), st.integers(0, 1000))
def test_the_fit_is_at_least_as_likely_as_scipys(gamma, seed):
    x = maxima(gamma, seed=seed)
    ours = tailcli.quantile_ci(x, 0.99, method="gev")
    fitted = -ours.gamma, ours.location, ours.scale
    theirs = stats.genextreme.fit(x, -gamma, loc=10, scale=2)
    assert stats.genextreme.nnlf(fitted, x) <= stats.genextreme.nnlf(theirs, x) + 1e-9
    assert fitted == pytest.approx(theirs, abs=2e-3)
    assert ours.estimate == pytest.approx(stats.genextreme.ppf(0.99, *fitted))
    assert (ours.k, ours.path, ours.interval) == (None, [], "profile")


@pytest.mark.parametrize(("gamma", "n"), [(-0.2, 30), (0.0, 65), (0.3, 30), (0.1, 400)])
def test_the_limits_are_where_the_profile_deviance_is_critical(gamma, n):
    x = maxima(gamma, n, seed=1)
    fit = tailcli.quantile_ci(x, 0.99, method="gev")
    best = stats.genextreme.nnlf((-fit.gamma, fit.location, fit.scale), x)

    def deviance(level):
        def cost(free):
            shape, location = free
            scale = (level - location) / stats.genextreme.ppf(0.99, shape)
            return min(stats.genextreme.nnlf((shape, location, scale), x), 1e9)

        starts = [(shift - fit.gamma, fit.location) for shift in (-0.3, 0, 0.1)]
        return 2 * (
            min(optimize.minimize(cost, s, method="Nelder-Mead").fun for s in starts) - best
        )

    assert [deviance(fit.lower), deviance(fit.upper)] == pytest.approx([3.841] * 2, abs=0.03)


def test_the_fit_passes_smoothly_through_an_index_of_zero():
    gumbel = stats.gumbel_r.ppf((np.arange(60) + 0.5) / 60)

    def fit(bend):
        return tailcli.quantile_ci(gumbel + bend * gumbel**2, 0.99, method="gev")

    bend = optimize.brentq(lambda b: fit(b).gamma, -0.05, 0.05, xtol=1e-10)
    assert triple(fit(bend - 1e-7)) == pytest.approx(triple(fit(bend + 1e-7)), rel=1e-4)
    assert fit(bend).estimate == pytest.approx(stats.gumbel_r.ppf(0.99), rel=0.02)


def test_a_year_is_a_block_even_where_years_are_missing(run):
    years = np.setdiff1d(np.arange(1950, 2020), np.arange(1970, 1980))
    save("a.csv", year=years, level=maxima(0, 60))
    result = run.first("quantile-ci a.csv --date-column year --method gev --return-period 100y")
    assert result["tau"] == pytest.approx(0.99) and not result["warnings"]
    assert "not-maxima" in codes(tailcli.quantile_ci(RAIN[:"1990"], 0.999, method="gev"))
