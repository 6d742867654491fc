import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from tests.leagues import KINDS, random_league
from ttpbench.compiled.randomness import random_state
from ttpbench.solvers.anneal.annealer import WALK, walk
from ttpbench.solvers.local_search.construction import construct
from ttpbench.solvers.local_search.moves import load_plan, new_plan, schedule_of


@pytest.mark.parametrize("n", [4, 6, 8, 10, 12, 14, 22, 40, 64])
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"max_streak": 5}, {"mirrored": True}])
def test_the_construction_is_valid(n, rules):
    league = ttp.Instance(abs(np.subtract.outer(range(n), range(n)))).with_rules(**rules)
    assert ttp.check(league, construct(league, 0)).valid


def test_four_teams_cannot_mirror_with_streaks_of_two(nl4):
    assert ttp.solve(nl4.with_rules(mirrored=True, max_streak=2)).status == "infeasible"
    assert construct(ttp.load("NL6").with_rules(mirrored=True, max_streak=2), 0)


@pytest.mark.kernel
@given(
    st.sampled_from(KINDS),
    st.sampled_from([6, 8, 10]),
    st.booleans(),
    st.integers(2, 4),
    st.integers(0, 99),
)
def test_a_walk_keeps_true_accounts(kind, n, mirrored, limit, seed):
    league = random_league(kind, n, seed, mirrored=mirrored, max_streak=limit)
    plan, best = new_plan(league), np.zeros((n, n), np.uint8)
    for round_, host, guest in construct(league, seed).games():
        best[host, guest] = round_ + 1
    distance = load_plan(plan, best)
    state = np.array([(distance, 0, distance, 1)], WALK)
    walk(plan, state, best, 3000, float(league.ticks.mean() + 1), mirrored, random_state(seed))
    now, kept = (ttp.check(league, schedule_of(season)) for season in (plan.round_of, best))
    assert {violation.rule for violation in now.violations} <= {"streak", "repeat"}
    assert (now.valid, kept.valid) == (state[0]["violations"] == 0, True)
    ticks = [round(verdict.distance * 10**league.decimals) for verdict in (now, kept)]
    assert ticks == pytest.approx([state[0]["distance"], state[0]["best"]], rel=1e-15)


def test_it_finds_the_optimum_of_mirrored_nl6():
    league = ttp.load("NL6").with_rules(mirrored=True)
    assert ttp.solve(league, "anneal", seconds=2).distance == 26588  # published


def test_a_start_is_never_lost_and_must_be_valid():
    nl6 = ttp.load("NL6")
    best = ttp.solve(nl6).schedule
    assert ttp.solve(nl6, "anneal", seconds=0.1, start=best).schedule == best
    with pytest.raises(ttp.InputError, match=r"not valid: .* the limit is 2"):
        ttp.solve(nl6.with_rules(max_streak=2), "anneal", start=best)
    with pytest.raises(ttp.InputError, match="takes no schedule"):
        ttp.solve(nl6, "cida", start=best)
