"""The record's own years: how they are counted, and what they say of the fitted law."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailcli

from ...helpers import codes, save, triple
from ..lists import events, saved, steady


def message(result, code):
    return next(each["message"] for each in result["warnings"] if each["code"] == code)


@pytest.mark.slow
def test_the_report_forecasts_each_year_from_those_before_it(run):
    losses = events(np.rint(40 * 1.15 ** np.arange(9)).astype(int))
    # With a loss on each year's last day, a list that is cut there covers its whole years.
    eves = pd.Series(1.5, pd.date_range("2001", "2010", freq="YE", name="date"), name="loss")
    losses = pd.concat([losses, eves]).sort_index(kind="stable")
    results = run.json(f"report {saved(losses)}")["results"]
    (record,) = [each["track_record"] for each in results if "track_record" in each]
    assert [row["year"] for row in record["years"]] == [2006, 2007, 2008, 2009]
    for row in record["years"]:
        alone = tailcli.annual_loss(losses[: str(row["year"] - 1)], 0.9)
        assert row["total"] == pytest.approx(losses[str(row["year"])].sum())
        for name in ("estimate", "predictive_estimate"):
            assert row[name] == pytest.approx(alone.get(name), rel=1e-3)
    assert record["exceeded"] == 4 > record["predictive_exceeded"]
    assert "4 exceeded the estimate" in run("report a.csv").stdout
    short = run.json(f"report {saved(losses[:'2007'])}")["results"]
    assert not any("track_record" in each for each in short)


@pytest.mark.parametrize("command", ["annual-loss", pytest.param("report", marks=pytest.mark.slow)])
def test_totals_that_contradict_the_law_are_named_in_either_direction(run, command):
    def said(losses):
        return run(f"{command} {saved(losses)}").stderr

    shaken = events([100] * 12, np.exp(np.random.default_rng(0).normal(0, 0.5, 12)))
    assert "vary more than the fitted law" in said(shaken)
    losses = steady()
    budgeted = losses * 150 / losses.groupby(losses.index.year).transform("sum")
    assert "vary less than the fitted law" in said(budgeted)


@pytest.mark.slow
def test_sound_lists_seldom_contradict_their_law():
    results = [tailcli.annual_loss(steady(50, seed=seed)) for seed in range(40)]
    assert sum("record-differs" in codes(result) for result in results) <= 1


def test_the_interval_allows_for_the_doubt_in_the_dispersion_even_with_a_known_rate():
    """Four years and forty show the same dispersion, and the same number of like claims."""
    few = tailcli.annual_loss(events([500, 1500] * 2), per_year=1000)
    many = tailcli.annual_loss(events([50, 150] * 20), per_year=1000)
    assert few.upper / few.estimate > 1.5 > 1.3 > many.upper / many.estimate
    poisson = tailcli.annual_loss(events([500, 1500] * 2), per_year=1000, frequency="poisson")
    assert poisson.upper / poisson.estimate < 1.1


@pytest.mark.parametrize("end", [0, -1])
def test_an_end_year_that_is_listed_in_part_counts_as_that_part(run, end):
    counts = np.random.default_rng(0).poisson(200, 10)
    whole = events(counts)
    counts[end] //= 4
    part, clean = (
        run.first(f"annual-loss {save(name, year=x.index.year, loss=x.to_numpy())} -c loss")
        for name, x in (("a.csv", events(counts)), ("b.csv", whole))
    )
    assert part["losses_per_year"] == pytest.approx(clean["losses_per_year"], rel=0.02)
    assert part["count_sd"] == pytest.approx(clean["count_sd"], rel=0.15)
    assert f"{[2001, 2010][end]} looks incomplete" in message(part, "date-gap")
    assert "date-gap" not in codes(clean)
    insisted = run.first("annual-loss a.csv -c loss --years 10")
    assert insisted["years"] == 10 and insisted["count_sd"] > 2 * part["count_sd"]


def test_years_are_the_calendars_wherever_the_record_starts(run):
    name = saved(events([50, 150] * 6))
    july, january = (
        run.first(f"annual-loss {name} --from {day}") for day in ("2002-07-01", "2003-01-01")
    )
    assert july["count_sd"] == pytest.approx(january["count_sd"], rel=0.06)
    assert january["count_sd"] == pytest.approx(np.std([50, 150] * 5, ddof=1), rel=0.01)


@pytest.mark.slow
def test_a_persistent_series_is_not_summed_as_if_independent():
    rng, days = np.random.default_rng(0), pd.date_range("1991-01-01", "2020-12-31")

    def series(size):
        return np.exp(0.5 * signal.lfilter([0.19**0.5], [1, -0.9], rng.normal(size=size)))

    truth, found = np.quantile(series(365 * 5000).reshape(-1, 365).sum(axis=1), 0.995), []
    for _ in range(10):
        values = pd.Series(series(days.size), days)
        found.append(triple(tailcli.annual_loss(values)))
    lower, estimate, upper = np.transpose(found) / truth
    assert ((lower < 1) & (upper > 1)).sum() >= 8 and abs(np.median(estimate) - 1) < 0.05
    assert tailcli.annual_loss(values, dependence="iid").upper < 0.9 * truth
    assert "clustered" in codes(tailcli.annual_loss(values, attachment=2, limit=2))


def test_exposure_scales_yearly_totals():
    years, exposure = np.arange(1991, 2021), np.linspace(1, 3, 30)
    rates = np.random.default_rng(0).lognormal(0, 0.3, 30)
    index = pd.Index(years, name="year")
    given = dict(zip([*years.tolist(), 2021], [*exposure, 4.0], strict=True))
    found = tailcli.annual_loss(pd.Series(rates * exposure, index), 0.9, exposure=given)
    expected = tailcli.annual_loss(pd.Series(rates * 4, index), 0.9)
    assert found.estimate == pytest.approx(expected.estimate, rel=1e-6)


def test_quiet_years_at_the_ends_of_a_window_are_named_with_the_years_that_count_them(run):
    line = f"layer {saved(steady(10, 10))} --from 1999-01-01 --to 2013-12-31 --attachment 2"
    kept, counted = run.first(line), run.first(f"{line} --years 15")
    assert kept["years"] < 10 and "--years 15" in message(kept, "date-gap")
    assert counted["years"] == 15 and not codes(counted) & {"date-gap", "years-differ"}
    assert [
        each["count"] for each in run.first(f"annual-loss {line[6:]} --years 15")["observed_totals"]
    ][:2] == [0, 0]
