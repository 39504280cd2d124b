"""Large input read in batches must give the answers of the same input loaded whole."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailcli
from benchmarks import dependent, models
from tailcli.analysis import streaming
from tailcli.cli import cores
from tailcli.core.series.clusters import rises_and_falls
from tailcli.data.cells.missing_codes import coded_ends
from tailcli.data.frame import thinned
from tailcli.data.streaming.summarising import Summariser
from tailcli.sizes import SIZES

from ...helpers import frechet, save

N = 60_000


def same(found, expected):
    """But for the order in which the values were summed."""
    if isinstance(expected, dict):
        return list(found) == list(expected) and all(same(found[k], expected[k]) for k in found)
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(same, found, expected))
    return found == (pytest.approx(expected, rel=1e-7) if isinstance(expected, float) else expected)


@pytest.fixture
def both(run, monkeypatch):
    """Runs a command both ways, with every size scaled down. It says whether it was streamed."""
    monkeypatch.setattr(SIZES, "large", 1 << 14)
    original, streamed = streaming.run_streamed, []

    def watched(*arguments):
        streamed.append(original(*arguments))
        return streamed[-1]

    def compare(line, code=0):
        monkeypatch.setattr(streaming, "run_streamed", lambda *_: None)
        loaded = run.json(line, code)
        monkeypatch.setattr(streaming, "run_streamed", watched)
        streamed.clear()
        assert same(run.json(line, code), loaded)
        return any(streamed)

    return compare


def shapes():
    rng, x = np.random.default_rng(0), frechet(N)
    return {
        "heavy": x,
        "clustered": dependent.armax(rng, N, 0.7),
        "sorted": np.sort(x),
        "mostly zeros": x * (rng.random(N) < 0.005),
        "rounded, with gaps": np.where(rng.random(N) < 0.1, np.nan, x.round(1)),
        "returns": rng.standard_t(3, N),
        "codes": np.choose(rng.choice(3, N, p=[0.98, 0.01, 0.01]), [1e4 * x, -999.0, 9999.0]),
        "light": rng.standard_exponential(N),
    }


@pytest.mark.parametrize("form", ["csv", "parquet"])
@pytest.mark.parametrize("shape", shapes())
def test_the_same_answer_streamed_or_not(both, shape, form):
    table = pd.DataFrame({"loss": shapes()[shape], "line": [f"line {i % 999}" for i in range(N)]})
    table.to_csv("a.csv", index=False)
    table.to_parquet("a.parquet", row_group_size=7000)
    assert both(f"expectile a.{form} --tau 0.9999")
    assert both(f"quantile-ci a.{form} --tau 0.99 --tau 0.99999 --no-path --ci 0.99")


@pytest.mark.parametrize(
    "line",
    [
        "shortfall --return-period 200y --years 100",
        "quantile-ci --return-period 200y --years 100 --predictive",
        "shortfall --transform negate -c gain",
        "quantile-ci -c loss -c gain --na-value 1.5",
        "quantile-ci --method adaptive --k 3000",
        "expectile --match-var 0.9999",
        "exceedance --above 2.5 --above 90",
        "layer --attachment 9 --limit 20 --years 3",
        "tail-index --estimator adaptive",
    ],
)
def test_each_command_streams_a_folder_and_several_files(both, line):
    x = frechet(N).round(3)
    os.mkdir("parts")
    for i, part in enumerate(np.array_split(x, 5)):
        pq.write_table(pa.table({"loss": part, "gain": -part}), f"parts/{i}.parquet")
    save("more.csv", loss=x[:9000][::-1], gain=-x[:9000][::-1])
    line += " --no-path" + " -c loss" * (" -c " not in line)
    assert both(f"{line} parts more.csv")


@pytest.mark.parametrize("form", ["csv", "parquet"])
@pytest.mark.parametrize(
    "where", ["line!=a --by line", "'loss>1.1' --where 'age<=8'", "'day>=2003' --return-period 9y"]
)
def test_where_is_streamed(both, where, form):
    rng = np.random.default_rng(0)
    days = (np.datetime64("2001-01-01") + rng.integers(3000, size=N)).astype(str)
    columns = {"line": rng.choice(["a", "b"], N), "age": rng.integers(10, size=N), "day": days}
    getattr(pd.DataFrame({"loss": frechet(N), **columns}), f"to_{form}")(f"a.{form}", index=False)
    assert both(f"quantile-ci a.{form} -c loss --no-path --where {where}")


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_too_many_groups_are_loaded_unless_a_condition_leaves_few(both, form):
    rows = np.arange(N)
    table = pd.DataFrame({"loss": frechet(N), "line": np.where(rows % 2, rows % 140, 0)})
    getattr(table, f"to_{form}")(f"a.{form}", index=False)
    line = f"quantile-ci a.{form} -c loss --by line --no-path"
    assert not both(line)
    assert both(f"{line} --where 'line<=3'")


def test_what_a_warning_needs_whole_is_loaded(both):
    x = frechet(N)
    save("a.csv", loss=x, currency=np.where(np.arange(N) == N // 2, "USD", "EUR"))
    assert not both("quantile-ci a.csv --no-path")
    assert both("quantile-ci a.csv --no-path --where currency=EUR")
    save("a.csv", loss=x)
    save("b.csv", loss=x[5000:9000])
    assert not both("quantile-ci a.csv b.csv --no-path")


@pytest.mark.parametrize(
    "words",
    [
        "--tau 0.6",
        "--method weissman",
        "--method adaptive --threshold 0.9",
        "--dependence blocks",
    ],
)
def test_what_needs_more_than_the_top_is_loaded(both, words):
    save("a.csv", loss=frechet(N), line="motor")
    assert not both(f"quantile-ci a.csv --no-path {words}")


def portfolio():
    """Two large lines, one of which starts late, and three small ones."""
    rng = np.random.default_rng(0)
    days = np.datetime64("2001-03-01") + np.sort(
        rng.integers(0, 4000, N) * rng.random(N) ** 0.2
    ).astype(int)
    line = rng.choice(["motor", "fire", "Fire", "hail", None], N, p=[0.45, 0.47, 0.02, 0.04, 0.02])
    line[(line == "fire") & (days < np.datetime64("2003-01-01"))] = "motor"
    line[(line == "hail") & (days > np.datetime64("2004-01-01"))] = "motor"
    loss = frechet(N) * np.exp(np.arange(N) / N / 3)
    loss[rng.random(N) < 0.02], loss[rng.random(N) < 0.01] = np.nan, -999
    loss = np.where(pd.isna(line), frechet(N), loss)
    years = 2001 + np.arange(N) * 12 // N
    return pd.DataFrame({"loss": loss, "line": line, "date": days, "year": years})


@pytest.mark.parametrize("form", ["csv", "parquet"])
@pytest.mark.parametrize(
    ("columns", "line"),
    [
        ("loss line", "expectile --by line --tau 0.9999"),
        ("loss year", "quantile-ci -c loss --return-period 200y --na-value -999"),
        ("loss line year", "quantile-ci -c loss --by line --return-period 50y --exposure e.csv"),
        ("loss line date", "exceedance --by line --above 9 --period each --na-value -999"),
        ("loss line date", "layer --by line --attachment 9 --from 2004-06-01 --to 2011-06-30"),
        ("loss year", "shortfall -c loss --date-column year --tau 0.9999"),
    ],
)
def test_groups_and_dates_are_streamed_with_the_same_answers(both, form, columns, line):
    table = portfolio()[columns.split()]
    table.to_csv("a.csv", index=False)
    table.to_parquet("a.parquet", row_group_size=7000)
    save("e.csv", year=range(2001, 2014), exposure=range(10, 23))
    assert both(f"{line} a.{form} --no-path")


def test_a_folder_by_line_and_year_is_streamed(both):
    table = portfolio().dropna().drop(columns="date").query("line != 'Fire'")
    table.to_parquet("parts", partition_cols=["line", "year"])
    assert both("quantile-ci parts --by line --return-period 20y --no-path")
    table.astype({"line": pd.CategoricalDtype(["unused", "hail", "motor", "fire"])}).to_parquet(
        "a.parquet"
    )
    assert both("quantile-ci a.parquet -c loss --by line --no-path")


@pytest.mark.parametrize(
    "change", ["out of order", "stacked series", "times of day", "many groups"]
)
def test_dates_and_groups_that_need_every_row_are_loaded(both, change):
    table, more = portfolio()[["loss", "date"]], "--date-column date"
    if change == "out of order":
        table = table.sample(frac=1, random_state=0)
    elif change == "stacked series":
        table = table.fillna(1.5).assign(date=np.datetime64("2001-01-01") + np.arange(N) // 20)
    elif change == "times of day":
        table["date"] += pd.Timedelta(hours=3)
    else:
        table, more = table.assign(g=np.maximum(np.arange(N) % 400, 320)), "--by g"
    table.to_parquet("a.parquet")
    assert not both(f"quantile-ci a.parquet -c loss --return-period 50y --no-path {more}")


@pytest.mark.parametrize("odd", ["# a remark", "Subtotal,77", "", "a,1 234.5", "sum at the end"])
def test_anything_odd_in_the_text_is_left_to_the_whole_reader(both, odd):
    x = frechet(N).round(4)
    lines = [f"a,{value}" for value in x]
    lines.insert(*((N, f"a,{x.sum():.2f}") if "end" in odd else (N // 2, odd)))
    Path("a.csv").write_text("\n".join(["line,loss", *lines, ""]))
    assert not both("expectile a.csv --no-path")


def test_faults_deep_in_a_stream_name_their_row(run, both):
    for name, fault in (("inf.parquet", np.inf), ("gap.parquet", np.nan)):
        values = np.where(np.arange(N) == 41_233, fault, frechet(N))
        pq.write_table(pa.table({"x": values}), name, row_group_size=5000)
        assert "row 41234" in run.error(f"expectile {name} --missing error", 3)


def test_at_full_size_the_command_agrees_with_its_twin(run):
    x = frechet(1_200_000)
    pq.write_table(pa.table({"loss": x}), "a.parquet")
    found = run.first("expectile a.parquet --tau 0.99999 --no-path")
    assert same(found, tailcli.expectile(x, 0.99999, path=False).to_dict())
    assert found["selected"]["estimate"] == pytest.approx(
        models.frechet(0.3).expectile(1e-5), rel=0.05
    )


@given(
    st.lists(st.lists(st.sampled_from([-999.0, -1.0, 0.0, 2.0, 3.5, 99.0, np.nan]))),
    st.integers(1, 6),
    st.booleans(),
)
def test_a_summary_is_that_of_the_whole_however_it_is_cut(batches, keep, negate):
    summariser = Summariser(keep, negate)
    for batch in (*batches, [1.0]):
        summariser.add(np.array(batch))
    written = np.array([x for batch in (*batches, [1.0]) for x in batch if x == x])
    x, (largest, summary) = -written if negate else written, summariser.finish()
    assert sorted(largest) == sorted(x)[-keep:] and list(x[summary.positions]) == list(largest)
    assert (summary.n, summary.total, summary.minimum) == (x.size, x.sum(), x.min())
    assert summary[4:7] == ((x == x.min()).sum(), (x > 0).sum(), (x < 0).sum())
    assert (summary.rises, summary.falls) == rises_and_falls(x)
    ends, some = summariser.as_written()
    assert ends == list(coded_ends(written)) and list(some) == list(thinned(written))


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(cores, "_WORTHWHILE", 0)
    monkeypatch.setattr(cores, "_TURN", 1e-9)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2}, raising=False)


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="only Linux forks")
def test_work_is_spread_in_order_and_survives_a_lost_helper(eager):
    main = os.getpid()
    done = list(cores.share_out(lambda i: (i, os.getpid()), range(40)))
    assert [i for i, _ in done] == list(range(40)) and len({pid for _, pid in done}) == 3
    assert list(
        cores.share_out(lambda i: i if os.getpid() == main else os._exit(1), range(40))
    ) == [*range(40)]
    with pytest.raises(ZeroDivisionError):
        list(cores.share_out(lambda i: 1 / (i - 30), range(40)))


@pytest.mark.parametrize(
    "line",
    [
        "expectile a.csv -c x --by g --no-path",
        "backtest a.csv -c x --window 1960 --refit 2 --forecaster gp+garch",
        "backtest a.csv -c x --window 1700",  # Enough batches of windows to share.
    ],
)
def test_several_cores_give_the_same_bytes(run, eager, monkeypatch, line):
    save("a.csv", x=frechet(2000), g=np.arange(2000) % 20)
    several = run(f"{line} --format json").stdout
    monkeypatch.setattr(cores, "_FEWEST", 10**9)
    assert run(f"{line} --format json").stdout == several


@pytest.mark.parametrize("cap", [1.7, 1e5 / 3, 250_000.1])
def test_an_estimate_at_a_cap_is_the_cap_and_nothing_exceeds_it(both, run, cap):
    save("a.csv", loss=np.minimum(frechet(N) * cap / 3.5, cap))
    line = "shortfall a.csv --tau 0.9999 --tau 0.999 --tau 0.995 --no-path"
    assert both(line)
    for result in run.json(line)["results"]:
        assert (result["selected"]["estimate"], result["exceedances"]) == (cap, 0)
