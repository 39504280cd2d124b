"""Curves that are joined in one table give the figures that each sample has alone."""

import gc
import weakref

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tailcli.core.model import measures
from tailcli.core.model.answers import TailModel
from tailcli.core.model.power_law import plausible_power_law
from tailcli.core.model.stacked import joined_power_laws, member_models
from tailcli.core.sample import Sample
from tailcli.core.stack import Stack
from tailcli.sizes import SIZES

from ...helpers import frechet

MEASURES = [measures.quantile, measures.expectile, measures.shortfall]


def pareto(n, gamma, seed):
    return Sample(10.0**seed * np.random.default_rng(seed).random(n) ** -gamma)


SAMPLES = [pareto(200, gamma, seed) for seed, gamma in enumerate([0.2, 0.5, 0.9, 0.35])]
ALONE = [TailModel(sample, 100) for sample in SAMPLES]


@given(st.sampled_from(MEASURES), st.floats(-7, -0.05))
@example(measures.expectile, -0.1)  # Below level 1/2, with some curves of infinite mean.
def test_each_member_reads_the_figures_that_it_has_alone(measure, exponent):
    assert {sample.pool for sample in SAMPLES} == {200}
    for member, alone in zip(member_models(Stack(SAMPLES), 100), ALONE, strict=True):
        for ours, theirs in ((member.centre, alone.centre), (member.curves, alone.curves)):
            with np.errstate(all="ignore"):  # As `analysis` calls them.
                found, own = ours.read(measure, 10**exponent), measure(theirs, 10**exponent)
            np.testing.assert_allclose(found, own, rtol=1e-9, equal_nan=False)


def test_a_level_that_is_not_common_to_all_is_not_put_to_the_table(monkeypatch):
    sizes, solve = [], measures.Curves.quantile
    monkeypatch.setattr(
        measures.Curves, "quantile", lambda c, tail: sizes.append(c.index.size) or solve(c, tail)
    )
    members = member_models(Stack(SAMPLES), 100)
    for member, own in zip(members, [0.01, 0.02, 0.03, 0.03], strict=True):
        for tail in (0.001, own, own):
            member.curves.read(measures.quantile, tail)
    assert sizes == [1023] * 3 + [4 * 1023] + [1023] * 6


def test_a_table_takes_the_body_of_large_samples_as_one_run(monkeypatch):
    monkeypatch.setattr(SIZES, "large", 128)
    samples = [pareto(200, 0.3, seed) for seed in range(3)]
    for member, sample in zip(member_models(Stack(samples), 100), samples, strict=True):
        alone = measures.expectile(TailModel(sample, 100).curves, 0.01)
        np.testing.assert_allclose(member.curves.read(measures.expectile, 0.01), alone, rtol=1e-9)


@pytest.mark.parametrize("measure", MEASURES)
def test_power_laws_that_start_at_different_ranks_keep_their_figures(measure):
    # Half of the samples bend among their large values, so their power law starts higher up.
    rows = [np.sort(frechet(2400, 0.3, seed))[::-1].copy() for seed in range(8)]
    for row in rows[::2]:
        row[:130] = row[130] * (row[:130] / row[130]) ** 2.5
    samples = [*map(Sample, rows), Sample(-rows[0])]
    laws = list(map(plausible_power_law, samples))
    starts = [law.k for law in laws if law]
    assert min(starts.count(120), starts.count(240)) >= 2 and laws[-1] is None
    for joined, law in zip(joined_power_laws(Stack(samples), laws), laws, strict=True):
        assert (joined is None) == (law is None)
        if law:
            assert joined.curve.read(measure, 0.001) == pytest.approx(measure(law.curve, 0.001))


def test_a_batch_is_freed_without_the_collector():
    stack = Stack(SAMPLES)
    members, alive = member_models(stack, 100), weakref.ref(stack)
    assert all(member.curves.read(measures.expectile, 0.01).size for member in members)
    gc.disable()
    try:
        del stack, members
        assert alive() is None
    finally:
        gc.enable()
