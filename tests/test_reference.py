"""Values from the papers' authors' R packages and from a separate implementation."""

import json

import pytest

from .helpers import ROOT

CASES = [json.loads(line) for line in (ROOT / "tests/data/cases.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["args"])
def test_reference_case(run, case):
    command, rest = case["args"].split(" ", 1)
    result = run.first(f"{command} data/{rest}")
    for path, expected in case["expect"].items():
        value = result
        for key in path.split("."):
            value = value[key]
        assert value == pytest.approx(expected, rel=case["rtol"]), path
