import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tailcli.core.roots import falls_to


@given(st.floats(-0.8, 3), st.floats(-9, -0.1), st.floats(-1e6, 1e6), st.floats(0.01, 0.99))
def test_it_inverts_any_generalized_pareto_tail(index, log_chance, zero, place):
    law, chance = stats.genpareto(index, zero, 100), 10**log_chance
    high = law.isf(chance / 50)
    found = falls_to(law.sf, chance, zero, zero + place * (high - zero), high)
    assert found - zero == pytest.approx(law.isf(chance) - zero, rel=1e-6)


def test_it_stops_at_a_jump_or_at_an_end():
    def step(x):
        return 0.5 if x < 3 else 0.01

    assert falls_to(step, 0.1, 0, 1, 10) == pytest.approx(3)
    assert (falls_to(step, 0.9, 0, 1, 10), falls_to(step, 0.001, 0, 1, 10)) == (0, 10)
