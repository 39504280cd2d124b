"""Groups that are fitted together equal groups that are fitted alone."""

import numpy as np
import pytest

from tailcli.cli import run as running
from tailcli.core.model import stacked
from tailcli.core.model.stacked import MemberModel

from ...helpers import differences, frechet, save


@pytest.mark.parametrize(
    "words",
    [
        "expectile --no-path",
        "shortfall --tau 0.99 --tau 0.9999 --no-path",
        "quantile-ci --return-period 50y --years 10 --no-path",
        "expectile --method indirect --k 30",
        "layer --attachment 2 --limit 3 --k-range 20:40:20",
    ],
)
def test_groups_fitted_together_equal_groups_fitted_alone(run, monkeypatch, words):
    groups = [
        frechet(120, gamma, seed) for seed, gamma in enumerate([0.2, 0.4, 0.7, 0.3, 1.8, 0.1])
    ]
    groups += [np.minimum(frechet(120), 2), frechet(90), np.ones(120), frechet(4), -frechet(120)]
    groups.append(frechet(120, 0.3, 9).round(1))
    save("a.csv", g=np.repeat(range(12), [x.size for x in groups]), x=np.concatenate(groups))
    line, made = f"{words} a.csv -c x --by g", []
    alone = run.json(line, 4)["results"]
    monkeypatch.setattr(stacked, "MemberModel", lambda *x: made.append(x) or MemberModel(*x))
    monkeypatch.setattr(running, "_FEWEST_BATCHES", 1)
    assert not differences(run.json(line, 4)["results"], alone)
    assert len(made) >= 4


def test_groups_of_one_size_are_brought_together_and_keep_their_places(run, monkeypatch):
    sizes, made = [60, 80, 100] * 3 + [9000] + [60, 80, 100], []
    x = np.random.default_rng(0).random(sum(sizes)) ** -0.4
    save("a.csv", g=np.repeat(range(len(sizes)), sizes), x=x)
    line = "expectile a.csv -c x --by g --no-path --tau 0.99 --tau 0.999"
    alone = run.json(line)["results"]
    monkeypatch.setattr(stacked, "MemberModel", lambda *x: made.append(x) or MemberModel(*x))
    monkeypatch.setattr(running, "_FEWEST_BATCHES", 3)
    assert not differences(run.json(line)["results"], alone)
    assert {fit.sample.n for fit, *_ in made} == {60, 80, 100}
