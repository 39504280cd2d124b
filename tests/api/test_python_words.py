"""The library speaks Python, and its examples and its results' types tell the truth."""

import ast
import doctest
import re

import numpy as np
import pandas as pd
import pytest

import tailcli
from tailcli.cli.main import COMMANDS
from tailcli.spelling import Given, as_flags, option

from ..helpers import ROOT, frechet, save

FUNCTIONS = [name for name in tailcli.__all__ if name.islower()]
LIBRARY = [
    p for part in ("analysis", "data", "api") for p in (ROOT / "tailcli" / part).rglob("*.py")
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_an_example_that_gives_what_it_shows(name):
    example = doctest.DocTestParser().get_doctest(getattr(tailcli, name).__doc__, {}, name, "", 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 2 and not failed


def test_no_message_of_the_library_spells_a_flag():
    for path in LIBRARY:
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docs = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                # A diagnosis suggests a command line, word by word.
                word = path.name == "diagnosis.py" and " " not in node.value
                assert id(node) in docs or word or not re.search(r"--[a-z]", node.value), path


def test_every_option_that_a_message_names_exists():
    flags = {flag for command in COMMANDS for item in command.params for flag in item.opts}
    source = "".join(path.read_text(encoding="utf-8") for path in LIBRARY)
    named = set(re.findall(r"""(?:option|Given)\(["'](\w+)["']""", source))
    assert len(named) > 50 and {Given(name).flag for name in named - {"path"}} <= flags


def test_each_front_end_spells_an_option_its_own_way(run):
    options = [("transform", "negate"), ("k", 5), ("bias_reduction", False), ("in_year", None)]
    in_python = [option(*each) for each in options]
    with as_flags():
        flags = [option(*each) for each in options]
    assert in_python == ['transform="negate"', "k=5", "bias_reduction=False", "`in_year`"]
    assert flags == ["--transform negate", "--k 5", "--no-bias-reduction", "--in-year"]
    gains = -frechet(300)
    assert "add --transform negate" in run(f"expectile {save('a.csv', x=gains)}").stderr
    advice = dict(tailcli.expectile(gains, path=False).warnings)["few-positive"]
    assert 'add transform="negate"' in advice


def test_a_message_names_what_python_has_in_place_of_a_flag():
    with pytest.raises(tailcli.UsageError, match="an index of dates"):
        tailcli.quantile_ci(frechet(100), trend=True)
    dated = pd.Series(frechet(400), pd.date_range("2000-01-01", periods=400))
    warnings = dict(tailcli.quantile_ci(dated, method="gev").warnings)
    assert "resample" in warnings["not-maxima"] and "--" not in warnings["not-maxima"]


def test_dir_lists_the_fields_that_a_result_has_and_no_others():
    result = tailcli.quantile_ci(frechet(200), path=False)
    assert {"estimate", "lower", "upper", "k", "method"} <= set(dir(result))
    assert not {"years", "location", "filter"} & set(dir(result))
    assert {"estimate", "lower", "upper"} <= set(dir(tailcli.TailIndexResult))
    assert (result.get("years"), result.has("years"), result.has("method")) == (None, False, True)
    with pytest.raises(AttributeError, match="yeras"):
        result.get("yeras")


def test_a_sample_of_top_values_refuses_what_it_has_not_kept():
    from tailcli.core.sample import NotKept
    from tailcli.core.top_sample import TopSample, Totals

    sample = TopSample(np.arange(91.0, 101), Totals(100, 5050.0, 1.0, 1, 100, 0))
    assert sample.at(np.array([-1, 0, 9])).tolist() == [100, 100, 91]
    with pytest.raises(NotKept):
        sample.at(np.array([3, 10]))
