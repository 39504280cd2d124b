from itertools import groupby

import numpy as np
import pytest

import tailcli
from benchmarks import models
from tailcli.core.heavy import k_rules

from ...helpers import codes, even, frechet


def test_slices_matches_a_plain_loop():
    top = np.sort(frechet(600))[::-1]
    hill = {k: np.log(top[:k] / top[k]).mean() for k in range(30, 301)}
    edges = np.linspace(min(hill.values()), max(hill.values()), 6)[1:-1]
    longest = max(
        (list(run) for _, run in groupby(hill, lambda k: (hill[k] >= edges).sum())), key=len
    )
    result = tailcli.select_k(top, "slices")[0]
    assert (result.k, *result.region.values()) == (
        (longest[0] + longest[-1]) // 2,
        longest[0],
        longest[-1],
    )


def test_amse_minimizes_the_error_it_is_named_for():
    result = tailcli.tail_index(frechet(3000), k="amse")
    rho, b, k = result.second_order.rho, result.second_order.b, np.arange(1, 3000, 0.01)
    assert result.k == int(k[np.argmin((b * (k / 3000) ** -rho / (1 - rho)) ** 2 + 1 / k)])


def test_stability_finds_the_first_plateau():
    def path(k):
        return np.where((k >= 200) & (k < 400) | (k > 700), 0.5 + 1e-6 * np.sin(k), np.sin(k / 3))

    k, (first, last) = k_rules.stability(path, 5, 1000, 10_000)
    assert 200 <= first <= k <= last < 400


@pytest.mark.parametrize("estimator", ["hill", "expectile", "lp", "moment", "gpml"])
def test_each_rule_is_the_one_that_k_takes(estimator):
    x = frechet(400)
    results = tailcli.select_k(x, estimator=estimator, path=False)
    assert results[0].k_rule == "auto" and len(results) >= 3
    for result in results:
        assert (
            result.selected
            == tailcli.tail_index(x, estimator=estimator, k=result.k_rule, path=False).selected
        )
        assert result.region.first <= result.k <= result.region.last


def test_a_warning_only_when_the_rules_disagree():
    assert "rules-disagree" in codes(tailcli.select_k(even(models.spliced(0.9, 0.02), 20_000))[0])
    assert "rules-disagree" not in codes(tailcli.select_k(even(models.frechet(0.3), 5000))[0])
