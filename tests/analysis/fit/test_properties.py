"""Invariances that every method must keep."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli
from tailcli.analysis.fit.methods import METHODS
from tailcli.analysis.names import INTERVALS

from ...helpers import close, frechet, triple

TWINS = {
    "expectile": tailcli.expectile,
    "quantile": tailcli.quantile_ci,
    "shortfall": tailcli.shortfall,
}
CASES = [
    (method, interval)
    for method in METHODS
    if method.measure.name in TWINS
    for interval in ["calibrated", *dict.fromkeys(each.name for each in method.intervals)]
    if interval in INTERVALS
]
every_method = pytest.mark.parametrize(
    ("method", "interval"),
    CASES,
    ids=[f"{m.measure.name}-{m.name}-{m.tails[0]}-{i}" for m, i in CASES],
)
seeds = st.integers(0, 10_000)
few = settings(max_examples=3)


def data(method, seed):
    short = method.tails == ("short",)
    return np.random.default_rng(seed).beta(3, 2.5, 400) if short else frechet(400, 0.25, seed)


def call(method, interval, x, **options):
    tail = "auto" if method.name in ("adaptive", "gev") else method.tails[0]
    options = {"path": False, "dependence": "iid", "tail": tail, **options}
    return TWINS[method.measure.name](x, 0.998, method=method.name, interval=interval, **options)


@every_method
@few
@given(seed=seeds)
def test_unit_and_row_order_do_not_matter(method, interval, seed):
    x = data(method, seed)
    base = call(method, interval, x)
    assert base.lower < base.estimate < (base.upper or np.inf)
    for unit in (1e-8, 1e12):
        scaled = call(method, interval, x * unit)
        assert scaled.k == base.k
        assert close([v and v / unit for v in triple(scaled)], triple(base), 1e-6)
    assert call(method, interval, np.sort(x)).selected == base.selected


@every_method
@few
@given(seed=seeds, k=st.integers(20, 300))
def test_a_path_row_equals_the_single_k_result(method, interval, seed, k):
    x = data(method, seed)
    if method.name == "gev":
        assert call(method, interval, x, path=True).path == []
        return
    if not method.estimators[0].has_k:
        assert call(method, interval, x, path=True).path == [call(method, interval, x).selected]
        return
    row = call(method, interval, x, path=True, k_range=range(k - 4, k + 3, 2)).path[2]
    assert close(row.values(), call(method, interval, x, k=k).selected.values(), 1e-6)


@pytest.mark.parametrize("rule", ["auto", "amse", "stability", "slices"])
def test_the_chosen_k_does_not_depend_on_the_rows_shown(rule):
    x = frechet(900)
    shown = ({}, {"path": False}, {"k_range": range(7, 12)})
    chosen = [tailcli.expectile(x, k=rule, **options).selected for options in shown]
    assert chosen[0] == chosen[1] == chosen[2]


@pytest.mark.parametrize("n", [4008, 4012, 4100, 30_000])
def test_a_long_path_has_2000_distinct_k_and_the_chosen_one(n):
    result = tailcli.tail_index(frechet(n))
    k = [row.k for row in result.path]
    assert len(k) == 2000 and k == sorted(set(k)) and (k[0], k[-1]) == (5, n // 2)
    assert result.selected in result.path


@given(seed=seeds, shift=st.floats(-1000, 1000))
def test_the_gp_method_moves_with_the_data(seed, shift):
    x = np.random.default_rng(seed).beta(3, 2.5, 300)
    base, moved = (
        tailcli.expectile(y, method="gp", interval="naive", path=False) for y in (x, x + shift)
    )
    assert [v - shift for v in triple(moved)] == pytest.approx(triple(base), rel=1e-5)


@given(seeds)
def test_higher_levels_give_more_and_higher_confidence_is_wider(seed):
    x = frechet(600, seed=seed)
    for twin in TWINS.values():
        low, high = twin(x, [0.999, 0.9999], path=False)
        wide = twin(x, 0.999, ci=0.99, path=False)
        assert low.estimate < high.estimate
        assert wide.lower < low.lower and (wide.upper is None or low.upper < wide.upper)
