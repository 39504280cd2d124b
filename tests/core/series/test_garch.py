"""The filter's recursions and the gradient of its likelihood."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.signal import lfilter

from tailcli.core.series.garch import _cost, _model
from tailcli.core.series.recursion import recursion

Z = np.random.default_rng(0).standard_t(5, 300)


@given(st.floats(-0.99, 0.99))
def test_the_recursion_is_scipys_filter_in_either_direction(factor):
    assert recursion(Z, factor) == pytest.approx(lfilter([1], [1, -factor], Z))
    backwards = lfilter([1], [1, -factor], Z[::-1])[::-1]
    assert recursion(Z, factor, backwards=True) == pytest.approx(backwards)


@given(st.floats(-0.8, 0.8), st.floats(-0.8, 0.8), st.floats(0.1, 0.98), st.floats(0.05, 0.9))
def test_the_cost_is_the_filters_and_its_gradient_that_of_differences(phi, theta, lasting, share):
    def by_filter(x):
        mean, sd = (each[:-1] for each in _model(x).predict(Z))
        return np.mean(np.log(sd) + ((Z - mean) / sd) ** 2 / 2)

    x = np.array([0.1, phi, theta, -1.0, lasting, share])
    cost, gradient = _cost(x, Z, np.append(Z.mean(), Z[:-1]))
    assert cost == pytest.approx(by_filter(x))
    assert gradient == pytest.approx(approx_fprime(x, by_filter), rel=1e-4, abs=1e-5)
