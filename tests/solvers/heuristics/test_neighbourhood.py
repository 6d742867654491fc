import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, NL4_SEASON, random_league

pytestmark = pytest.mark.kernel

RULES = {"mirrored": st.booleans(), "max_streak": st.integers(2, 4), "no_repeat": st.booleans()}


@given(st.sampled_from(KINDS), st.sampled_from([6, 8, 10]), st.fixed_dictionaries(RULES))
def test_every_delta_equals_a_recount(kind, n, rules):
    league, rng = random_league(kind, n, 0, **rules), np.random.default_rng(n)
    around = ttp.Neighbourhood(league, ttp.construct(league))
    for _ in range(30):
        before, move = around.schedule(), around.random_move(rng)
        change = around.delta(move)
        expected = around.distance + change.distance, around.violations + change.violations
        assert around.schedule() == before
        around.apply(move)
        verdict = ttp.check(league, after := around.schedule())
        assert {violation.rule for violation in verdict.violations} <= {"streak", "repeat"}
        assert (verdict.distance, naive.count_violations(league, after)) == expected
        again = ttp.Neighbourhood(league, after)
        assert (
            (again.distance, again.violations) == expected == (around.distance, around.violations)
        )
        again.apply(move)
        assert again.schedule() == before


def test_random_moves_are_those_listed(nl4):
    around, rng = ttp.Neighbourhood(nl4, NL4_SEASON), np.random.default_rng(0)
    assert {around.random_move(rng) for _ in range(5000)} == set(around.moves())


@pytest.mark.parametrize(
    "move",
    [("swap_homes", 0, 4), ("swap_rounds", -1, 2), ("swap_teams", 1, 1), ("swap", 0, 1), 3,
     ("partial_swap_teams", 0, 1, 6), ("swap_homes", 0.5, 1), ("swap_homes", 0)],
)  # fmt: skip
def test_no_move_reaches_a_kernel_unchecked(nl4, move):
    with pytest.raises(ttp.InputError):
        ttp.Neighbourhood(nl4, NL4_SEASON).apply(move)


def test_it_needs_a_double_round_robin(nl4):
    with pytest.raises(ttp.InputError, match="no move can mend"):
        ttp.Neighbourhood(nl4, np.zeros((4, 6)))
    with pytest.raises(ttp.InputError, match="no season of 4 teams"):
        ttp.construct(nl4.with_rules(mirrored=True, max_streak=2))
