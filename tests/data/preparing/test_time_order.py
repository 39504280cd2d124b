"""Rows reach the analysis oldest first, or the user is told that they may not."""

from datetime import UTC, date, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import tailcli

from ...helpers import codes, frechet

DAYS = [date(2021, 1, 1) + timedelta(i) for i in range(400)]
LOSSES = frechet(399) / 100 - 0.0125
PRICES = 100 * np.exp(-np.append(0, LOSSES.cumsum()))
QUICK = {"transform": "log-loss", "path": False}
RIGHT = tailcli.quantile_ci(LOSSES, path=False).estimate
LINE = "quantile-ci a.csv -c close --transform log-loss --no-path"


def named(months, pattern="{d} {m} {y}"):
    return lambda day: pattern.format(d=day.day, m=months.split()[day.month - 1], y=day.year)


def seconds(day):
    return int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp())


SPELLINGS = {
    "Chinese": lambda d: f"{d.year}年{d.month}月{d.day}日",
    "Japanese": lambda d: f"{d.year}年{d.month:02}月{d.day:02}日(金) 15時00分",
    "Korean": lambda d: f"{d.year}년 {d.month}월 {d.day}일",
    "stray spaces": lambda d: d.strftime("%Y- %m- %d"),
    "Hungarian": lambda d: d.strftime("%Y. %m. %d."),
    "German": named("Jan Feb März Apr Mai Juni Juli Aug Sept Okt Nov Dez", "Mo. {d}. {m} {y}"),
    "French": named("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."),
    "Spanish": named("ene feb mar abr mayo jun jul ago sep oct nov dic", "mar {d} de {m} de {y}"),
    "Italian": named("gen feb mar apr mag giu lug ago set ott nov dic", "{d}-{m}-{y}"),
    "Portuguese": named("jan fev mar abr mai jun jul ago set out nov dez", "{d}/{m}/{y}"),
    "Dutch": named("jan feb mrt apr mei jun jul aug sep okt nov dec"),
    "Unix seconds": seconds,
    "Unix milliseconds": lambda d: 1000 * seconds(d),
    "day numbers": lambda d: (d - date(1899, 12, 30)).days,
    "eight digits": lambda d: d.strftime("%Y%m%d"),
}


def newest_first(**columns):
    return pd.DataFrame({**columns, "close": PRICES})[::-1]


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_dates_in_each_spelling_set_the_order(read, name, form):
    table = newest_first(Date=[SPELLINGS[name](day) for day in DAYS])
    frame = read(getattr(table, f"to_{form}")(index=False), transform="log-loss")
    assert frame.dates.astype("datetime64[D]").tolist() == DAYS[::-1] and not frame.notices


@pytest.mark.parametrize("header", ["", "month", "x"])
def test_year_and_month_as_one_number(run, header):
    months = pd.period_range("1985-01", periods=400, freq="M").strftime("%Y%m")
    newest_first(**{header: months}).to_csv("a.csv", index=False)
    assert run.first(f"{LINE} --strict")["selected"]["estimate"] == pytest.approx(RIGHT)


@pytest.mark.parametrize("clock", ["%H:%M", "%I:%M:%S %p", "%H%M%S", "%H"])
def test_a_date_and_a_time_in_two_columns(run, clock):
    hours = pd.date_range("2024-01-01", periods=400, freq="h")
    table = newest_first(day=hours.strftime("%Y.%m.%d"), time=hours.strftime(clock))
    table.sample(frac=1, random_state=0).to_csv("a.csv", index=False)
    assert run.first(f"{LINE} --strict")["selected"]["estimate"] == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    "columns",
    [
        {"Date": [f"day {i}" for i in range(400)]},
        {"year": [d.year for d in DAYS]},
        {"": range(400)},
        {"w": [day.strftime("%G-W%V-%u") for day in DAYS]},
        {"t": [seconds(day) for day in DAYS]},
    ],
    ids=["unreadable", "years", "falling row numbers", "weeks", "seconds under any name"],
)
def test_time_that_is_not_used_is_a_warning(run, columns):
    newest_first(**columns).to_csv("a.csv", index=False)
    assert "--date-column" in run(f"{LINE} --strict", 1).stderr
    assert "time-order" not in codes(run.first("quantile-ci a.csv -c close --no-path"))


def test_without_any_time_there_is_a_note_and_amounts_stay_amounts(run):
    newest_first(volume=np.arange(400) * 7 % 400 + 1_600_000_000)[::-1].to_csv("a.csv", index=False)
    assert "oldest first" in run(f"{LINE} --strict").stderr


@pytest.mark.parametrize("form", ["offsets", "names", "parquet", "python"])
def test_the_autumn_clock_change_repeats_no_hour(run, form):
    hours = pd.date_range("2023-10-20", periods=400, freq="h", tz="Europe/Berlin")
    spelt = hours.strftime("%d.%m.%Y %H:%M %Z") if form == "names" else hours
    table = newest_first(when=spelt).sample(frac=1, random_state=0)
    if form == "python":
        found = tailcli.quantile_ci(table.set_index("when")["close"], **QUICK).estimate
    else:
        (table.to_parquet if form == "parquet" else table.to_csv)(Path("a.csv"), index=False)
        found = run.first(f"{LINE} --strict")["selected"]["estimate"]
    assert found == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    "index",
    [
        pd.PeriodIndex(DAYS, freq="D"),
        pd.Index(DAYS),
        pd.Index(DAYS, dtype=pd.ArrowDtype(pa.date32())),
        pd.Index(map(str, DAYS)),
        pd.DatetimeIndex(DAYS),
    ],
    ids=lambda index: str(index.dtype),
)
def test_any_index_of_dates_sets_the_order_and_a_gap_in_it_is_an_error(index):
    prices = pd.Series(PRICES, index)[::-1]
    assert tailcli.quantile_ci(prices, **QUICK).estimate == pytest.approx(RIGHT)
    with pytest.raises(tailcli.InputError, match="position 5 is NaT"):
        tailcli.quantile_ci(pd.Series(PRICES, index.where(np.arange(400) != 5)), **QUICK)


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_polars_and_arrow_tables_are_taken(make):
    assert tailcli.quantile_ci(make({"x": [*LOSSES, None]}), path=False).estimate == RIGHT
    dated = make({"day": DAYS[::-1], "close": PRICES[::-1]})
    assert tailcli.quantile_ci(dated, **QUICK).estimate == pytest.approx(RIGHT)
    pair = {"a": frechet(500), "b": frechet(500, seed=1)}
    tests = [tailcli.multivariate_test(x, path=False)[0].p_value for x in (make(pair), pair)]
    assert tests[0] == tests[1]


@pytest.mark.parametrize("make", [pl.Series, pa.array, lambda x: list(np.array(x, "O")), pd.Series])
@pytest.mark.parametrize("values", [DAYS, [day - DAYS[0] for day in DAYS]], ids=["dates", "spans"])
def test_dates_and_durations_are_no_losses(make, values):
    with pytest.raises(tailcli.InputError, match="numbers only"):
        tailcli.expectile(make(values))
