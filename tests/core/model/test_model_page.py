"""docs/model.md is true: a plain implementation of it agrees with the package, figure by figure."""

import re

import numpy as np
import pandas as pd
import pytest

import tailcli
from benchmarks import models
from tailcli.core.model.answers import MODEL_VERSION
from tailcli.core.model.constants import CONSTANTS
from tailcli.core.series import wander_constants

from ...helpers import ROOT, triple
from .plain_model import PlainModel

PAGE = (ROOT / "docs/model.md").read_text(encoding="utf-8")
LAWS = {
    "heavy": (models.frechet(0.4), 1000, None),
    "infinite mean": (models.frechet(1.3), 300, None),
    "thinning, long": (models.LOGNORMAL, 4000, None),
    "short": (models.SHORT[0], 400, None),
    "two-sided": (models.student(0.3), 800, None),
    "few values": (models.EXPONENTIAL, 60, None),
    "a given k": (models.burr(0.3, -1), 1000, 70),
}


def both(law):
    model, n, k = LAWS[law]
    x = model.draw(np.random.default_rng(0), n)
    options = {"method": "adaptive", "k": k or "auto", "dependence": "iid", "path": False}
    return x, options, PlainModel(x, k)


@pytest.mark.parametrize("law", LAWS)
def test_the_estimates_agree(law):
    x, options, plain = both(law)
    curve, tails = plain.central_curve(), np.array([0.4, 0.05, 1 / x.size, 0.01 / x.size])
    found = tailcli.quantile_ci(x, list(1 - tails), **options)
    assert [each.estimate for each in found] == pytest.approx(curve.quantile(tails), rel=2e-3)
    assert (found[0].k, found[0].gamma) == pytest.approx(
        (plain.ranks[plain.fitted] - 1, curve.index), abs=2e-3
    )


@pytest.mark.parametrize("law", ["heavy", "short", "two-sided", "a given k"])
def test_the_limits_leave_out_their_share_of_curves_drawn_at_random(law):
    x, options, plain = both(law)
    tails = np.array([0.05, 1 / x.size, 0.1 / x.size])
    drawn = [curve.quantile(tails) for curve in plain.drawn_curves(np.random.default_rng(0), 3000)]
    lower, _, upper = np.transpose(
        [triple(r) for r in tailcli.quantile_ci(x, 1 - tails, **options)]
    )
    # Each share has a standard error of 0.003 from these draws, and less from the package's own.
    assert np.mean([drawn < lower, drawn > upper], axis=1) == pytest.approx(0.025, abs=0.012)


def test_the_page_has_every_constant_and_there_are_few():
    stated = re.findall(r"^\| `(\w+)` \| (\S+) \|", PAGE.replace("−", "-"), re.MULTILINE)
    assert {name: float(value) for name, value in stated} == CONSTANTS
    assert len(CONSTANTS) <= 25 and f"version {MODEL_VERSION}" in PAGE


def test_the_page_has_the_priors_of_the_years():
    for name, prior in ("count", wander_constants.COUNT), ("size", wander_constants.SIZE):
        assert f"| {name} | {' | '.join(map(str, prior))} |" in PAGE


def test_the_code_cites_every_equation_and_no_other():
    texts = {path: path.read_text(encoding="utf-8") for path in (ROOT / "tailcli").rglob("*.py")}
    source = "".join(
        text for path, text in texts.items() if path.parent.name == "model" or "model.md, (" in text
    )
    cited = set(re.findall(r'(?<=[ "])\((\d\d?)\)', source))
    assert cited == set(re.findall(r"^\((\d+)\) ", PAGE, re.MULTILINE))


def test_the_worked_example_is_right():
    example = PAGE.partition("## A worked example")[2].replace("−", "-").replace(",", "")
    plain = PlainModel(pd.read_csv(ROOT / "sample_data/losses.csv")["loss"].dropna(), 63)
    rows = re.findall(r"^\| \d+ to \d+ \| (.*) \|$", example, re.MULTILINE)
    fitted, slope = slice(plain.fitted), plain.components[-1].slope * plain.components[-1].theta
    columns = plain.edges[:-1], plain.span[fitted], plain.count[fitted], plain.points[2:], slope
    stated = np.array([row.split(" | ") for row in rows], float)
    assert stated == pytest.approx(np.transpose(columns), rel=1e-4, abs=0.006)
    for name in {each.name for each in plain.components}:
        own = [each.name == name for each in plain.components]
        assert f"| {name} | {plain.probability[own].sum():.3f} |" in example
    curve = plain.central_curve()
    assert f"ζ = {curve.zeta:.5f}" in example and f"ξ = {curve.index:.3f}" in example
    assert f"σ = {round(curve.scale, -2):.0f}" in example
