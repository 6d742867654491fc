import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from ttpbench.bounds.trip_table import team_bounds
from ttpbench.bounds.trips import trip_bounds


def both_bounds(ticks, limit):
    ours = [max(trip_bounds(ticks, team, limit)) for team in range(len(ticks))]
    return np.array(ours), np.array(team_bounds(ticks, limit, lambda: None))


@given(
    st.sampled_from([4, 6, 8]),
    st.integers(2, 7),
    st.sampled_from([1, 9, 10**12]),
    st.integers(0, 999),
)
def test_it_never_exceeds_a_team_s_shortest_season(n, limit, longest, seed):
    ticks = np.random.default_rng(seed).integers(0, longest, (n, n), endpoint=True) * (
        1 - np.eye(n, dtype=int)
    )
    ours, exact = both_bounds(ticks, min(limit, n - 1))
    assert (ours <= exact).all()


@pytest.mark.parametrize("name", ["NL10", "CIRC10", "GAL10", "CON10"])
def test_it_comes_close(name):
    ours, exact = both_bounds(ttp.load(name).ticks, 3)
    assert 0.97 * exact.sum() <= ours.sum() <= exact.sum()
