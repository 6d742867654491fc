import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.bounds import granularity
from ttpbench.bounds.quick import ARRIVALS
from ttpbench.bounds.team_travel import opening_state, travel_left
from ttpbench.bounds.trip_table import team_bounds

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
    database = travel_left(league.ticks, team, max_streak, carry_on)
    assert bounds[team] == database[opening_state(n, team)] == shortest
    assert max(ARRIVALS.of(league)) <= sum(bounds)


@pytest.mark.parametrize("name", ["LINE4", "INCR4", "CIRC4", "CON4", "NL4"])
def test_the_granularity_divides_every_season(name):
    league = ttp.load(name)
    distances = [ttp.check(league, s).distance for s in naive.four_team_seasons(league.rules)]
    assert np.gcd.reduce(distances) % granularity(league.ticks) == 0
    assert granularity(league.ticks) == (1 if name in ("CON4", "NL4") else 2)
