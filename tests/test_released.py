"""The first promise: options that chose a method in 0.1.0 still choose it, with its estimate."""

import json

import pytest

from .helpers import ROOT

LINES = (ROOT / "tests/data/methods-0.1.0.jsonl").read_text().splitlines()
CASES = [json.loads(line) for line in LINES]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"])
def test_the_same_method_and_at_the_same_k_the_same_estimate(run, case):
    line = f"{case['args']} --no-path"
    result = run.first(line)
    assert (result["method"], result["estimator"]) == (case["method"], case["estimator"])
    if "--k" not in line:
        result = run.first(f"{line} --k {case['k']}")
    assert result["selected"]["estimate"] == pytest.approx(case["estimate"], rel=1e-9)
