"""The Python twins: their keywords, their docs and their typed results."""

import inspect
import json
import pickle
import re
import runpy
from dataclasses import fields
from typing import get_overloads, get_type_hints

import pytest

import tailcli
from tailcli.analysis import names
from tailcli.analysis.fit.methods import ESTIMATORS, MEASURES, METHODS
from tailcli.analysis.options import Options
from tailcli.cli.main import COMMANDS

from ..helpers import ROOT, frechet

TWINS = [getattr(tailcli, command.name.replace("-", "_")) for command in COMMANDS]
every_twin = pytest.mark.parametrize("twin", TWINS, ids=lambda twin: twin.__name__)


def test_the_light_names_match_the_tables():
    assert list(names.ESTIMATORS) == list(ESTIMATORS)
    for name, measure in MEASURES.items():
        listed = [method for method in names.method_names(name) if method not in names.ALIASES]
        assert listed == list(dict.fromkeys(m.name for m in METHODS if m.measure is measure))


@every_twin
def test_every_keyword_is_explicit_and_documented(twin):
    for name, parameter in inspect.signature(twin).parameters.items():
        assert parameter.kind is not parameter.VAR_KEYWORD
        entries = [line.split(" : ")[0] for line in inspect.getdoc(twin).splitlines()]
        assert name in ", ".join(entries).split(", ")


@every_twin
def test_shared_keywords_have_the_shared_defaults(twin):
    own = inspect.signature(twin).parameters
    for item in fields(Options):
        assert item.name not in own or own[item.name].default == item.default


@pytest.mark.parametrize("twin", [t for t in TWINS if get_overloads(t)], ids=lambda t: t.__name__)
def test_the_overloads_offer_every_keyword(twin):
    offered = set()
    for overload in get_overloads(twin):
        hints = get_type_hints(overload)
        offered |= {*hints, *hints["options"].__args__[0].__annotations__}
    assert offered - {"options", "return"} == set(inspect.signature(twin).parameters)


def test_another_commands_option_is_refused_unless_it_says_nothing():
    x = frechet(200)
    with pytest.raises(tailcli.UsageError, match="no tail option"):
        tailcli.diagnose(x, tail="short")
    assert tailcli.tail_index(x, at={}) == tailcli.tail_index(x)
    with pytest.raises(TypeError, match="metod"):
        tailcli.expectile(x, metod="gp")


def test_the_typed_program_runs_and_calls_every_twin():
    path = ROOT / "tests/typed_user.py"
    runpy.run_path(str(path))
    assert all(f"tailcli.{twin.__name__}(" in path.read_text() for twin in TWINS)


def test_the_released_ways_of_reading_a_result():
    result = tailcli.quantile_ci(frechet(200), method="gp", path=False)
    assert result.details["method"] == result.method and "estimate" not in result.details
    assert result.selected["estimate"] == result.selected.estimate == result.estimate
    assert not any(hasattr(result, name) for name in ("years", "location", "misspelt"))
    assert pickle.loads(pickle.dumps(result)) == result != tailcli.quantile_ci(frechet(200))
    made = tailcli.backtest(frechet(60), forecaster="empirical")[0].series
    assert made.keys() == {"when", "losses", "forecasts"} and made["when"][0] == 31


def test_the_package_itself_reads_only_the_typed_fields():
    for path in (ROOT / "tailcli").rglob("*.py"):
        code = re.sub(r'(?s)""".*?"""', "", path.read_text(encoding="utf-8"))
        assert not re.search(r"\.details\b|\.series\[\"", code), path


def test_every_json_field_is_an_attribute():
    x, y = frechet(400), frechet(400, seed=1)
    results = [
        tailcli.tail_index(x, estimator="lp", dependence="blocks"),
        tailcli.expectile(x, match_var=0.999, method="gp", covariates={"y": y}, at={"y": 1}),
        tailcli.quantile_ci(x, method="empirical", filter="arma-garch"),
        *tailcli.select_k(x),
        *tailcli.shortfall({"x": x, "y": y}, given=x + y, years=4, path=False),
        tailcli.exceedance(x, 3, years=4, method="gev"),
        tailcli.layer(x, 3, 2, years=4, policy_limit=5, path=False),
        tailcli.annual_loss(x, years=4, attachment=2, annual_limit=9),
        tailcli.curve(x, 3, per_year=9),
        *tailcli.report(x, path=False, years=9),
        *tailcli.multivariate_test({"x": x, "y": y}, path=False),
        *tailcli.backtest(x, forecaster=["empirical", "gp"], window=380),
        *tailcli.backtest(x, forecasts=y, measure="quantile"),
    ]
    results += tailcli.compare(tailcli.Results(results[1:]), tailcli.Results(results[2:]))
    for result in results:
        for name, value in {**(result.selected or {}), **result.to_dict()}.items():
            if name not in ("warnings", "error"):
                assert getattr(result, name) == value, name
        assert json.dumps(pickle.loads(pickle.dumps(result)).to_dict())
    assert not hasattr(results[0], "filter") and isinstance(results[0], tailcli.Result)
