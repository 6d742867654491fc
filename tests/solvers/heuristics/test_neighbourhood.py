import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.league import brute
from tests.leagues import KINDS, NL4_SEASON, random_league
from ttpbench.model.schedule import schedule_of
from ttpbench.solvers.construction.starts import general_start

pytestmark = pytest.mark.kernel

RULES = {"mirrored": st.booleans(), "max_streak": st.integers(2, 4), "no_repeat": st.booleans()}


def make_a_move(around, rng):
    """Gives the season before, the move, and the totals that its delta foretold."""
    before = around.schedule()
    move = around.random_move(rng)
    change = around.delta(move)
    expected = around.distance + change.distance, around.violations + change.violations
    assert around.schedule() == before
    around.apply(move)
    return before, move, expected


@given(st.sampled_from(KINDS), st.sampled_from([6, 8, 10]), st.fixed_dictionaries(RULES))
def test_every_delta_equals_a_recount(kind, n, rules):
    league, rng = random_league(kind, n, 0, **rules), np.random.default_rng(n)
    around = ttp.Neighbourhood(league, ttp.construct(league))
    for _ in range(30):
        before, move, expected = make_a_move(around, rng)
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


@settings(max_examples=80)
@given(st.integers(3, 8), st.sets(st.sampled_from(brute.RULES), max_size=5), st.integers(0, 999))
def test_under_any_rules_a_delta_equals_a_recount(n, names, seed):
    league = brute.league_with(n, names, seed)
    rng = np.random.default_rng(seed)
    around = ttp.Neighbourhood(league, schedule_of(general_start(league, rng), league.rounds))
    for _ in range(25):
        before, move, expected = make_a_move(around, rng)
        verdict = ttp.check(league, after := around.schedule())
        assert (verdict.distance, verdict.valid) == (expected[0], expected[1] == 0)
        again = ttp.Neighbourhood(league, after)  # which refuses broken halves and pairings
        assert (again.distance, again.violations) == expected
        again.apply(move)
        assert again.schedule() == before


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_move_means_the_same_in_both_kernels(mirrored):
    compact = ttp.load("NL6").with_rules(mirrored=mirrored)
    general = compact.with_rules(home_after=[10])  # where all go home anyway
    start = ttp.construct(compact)
    for move in ttp.Neighbourhood(general, start).moves():
        if mirrored and move.kind == "partial_swap_teams":
            continue  # whose chain of rounds the general kernel keeps within a half
        one, other = (ttp.Neighbourhood(league, start) for league in (compact, general))
        assert one.delta(move) == other.delta(move)
        one.apply(move)
        other.apply(move)
        assert one.schedule() == other.schedule()


def test_rounds_of_a_phased_season_swap_within_a_half(nl4):
    league = nl4.with_rules(phased=True)
    around, rng = ttp.Neighbourhood(league, ttp.construct(league)), np.random.default_rng(0)
    assert {around.random_move(rng) for _ in range(3000)} == set(around.moves())
    with pytest.raises(ttp.InputError, match="same half"):
        around.apply(("swap_rounds", 2, 3))


@pytest.mark.parametrize("rule", brute.RULES)
def test_construct_keeps_every_rule(rule):
    league = brute.league_with(7, {rule}, 1)
    season = ttp.construct(league, seed=1)
    assert not brute.broken(league, brute.rounds_in(season))
    assert season == ttp.construct(league, seed=1) != ttp.construct(league, seed=2)


def test_construct_names_a_clash(nl4):
    game = {"round": 1, "home": "ATL", "away": "NYM"}
    with pytest.raises(ttp.InputError, match="ATL must host NYM in round 1; ATL may not host"):
        ttp.construct(nl4.with_rules(fixed=[game], forbidden=[game]))
