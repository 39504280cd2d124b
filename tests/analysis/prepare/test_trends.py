"""`--trend`, `--spread` and categories, and the warning of a trend."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.regression.quantile_regression import QuantReg

import tailcli
from benchmarks.trends import record
from tailcli.core.regression import tail

from ...helpers import codes, frechet, save, triple

YEARS = np.arange(60)
DATES = pd.date_range("1960", periods=60, freq="YS")


def level(series, **options):
    return tailcli.quantile_ci(series, return_period="100y", path=False, **options)


def rising(slope=0.03, growth=0.0, seed=0):
    noise = stats.genextreme(-0.1).rvs(60, random_state=seed)
    return pd.Series(10 + slope * YEARS + np.exp(growth * YEARS) * noise, DATES, name="level")


@pytest.mark.parametrize("spread", ["constant", "varying"])
def test_the_joint_fit_of_maxima_is_the_most_likely(spread):
    x, soi = rising(growth=0.01), np.random.default_rng(1).normal(size=60)

    def law(p, t, c):
        log_scale = p[3] + (spread == "varying") * (p[5] * t / 60 + p[6] * c)
        return stats.genextreme(-p[4], p[0] + p[1] * t / 60 + p[2] * c, np.exp(log_scale))

    best = optimize.minimize(
        lambda p: min(-law(p, YEARS, soi).logpdf(x).sum(), 1e6), [10, 1.8, 0, 0.3, 0.05, 0, 0]
    ).x
    case = {"covariates": {"soi": soi}, "at": {"soi": 1}, "in_year": 2040}
    result = level(x, method="gev", trend=True, spread=spread, **case)
    assert result.estimate == pytest.approx(law(best, 80, 1).ppf(0.99), rel=1e-3)
    assert result.trend["slope"] == pytest.approx(best[1] / 60, rel=1e-3)
    assert result.location == pytest.approx(law(best, 80, 1).args[1], rel=1e-3)


@pytest.mark.parametrize(
    "options", [{}, {"method": "gev"}, {"method": "gp"}, {"method": "empirical"}]
)
def test_the_interval_widens_with_the_distance_and_only_far_years_warn(options):
    x = rising()
    asked = {"tau": 0.8, "trend": True, "path": False, **options}
    last, ahead, far = (tailcli.quantile_ci(x, in_year=y, **asked) for y in (None, 2100, 2200))
    assert last.trend["year"] == 2019 and last.trend["lower"] < 0.03 < last.trend["upper"]
    assert ahead.estimate - last.estimate == pytest.approx(81 * last.trend["slope"])
    slope_error = 110 * (last.trend["upper"] - last.trend["slope"])
    assert ahead.estimate - ahead.lower > 0.9 * slope_error > last.estimate - last.lower
    assert "far-extrapolation" in codes(far) - codes(ahead)
    del asked["tau"]
    near, later = (
        tailcli.exceedance(x, r.estimate, in_year=r.trend["year"], **asked) for r in (last, ahead)
    )
    assert (
        later.estimate == pytest.approx(near.estimate, abs=0.02) and later.upper > 1.3 * near.upper
    )


def test_a_covariate_widens_the_interval_of_maxima_too():
    near, far = (
        level(rising(), method="gev", covariates={"t": YEARS}, at={"t": t}) for t in (30, 140)
    )
    assert far.estimate - far.lower > 1.2 * (near.estimate - near.lower)


def test_maxima_taken_from_days_have_the_dates_of_their_years(run):
    days = (
        record("days", 0.0, 0.05, np.random.default_rng(0))[0].rename("level").rename_axis("date")
    )
    days.to_frame().assign(c=days.index.year % 3).to_csv("days.csv")
    yearly = days.groupby(days.index.year).max()
    save("years.csv", year=yearly.index, level=yearly.to_numpy(), c=yearly.index % 3)
    line = (
        "-c level --method gev --trend --in-year 2030 --return-period 100y --covariate c --at c=1"
    )
    resampled = run.first(f"quantile-ci days.csv --resample year --aggregate max {line}")
    assert resampled["selected"] == pytest.approx(
        run.first(f"quantile-ci years.csv {line}")["selected"]
    )


@pytest.mark.parametrize("kind", ["days", "spreading days", "peaks", "floored peaks"])
def test_peaks_under_a_strong_trend_find_the_true_level(kind):
    slope = 0.04 if kind == "floored peaks" else 0.06
    series, truth = record(kind, 0.0, slope, np.random.default_rng(0))
    options = {"decluster": "3d"} if kind.endswith("days") else {}
    result = level(series, trend=True, in_year=2030, **options)
    assert result.lower < truth(60.5) < result.upper
    assert (result.spread == "varying") == (kind == "spreading days")
    assert ("rate_from" in result.details) == (kind == "floored peaks")
    assert {"trend", "count-trend"} & codes(level(series, **options))


def test_a_covariate_that_scales_is_found_and_a_named_method_keeps_the_shift():
    x = np.random.default_rng(1).uniform(0, 2, 6000)
    y, case = (
        3 * x + np.exp(0.6 * x) * frechet(6000, 0.2),
        {"covariates": {"x": x}, "at": {"x": 0.1}},
    )
    truth = 0.3 + np.exp(0.06) * stats.invweibull(5).isf(0.001)
    auto, shift = (
        tailcli.quantile_ci(y, path=False, spread=s, **case) for s in ("auto", "constant")
    )
    assert auto.spread == "varying" and auto.lower < truth < auto.upper and shift.lower > truth
    assert auto.regression["log_scale"]["x"] == pytest.approx(0.6, abs=0.2)
    named = tailcli.quantile_ci(y, method="gp", path=False, **case)
    assert named.regression == shift.regression and "spread-varies" in codes(named) - codes(shift)


def test_the_threshold_is_a_quantile_regression_and_the_test_holds_its_size():
    rng = np.random.default_rng(0)
    design = rng.normal(size=(4000, 2))
    y = design @ [1, -2] + np.exp(0.3 * design[:, 0]) * rng.gumbel(size=4000)
    ours = tail.spreading(y, design - design.mean(axis=0), None).regression.location
    theirs = QuantReg(y, np.column_stack([np.ones(4000), design])).fit(q=0.9)
    assert ours.slopes == pytest.approx(theirs.params[1:], abs=0.03)
    assert np.sqrt(ours.covariance.diagonal()) == pytest.approx(theirs.bse[1:], rel=0.35)
    x = np.linspace(-0.5, 0.5, 600)[:, None]
    shifts = (5 * x[:, 0] + frechet(600, 0.4, seed) for seed in range(150))
    assert np.mean([tail.spreading(y, x, None).p_value < 0.05 for y in shifts]) <= 0.08


@pytest.mark.parametrize("growth", [0.0, 0.3])
def test_the_spread_of_skewed_values_has_its_true_slope_and_error(growth):
    rng, x = np.random.default_rng(0), np.linspace(-0.5, 0.5, 600)[:, None]
    samples = (np.exp(growth * x[:, 0]) * rng.exponential(size=600) for _ in range(200))
    lines = [tail.spreading(y, x, None).body for y in samples]
    slopes, errors = np.transpose([(line.slopes[0], line.error(np.ones(1))) for line in lines])
    assert slopes.mean() == pytest.approx(growth, abs=0.04)
    assert errors.mean() == pytest.approx(slopes.std(), rel=0.15)


def test_a_spread_that_the_test_cannot_confirm_widens_the_interval_alone():
    # The same values in both halves, the later ones stretched.
    half = np.random.default_rng(0).permutation(stats.gumbel_r.ppf((np.arange(30) + 0.5) / 30))
    even, stretched = (
        pd.Series(10 + np.append(half, factor * half[::-1]), DATES) for factor in (1, 1.8)
    )
    for series, widens in ((even, False), (stretched, True)):
        auto, shift = (
            level(series, trend=True, in_year=2070, spread=s) for s in ("auto", "constant")
        )
        assert auto.spread == "constant" and auto.estimate == shift.estimate
        assert auto.upper > 1.5 * shift.upper if widens else triple(auto) == triple(shift)


@settings(max_examples=6)
@given(
    st.integers(0, 10**6), st.sampled_from([None, "gev"]), st.sampled_from(["constant", "varying"])
)
def test_adding_a_line_moves_the_answer_along_it(seed, method, spread):
    x, options = rising(0, seed=seed), {"trend": True, "in_year": 2030, "spread": spread}
    one, other = (level(y, method=method, **options) for y in (x, 3 * x - 40 + 0.5 * YEARS))
    assert triple(other) == pytest.approx(3 * np.array(triple(one)) - 5, rel=2e-3)


def test_text_is_a_set_of_categories(run):
    region = np.tile(["north", "south", "=east", ""], 300)
    loss = frechet(1200, 0.1) + 5 * (region == "south")
    save("a.csv", loss=loss[:600], Region=region[:600])
    pd.DataFrame({"loss": loss[601:], "Region": region[601:]}).to_parquet("b.parquet")
    line = "quantile-ci a.csv b.parquet --covariate region --no-path --at"
    north, south = (run.first(f"{line} region={name}") for name in ("north", "South"))
    assert south["selected"]["estimate"] - north["selected"]["estimate"] == pytest.approx(
        5, abs=0.05
    )
    assert north["dropped"] == 300 and "region=south" in north["regression"]["coefficients"]
    assert "'north'" in run.error(f"{line} region=west", 4)
    assert "region = =east" in run(f"{line} region==east").stdout
    known = pd.Series(region).replace("", None)
    twin = tailcli.quantile_ci(
        loss, covariates={"region": known}, at={"region": "south"}, path=False
    )
    assert twin.estimate == pytest.approx(south["selected"]["estimate"], rel=1e-3)
    assert "--at region=north" in run.first("diagnose a.csv --covariate region")["next_command"]


def test_the_warning_names_its_remedy_and_diagnose_agrees(run):
    save("a.csv", year=1960 + YEARS, level=rising(0.05).to_numpy())
    assert "--trend" in run("quantile-ci a.csv --method gev").stderr
    assert not run("quantile-ci a.csv --method gev --trend --tau 0.99").stderr
    diagnosis = run.first("diagnose a.csv")
    assert diagnosis["stationary"] is False and diagnosis["suggestion"][-1] == "--trend"
    fires = "sample_data/fires.csv -c loss"
    assert "--inflation 0.0" in run(f"exceedance {fires} --above 1e6 --no-path").stderr
    assert "trend" not in codes(
        run.first(f"exceedance {fires} --above 1e6 --no-path --inflation 3%")
    )
    assert {"trend"} <= codes(diagnosis) & codes(run.first(f"diagnose {fires}"))


def test_more_small_claims_are_no_trend():
    series = record("peaks", 0.3, 0.0, np.random.default_rng(0))[0] - 9
    small = pd.Series(0.5, pd.date_range("1995", "2009-12-31", periods=150).normalize())
    assert "trend" not in codes(level(pd.concat([series, small])))


@pytest.mark.slow
def test_a_steady_record_and_a_trifling_trend_do_not_warn():
    from tailcli.analysis.prepare.drift import about_trend, trend_of
    from tailcli.data.reading.python_objects import as_frame

    frames = [as_frame(rising(0, seed=seed)) for seed in range(300)]
    assert np.mean([bool(about_trend(frame, frame.values)) for frame in frames]) <= 0.03
    days = as_frame(record("days", 0.3, 0.005, np.random.default_rng(0))[0])
    assert trend_of(days, days.values).drift.clear and not about_trend(days, days.values)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("quantile-ci b.csv --trend", 2, "--date-column"),
        ("quantile-ci a.csv -c level --in-year 2050", 2, "--trend"),
        ("quantile-ci a.csv -c level --trend --in-year 20500", 2, "a year such as"),
        ("quantile-ci a.csv -c level --spread varying", 2, "--covariate"),
        ("quantile-ci a.csv -c level --trend --policy-limit 12", 2, "--inflation"),
        ("quantile-ci a.csv -c level --trend --filter arma-garch", 2, "--filter"),
        ("quantile-ci a.csv -c level --covariate t --at t=high", 2, "holds numbers"),
        ("quantile-ci a.csv -c level --covariate t --at t=1 --trend", 4, "drop one"),
        ("quantile-ci a.csv -c level --trend --spread varying --to 1975-01-01", 4, "more data"),
        ("quantile-ci a.csv -c level --covariate id --at id=x1", 3, "over 50"),
        ("layer a.csv -c level --trend --attachment 1 --annual-limit 3", 2, "Annual terms"),
    ],
)
def test_what_makes_no_sense_names_its_remedy(run, line, code, words):
    save(
        "a.csv",
        year=1960 + YEARS,
        level=rising().to_numpy(),
        t=YEARS / 2,
        id=[f"x{i}" for i in YEARS],
    )
    save("b.csv", level=rising().to_numpy())
    assert words in run.error(line, code)
