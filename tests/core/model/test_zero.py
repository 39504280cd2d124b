"""The adaptive model does not depend on where zero lies, nor on the unit."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli
from benchmarks import models
from tailcli.core.sample import Sample

from ...helpers import even, frechet, save, triple

LAWS = {
    "temperatures": lambda rng: rng.normal(3, 6, 900),
    "whole degrees": lambda rng: rng.normal(30, 6, 900).round(),
    "annual maxima": lambda rng: rng.gumbel(0, 0.2, 65),
    "returns": lambda rng: rng.standard_t(4, 900),
    "peaks": lambda rng: rng.pareto(3, 400),
}


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=5)
@given(
    seed=st.integers(0, 10_000),
    unit=st.sampled_from([1.0, 1.8, 100.0]),
    zero=st.sampled_from([-459.67, -32.0, 3.8, 273.15]),
)
def test_every_figure_moves_with_the_zero_and_the_unit(law, seed, unit, zero):
    x = LAWS[law](np.random.default_rng(seed))
    for twin in (tailcli.quantile_ci, tailcli.expectile, tailcli.shortfall):
        for tau in (0.9, 0.999):
            before, after = (
                np.array(triple(twin(y, tau, path=False)), float) for y in (x, x * unit + zero)
            )
            assert (after - zero) / unit == pytest.approx(before, rel=1e-4, nan_ok=True)


def test_cold_spells_have_one_return_level_in_every_scale_of_temperature(run):
    day = np.arange(12 * 365)
    noise = np.convolve(np.random.default_rng(0).normal(0, 2, day.size), np.ones(4), "same")
    celsius = 9 - 12 * np.cos(2 * np.pi * day / 365.25) + noise
    levels = []
    for unit, zero in ((1, 0), (1.8, 32), (1, 273.15)):
        save("a.csv", date=np.datetime64("2000-01-01") + day, low=celsius * unit + zero)
        row = run.first("quantile-ci a.csv --transform negate --decluster 2d --return-period 100y")
        levels.append([(-row["selected"][end] - zero) / unit for end in ("estimate", "upper")])
    assert levels[1] == pytest.approx(levels[0]) == levels[2] and levels[0][1] < celsius.min()


@pytest.mark.parametrize(
    ("x", "losses"),
    [
        (frechet(1000), 1000),
        (frechet(1000) - 50, 1000),
        (even(models.student(0.3), 1000), 500),
        (np.append(frechet(200), np.zeros(800)), 200),
        (np.append(frechet(200) + 7, np.full(800, 7)), 201),
    ],
)
def test_which_values_count_as_losses(x, losses):
    assert Sample(x).pool == losses
