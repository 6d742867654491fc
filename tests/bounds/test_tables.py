import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.bounds import arrival_bound, granularity
from ttpbench.bounds.team_travel import team_bounds
from ttpbench.solvers.branch_bound.automaton import build_automaton

pytestmark = pytest.mark.kernel


def carry_on():
    pass


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "max_streak"), [(4, 2), (4, 3), (6, 2), (6, 3)])
def test_a_team_bound_is_its_shortest_lone_tour(kind, n, max_streak):
    league = random_league(kind, n, 0, max_streak=max_streak)
    ticks, team = league.ticks.tolist(), KINDS.index(kind) % n
    shortest = min(naive.tour_length(ticks, team, t) for t in naive.lone_tours(n, team, max_streak))
    bounds = team_bounds(league.ticks, max_streak, carry_on)
    assert bounds[team] == shortest
    assert arrival_bound(league) <= sum(bounds)


def first_half_bound(automaton, season):
    bound = 0
    for team, row in enumerate(season.opponents.tolist()):
        state = automaton.first_state[team]
        for entry in row[: len(row) // 2]:
            venue = team if entry > 0 else -entry - 1
            bound += int(automaton.excess[state, venue]) << automaton.shift
            state = automaton.successor[state, venue]
    return 2 * automaton.root + bound


@pytest.mark.parametrize("kind", ["planar", "non-metric", "zeros", "huge"])
def test_every_season_passes_the_midpoint_bound_in_one_direction(kind):
    league = random_league(kind, 4, 1)
    automaton = build_automaton(league.ticks, 3, True, 28 * int(league.ticks.max()), True, carry_on)
    assert automaton.root == sum(team_bounds(league.ticks, 3, carry_on))
    assert automaton.opening_excess == 0
    for season in naive.four_team_seasons(league.rules):
        reverse = ttp.Schedule(np.fliplr(season.opponents))
        bound = min(first_half_bound(automaton, season), first_half_bound(automaton, reverse))
        assert bound <= 2 * ttp.check(league, season).distance


@pytest.mark.parametrize("name", ["LINE4", "INCR4", "CIRC4", "CON4", "NL4"])
def test_the_granularity_divides_every_season(name):
    league = ttp.load(name)
    distances = [ttp.check(league, s).distance for s in naive.four_team_seasons(league.rules)]
    assert np.gcd.reduce(distances) % granularity(league.ticks) == 0
    assert granularity(league.ticks) == (1 if name in ("CON4", "NL4") else 2)
