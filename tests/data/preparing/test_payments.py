"""Several rows of one claim."""

import numpy as np
import pandas as pd
import pytest

from ...helpers import codes, frechet

RNG = np.random.default_rng(0)
CLAIM = RNG.integers(0, 400, 1200)
PAYMENTS = pd.DataFrame(
    {
        "claim_id": [f"C{number:04}" for number in CLAIM],
        "date": pd.Timestamp("2010-01-01")
        + pd.to_timedelta(9 * CLAIM + RNG.integers(0, 500, 1200), "D"),
        "paid": np.where(RNG.random(1200) < 0.03, np.nan, 1000 * frechet(1200)),
        "open": (RNG.random(1200) < 0.01).astype(int),
        "line": RNG.choice(["fire", "motor"], 1200),
    }
)
LAYER = "-c paid --attachment 5000 --limit 5000 --no-path"


@pytest.mark.parametrize(
    "more", ["", "--by line", "--from 2013-01-01 --inflation 3%", "--censored open"]
)
def test_the_sums_are_those_of_pandas_across_files_and_formats(run, more):
    keys = ["claim_id", "line"] if "--by" in more else "claim_id"
    how = {"date": "min", "paid": lambda x: x.sum(min_count=1), "open": "max"}
    PAYMENTS.groupby(keys).agg(how).to_csv("claims.csv")
    PAYMENTS[:500].to_csv("a.csv", index=False)
    PAYMENTS[500:].to_parquet("b.parquet", index=False)
    more += " --dependence iid"
    ours = run.json(f"layer a.csv b.parquet --sum-by claim_id {LAYER} {more}")["results"]
    theirs = run.json(f"layer claims.csv {LAYER} {more}")["results"]
    for one, other in zip(ours, theirs, strict=True):
        assert one["selected"] == pytest.approx(other["selected"])
        assert (one["n"], one["dropped"], one["summed_by"]) == (
            other["n"],
            other["dropped"],
            "claim_id",
        )
        assert "repeated-claims" not in codes(one) | codes(other)


def test_rows_without_a_label_stay_apart(run):
    PAYMENTS.assign(claim_id=PAYMENTS.claim_id.where(CLAIM >= 100)).dropna(subset="paid").to_csv(
        "a.csv", index=False
    )
    known = CLAIM[PAYMENTS.paid.notna()]
    result = run.first(f"layer a.csv --sum-by claim_id {LAYER}")
    assert result["n"] == (known < 100).sum() + np.unique(known[known >= 100]).size


@pytest.mark.parametrize(
    "name", ["claim_id", "Claim No.", "ClaimNumber", "claim", "Schadennummer", "ID"]
)
def test_a_repeating_identifier_is_named(run, name):
    PAYMENTS.rename(columns={"claim_id": name}).to_csv("a.csv", index=False)
    assert f"--sum-by '{name}'" in run("expectile a.csv -c paid --no-path").stderr


@pytest.mark.parametrize(
    "column",
    [
        {"line": CLAIM % 30},
        {"policy_id": CLAIM},
        {"claim_type": CLAIM % 30},
        {"id": CLAIM % 30},
        {"event": [f"kind {number % 25}" for number in CLAIM]},
        {"number of claims": CLAIM},
        {"claim": CLAIM},
        {"claim_id": np.arange(1200)},
    ],
    ids=lambda column: next(iter(column)),
)
def test_groups_counts_and_amounts_are_not(run, column):
    PAYMENTS[["paid"]].assign(**column).to_csv("a.csv", index=False)
    assert "repeated-claims" not in codes(run.first("expectile a.csv -c paid --no-path"))
