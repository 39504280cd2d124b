"""The period observed: each kind of record, against the time that it was simulated over."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tailcli
from tailcli.core.confidence import Confidence
from tailcli.core.maxima import gev, likelihood
from tailcli.core.sample import Sample
from tailcli.core.tail_fit import Tuning
from tailcli.data.options import ReadOptions
from tailcli.data.reading.load import load_prepared
from tailcli.data.reading.python_objects import Claims, as_frame

from ...helpers import codes, frechet, save

DAYS = pd.date_range("1990-01-01", "2019-12-31")
RNG = np.random.default_rng(0)
RAIN = pd.Series(RNG.gamma(0.5, 10, DAYS.size).round(1), DAYS)
SIZES = pd.Series(frechet(DAYS.size) - 0.4, DAYS)
CHANCE = RNG.random(DAYS.size)


def persistent(n, rho=0.95, seed=0):
    values = np.random.default_rng(seed).normal(size=n) * (1 - rho**2) ** 0.5
    for i in range(1, n):
        values[i] += rho * values[i - 1]
    return 50 * np.exp(0.6 * values)


FLOW = pd.Series(persistent(DAYS.size), DAYS)


def period(series, **claims):
    return as_frame(series, claims=Claims(calendar="needed", **claims)).period


def on(index):
    return pd.Series(np.random.default_rng(1).normal(size=len(index)), index)


def events(n, days=DAYS, seed=0):
    chosen = np.random.default_rng(seed).choice(days.size, n - 2)
    return pd.Series(1000 * frechet(n, seed=seed), days[np.sort([0, *chosen, days.size - 1])])


def peaks(years, start=1, seed=0):
    """One a year, on a random day of the year that begins in the month `start`."""
    rng = np.random.default_rng(seed)
    days = [pd.Timestamp(y, start, 1) + pd.Timedelta(rng.integers(365), "D") for y in years]
    return pd.Series(rng.gumbel(100, 20, len(days)), pd.DatetimeIndex(days))


HOURS = pd.date_range("2015-01-01", "2018-12-31 23:00", freq="h")
WEEKDAYS = pd.bdate_range("1990-01-01", "2019-12-31")
OPEN = WEEKDAYS[RNG.random(WEEKDAYS.size) > 0.035]
SOME_YEARS = np.sort(RNG.choice(np.arange(1920, 2020), 45, replace=False))
RECORDS = {
    "daily": (RAIN, "series", 30),
    "newest first": (RAIN[::-1], "series", 30),
    "years absent": (RAIN[DAYS.year % 3 > 0], "series", 20),
    "years empty": (RAIN.where(DAYS.year % 3 > 0), "series", 20),
    "sizes with years absent": (SIZES[DAYS.year % 3 > 0], "series", 20),
    "months absent": (RAIN[(DAYS.year * 12 + DAYS.month) % 5 > 1], "series", 18),
    "days absent": (RAIN[CHANCE > 0.3], "series", 21),
    "most days absent": (RAIN[CHANCE > 0.6], "series", 12),
    "most days empty": (RAIN.where(CHANCE > 0.6), "series", 12),
    "summers": (RAIN[DAYS.month.isin([6, 7, 8])], "series", 30),
    "summers, the rest empty": (RAIN.where(DAYS.month.isin([6, 7, 8])), "series", 30),
    "two summers": (RAIN[DAYS.month.isin([6, 7, 8]) & (DAYS.year < 1992)], "series", 2),
    "some summers": (RAIN[DAYS.month.isin([6, 7, 8]) & (DAYS.year % 3 > 0)], "series", 20),
    "patchy summers": (RAIN[DAYS.month.isin([6, 7, 8]) & (CHANCE > 0.2)], "series", 24),
    "winters": (RAIN[DAYS.month.isin([11, 12, 1, 2])]["1990-11":"2019-02"], "series", 29),
    "no winters": (RAIN[~DAYS.month.isin([1, 2])], "series", 30),
    "trading days": (on(OPEN), "series", 30),
    "holidays empty": (on(OPEN).reindex(WEEKDAYS), "series", 30),
    "weekends empty": (on(OPEN).reindex(DAYS), "series", 30),
    "trading days, years absent": (on(OPEN[OPEN.year % 3 > 0]), "series", 20),
    "trading days, a fifth empty": (
        on(WEEKDAYS).where(CHANCE[: WEEKDAYS.size] > 0.2),
        "series",
        24,
    ),
    "hours": (on(HOURS), "series", 4),
    "hours, a year absent": (on(HOURS[HOURS.year != 2016]), "series", 3),
    "trading hours": (
        on(HOURS[(HOURS.day_of_week < 5) & HOURS.hour.isin(range(9, 17))]),
        "series",
        4,
    ),
    "hours, then every sixth": (
        on(HOURS[(HOURS.year < 2017) | (HOURS.hour % 6 == 0)]),
        "series",
        4,
    ),
    "weeks": (on(DAYS[::7][DAYS[::7].year % 3 > 0]), "series", 20),
    "months": (on(DAYS[DAYS.is_month_end & (DAYS.year % 3 > 0)]), "series", 20),
    "summer months": (on(DAYS[(DAYS.day == 1) & DAYS.month.isin([6, 7, 8])]), "series", 30),
    "annual peaks": (peaks(range(1960, 2020)), "maxima", 60),
    "annual peaks, most missing": (peaks(SOME_YEARS), "maxima", 45),
    "peaks of water years": (peaks(SOME_YEARS, start=10), "maxima", 45),
    "monthly peaks": (RAIN[FLOW.groupby(DAYS.to_period("M")).idxmax()], "maxima", 30),
    "rare events": (events(25), "events", 30),
    "an event a year": (events(30), "events", 30),
    "four events a year": (events(120), "events", 30),
    "a claim a day": (events(11_000), "events", 30),
    "many claims a day": (events(60_000), "events", 30),
    "winter events": (events(400, DAYS[DAYS.month.isin([12, 1, 2])]), "events", 30),
}


@pytest.mark.parametrize("name", RECORDS)
def test_each_record_has_its_kind_and_its_years_and_raises_no_doubt(name):
    series, kind, years = RECORDS[name]
    found = period(series)
    assert (found.kind, found.doubts) == (kind, ())
    assert found.years == pytest.approx(years, rel=0.02)


@pytest.mark.parametrize(
    ("series", "kind", "years", "other"),
    [
        (RAIN[RAIN > 1], "events", 30, 30 * (RAIN > 1).mean()),
        (FLOW[FLOW > 100], "events", 30, 30 * (FLOW > 100).mean()),
        (FLOW[CHANCE > 0.3] + 100, "series", 21, 30),
        (peaks([1900, 1911, 1920, 1934, 1947, 1955, 1969, 1978, 1990, 1999]), "events", 99, 10),
    ],
    ids=["wet days", "days above a level", "levels with days absent", "lone events"],
)
def test_two_readings_are_both_given_and_years_settles_them(series, kind, years, other):
    result = tailcli.exceedance(series, series.max(), path=False)
    assert (result.record, result.years) == (kind, pytest.approx(years, rel=0.02))
    named = float(dict(result.warnings)["date-gap"].split("years=")[1].split(";")[0])
    assert named == pytest.approx(other, rel=0.02)
    settled = tailcli.exceedance(series, series.max(), years=named, path=False)
    assert not {"date-gap", "years-differ"} & codes(settled)


@given(st.sets(st.integers(1990, 2019), max_size=20), st.booleans(), st.booleans())
def test_removing_whole_years_leaves_the_yearly_rate(removed, absent, summers):
    whole = RAIN[DAYS.month.isin([5, 6, 7, 8])] if summers else RAIN
    kept = ~whole.index.year.isin(removed)
    options = {"decluster": "3d", "threshold": 15, "method": "gp", "path": False}
    full, part = (
        tailcli.exceedance(x, 20, **options)
        for x in (whole, whole[kept] if absent else whole.where(kept))
    )
    assert part.years == pytest.approx(30 - len(removed), rel=0.003)
    assert abs(part.per_year - full.per_year) < 4 * (full.per_year / part.years) ** 0.5
    assert not {"date-gap", "rate-too-low"} & codes(part)


def spellings(days):
    parts = {"Year": days.year, "Month": days.month, "Day": days.day}
    return [
        *({"date": days.strftime(form)} for form in ("%d.%m.%Y", "%y-%m-%d", "%d/%m/%y", "%Y%m%d")),
        {"date": (days - pd.Timestamp("1899-12-30")).days},
        parts,
        {name.lower(): x.astype(float) for name, x in parts.items()},
        {"Tag": days.day, "Monat": days.strftime("%b"), "Schadenjahr": days.year},
        {"YY": days.year % 100, "MM": days.month, "DD": days.day, "hh": 0, "mm": 0},
        {"year": days.year, "DOY": days.day_of_year},
        {f"{end} {name}": x for end in ("End", "Start") for name, x in parts.items()},
    ]


@given(
    st.integers(0, 4000), st.integers(300, 900), st.integers(0, 10), st.booleans(), st.booleans()
)
def test_every_spelling_of_the_dates_gives_the_same_period(tmp_path_factory, a, n, way, many, pq):
    days = DAYS[a + 3650 : a + 3650 + n].delete(slice(100, 200))
    series = events(n, days) if many else RAIN[days]
    path = tmp_path_factory.mktemp("dates") / "a"
    table = pd.DataFrame({**spellings(series.index)[way], "x": series.to_numpy()})
    (table.to_parquet if pq else table.to_csv)(path, index=False)
    frame = load_prepared([str(path)], ReadOptions(columns=("x",), calendar="needed"))[0][0]
    found, expected = frame.period, period(series)
    assert list(frame.dates) == list(series.index.to_numpy())
    assert (found.kind, found.years, found.first) == (expected.kind, expected.years, expected.first)
    assert "time-order" not in dict(frame.notices)


def test_the_page_states_the_period(run):
    def line(series, more=""):
        save("a.csv", date=series.index, x=series.to_numpy())
        return " ".join(run(f"exceedance a.csv --above 50 --no-path {more}").stdout.split())

    page = line(RAIN[DAYS.year.isin(range(2000, 2019, 2))])
    assert "daily values, 10.01 years observed of the 19 from 2000 to 2018" in page
    assert "give --years 19" in page
    assert "from November to February, 29 seasons" in line(RECORDS["winters"][0])
    assert "a list of events, 30 years" in line(events(500))
    page = line(RECORDS["summers"][0], "--resample month --aggregate max")
    assert "monthly maxima from June to August, 30 seasons" in page


def test_years_without_an_event_count_among_the_annual_maxima(run):
    losses = events(52, pd.date_range("1920-01-01", "2019-12-31"))
    maxima = losses.groupby(losses.index.year).max()
    law = stats.genextreme(*stats.genextreme.fit(maxima, -0.3, loc=1000, scale=300))
    save("a.csv", date=losses.index, x=losses.to_numpy())
    line = "a.csv --resample year --aggregate max --method gev"
    for asked in ("--return-period 10y", "--return-period 10", "--tau 0.9"):
        result = run.first(f"quantile-ci {line} {asked}")
        assert result["selected"]["estimate"] == pytest.approx(law.isf(10 / maxima.size), rel=1e-3)
        assert (result["n"], result["quiet_periods"]) == (100, 100 - maxima.size)
    chance = run.first(f"exceedance {line} --above 2000")["selected"]
    assert chance["per_year"] == pytest.approx(law.sf(2000) * maxima.size / 100, rel=1e-3)
    assert run.first(f"quantile-ci {line} --tau 0.3")["selected"]["estimate"] == 0


@pytest.mark.slow
def test_the_interval_of_sparse_maxima_covers():
    def covers(seed):
        rng = np.random.default_rng(seed)
        years = np.flatnonzero(rng.random(100) < 0.4)
        x = np.append(np.sort(rng.gumbel(100, 10, years.size))[::-1], np.zeros(100 - years.size))
        fit = likelihood.most_likely(Sample(x), np.array([0]), Tuning(quiet=100 - years.size))
        lower, upper = gev.quantile_interval(fit, 0.25, None, Confidence(0.95))
        return lower[0] <= stats.gumbel_r.isf(0.25 / 0.4, 100, 10) <= upper[0]

    with np.errstate(all="ignore"):
        assert np.mean([covers(seed) for seed in range(100)]) >= 0.9


def test_peaks_over_a_threshold_are_no_maxima_whatever_their_spacing():
    for count in (30, 60, 120, 360):
        result = tailcli.exceedance(events(count), 2000, method="gev")
        assert "not-maxima" in codes(result)
        assert result.losses_per_year == pytest.approx(count / 30, rel=1e-3)


def test_missing_years_of_a_series_have_no_total_of_zero(run):
    series = RECORDS["years absent"][0]
    save("a.csv", date=series.index, x=series.to_numpy())
    result = run.first("exceedance a.csv --resample year --aggregate sum --above 2000 --no-path")
    assert (result["n"], result["years"], result["quiet_periods"]) == (20, 20, 0)


def test_old_floods_are_warned_of_and_old_ordinary_years_are_not():
    record = peaks(range(1970, 2020))
    old = peaks([1851, 1884, 1913], seed=1)
    for listed in (record, events(200)):
        first = listed.index[0].year
        floods = pd.concat([old / 100 * listed.max(), listed])
        said = dict(tailcli.quantile_ci(floods, return_period="100y", path=False).warnings)
        assert f"a slice of the dates from {first}-01-01" in said["historic-values"]
    assert not period(pd.concat([old, record])).doubts
    assert not any(period(events(60, seed=seed)).doubts for seed in range(200))


@pytest.mark.parametrize(
    "name", ["year", "Year", "water_yr", "AccidentYear", "Jahr", "année", "WY"]
)
def test_a_lone_column_of_years(run, name):
    save("a.csv", **{name: SOME_YEARS * 1.0}, level=peaks(SOME_YEARS).to_numpy())
    assert run.first("quantile-ci a.csv --method gev --return-period 100y")["tau"] == 0.99
    assert run.first("exceedance a.csv --above 150 --no-path")["years"] == 45


@pytest.mark.parametrize(
    "column",
    [{"year_built": SOME_YEARS}, {"Baujahr": SOME_YEARS}, {"year": np.arange(45) % 9 + 1}],
    ids=["built", "German", "of a policy"],
)
def test_other_years_date_no_loss(run, column):
    save("a.csv", **column, loss=frechet(45))
    assert "years" not in run.first("exceedance a.csv -c loss --above 2 --no-path")


def test_the_claims_of_one_year_cover_that_year(run):
    save("a.csv", year=1992, loss=frechet(100))
    assert run.first("exceedance a.csv --above 2 --no-path")["years"] == 1


def test_an_index_of_years_is_a_period_too():
    maxima = pd.Series(peaks(SOME_YEARS).to_numpy(), pd.Index(SOME_YEARS, name="year"))
    assert tailcli.quantile_ci(maxima, return_period="100y", method="gev").tau == 0.99


def test_unknown_months_and_days(run):
    series = peaks(range(1970, 2020))
    dates = ["1970-00-00", "1971-06-00", "1972", *series.index[3:].strftime("%Y-%m-%d")]
    save("a.csv", date=dates, x=series.to_numpy())
    line = "quantile-ci a.csv --method gev --return-period 100y"
    assert run.first(line)["tau"] == 0.99 and "in 3 of its dates" in run(line).stderr
    save("a.csv", year=[2000, 2001] * 10, month=2, day=[29, 28] * 9 + [29, 29], x=frechet(20))
    assert "line 21: 2001-02 has no such day" in run.error(line, 3)


def test_a_two_digit_year_that_could_stand_at_either_end_is_warned_of(run):
    months = pd.date_range("2013-01-15", periods=120, freq="30D")[RNG.permutation(120)]
    save("a.csv", date=months.strftime("15-%m-%y"), x=frechet(120))
    line = "exceedance a.csv --above 2 --no-path"
    assert (
        "--date-format"
        in dict((w["code"], w["message"]) for w in run.first(line)["warnings"])["time-order"]
    )
    assert "time-order" not in codes(run.first(f"{line} --date-format dmy"))


@pytest.mark.parametrize("words", ["--decluster 3d", "--resample month", "--resample quarter"])
def test_a_unit_finer_than_the_dates_is_refused(run, words):
    save("a.csv", year=DAYS.year, x=RAIN.to_numpy())
    said = run.error(f"exceedance a.csv --date-column year --above 50 {words}", 3)
    assert "finer than the dates, which give only the year" in said
    assert "only the day" in run.error("expectile sample_data/rain.csv --decluster 12h", 3)


def test_days_above_a_level_are_not_floods(run):
    save("a.csv", date=DAYS, flow=FLOW.to_numpy())
    line = "exceedance a.csv --above 200 --no-path"
    days = run.first(line)
    assert "not-events" in codes(days) and "each day above" in run(line).stdout
    gap = days["suggested_decluster"]
    floods = run.first(f"{line} --decluster {gap}")
    assert floods["selected"]["per_year"] < days["selected"]["per_year"] / 2
    assert "not-events" not in codes(floods) | codes(run.first(f"{line} --dependence blocks"))
    assert run.first("diagnose a.csv")["next_command"].endswith(f"--decluster {gap}")
    for calm in (RAIN, events(5000), on(OPEN)):
        assert "suggested_decluster" not in tailcli.exceedance(calm, 1, path=False).details


def test_a_return_over_a_long_gap_is_left_out():
    prices = np.exp(on(OPEN).cumsum() / 100)
    halted = prices.where(prices.index.year < 2000, prices / 2).drop(OPEN[OPEN.year == 2000])
    options = {"transform": "log-loss", "path": False}
    result = tailcli.quantile_ci(halted, **options)
    assert result.n == halted.size - 2 and result.largest < 0.06 and "date-gap" in codes(result)
    assert not tailcli.quantile_ci(prices, **options).warnings


def test_water_years(run):
    rain = RAIN["1990-10":"2019-09"]
    save("a.csv", date=rain.index, x=rain.to_numpy())
    line = "quantile-ci a.csv --resample year --aggregate max --method gev --return-period 50y"
    assert "--year-start" in run(line).stderr
    result = run.first(f"{line} --year-start 10 --strict")
    maxima = rain.groupby(rain.index.year + (rain.index.month >= 10)).max().to_numpy()
    expected = tailcli.quantile_ci(maxima, 0.98, method="gev").estimate
    assert (result["n"], result["selected"]["estimate"]) == (29, pytest.approx(expected))
    assert "--resample year" in run.error("expectile a.csv --year-start 10", 2)


def test_the_period_of_a_group(run):
    claims = events(2000)
    late = (claims.index.year >= 2010) & (np.arange(2000) % 2 == 0)
    save("a.csv", date=claims.index, x=claims.to_numpy(), line=np.where(late, "cyber", "fire"))
    line = "exceedance a.csv --above 2000 --no-path --by"
    assert "--period each" in run(f"{line} line").stderr
    assert run.first(f"{line} line")["years"] == pytest.approx(30, abs=0.01)
    assert run.first(f"{line} line --period each")["years"] == pytest.approx(10, abs=0.1)
    assert "--by" in run.error("exceedance a.csv --above 2000 --period each", 2)

    # Gauges that began apart have their own years; the kinds of day of one gauge share its years.
    gauges = pd.concat([RAIN["2010":], RAIN])
    label = np.repeat(["new", "old"], [RAIN["2010":].size, RAIN.size])
    save("a.csv", date=gauges.index, x=gauges.to_numpy(), gauge=label)
    years = [r["years"] for r in run.json(f"{line} gauge")["results"]]
    assert years == pytest.approx([10, 30], abs=0.01)
    save("a.csv", date=DAYS, x=RAIN.to_numpy(), wind=np.where(FLOW > 60, "east", "west"))
    years = [r["years"] for r in run.json(f"{line} wind")["results"]]
    assert years == pytest.approx([30, 30], abs=0.01)


def test_duplicate_dates_are_of_series_and_not_of_claims(run):
    def said(series):
        save("a.csv", date=series.index, x=series.to_numpy())
        return codes(run.first("expectile a.csv --date-column date --no-path"))

    assert "duplicate-dates" not in said(events(3000)) | said(events(20_000) - 900)
    assert "duplicate-dates" in said(pd.concat([RAIN, RAIN[:40]])) & said(pd.concat([RAIN, FLOW]))


def test_pages_and_reports_name_what_was_fitted(run):
    rain = "sample_data/rain.csv --no-path --resample"
    assert "Quantile of yearly means of rain" in run(f"quantile-ci {rain} year").stdout
    assert (
        "monthly totals"
        in run(f"exceedance {rain} month --aggregate sum --above 9 --above 99").stdout
    )
    page = run(f"report {rain} month --aggregate sum --return-period 200y --format html").stdout
    assert "The 1-in-200-year monthly total is" in page and "year loss" not in page
