import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinwidgets.rates.common import solve


@given(st.lists(st.floats(-25, 25), min_size=1, max_size=4), st.sampled_from([0.01, 0.5, 5]))
def test_roots_are_found_near_and_far(roots, step):
    found = solve(np.arcsinh, np.arcsinh(roots), -30, 30, step)
    np.testing.assert_allclose(found, roots, atol=1e-10)


def test_a_target_out_of_reach_gives_the_nearer_bound():
    found = solve(np.arctan, np.array([-2, 0.5, 2]), -30, 30, 0.5)
    assert found == pytest.approx([-30, np.tan(0.5), 30])
