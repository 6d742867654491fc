import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.bounds.trip_table import team_bounds
from ttpbench.solvers.beam.beam import Beam, no_games
from ttpbench.solvers.beam.guide import NEVER, GuideRecipe, least_travel

pytestmark = pytest.mark.kernel


def never_stop():
    pass


def beam_for(league, width):
    return Beam(GuideRecipe(league).build_tables(never_stop), width, noise=0.001, seed=0)


@pytest.mark.parametrize("kind", KINDS[:-1])
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"no_repeat": False}])
def test_a_beam_that_drops_nothing_is_exact(kind, rules):
    league = random_league(kind, 4, 0, **rules)
    shortest, beam = naive.shortest_of_four(league), beam_for(league, 10_000)
    ceiling = int(shortest * GuideRecipe(league).scale)
    verdict = ttp.check(league, beam.complete(no_games(4), ceiling + 1, never_stop))
    assert verdict.valid and verdict.distance == shortest
    assert beam.complete(no_games(4), beam.distance, never_stop) is None


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("limit", [2, 3, 7])
def test_the_guide_is_a_lower_bound(kind, limit):
    recipe = GuideRecipe(random_league(kind, 8, 1, max_streak=limit))
    exact = sum(team_bounds(recipe.instance.ticks, limit, never_stop))
    assert least_travel(recipe.build_tables(never_stop)) / recipe.scale <= exact


def test_rebuilding_keeps_the_opening_and_adds_up():
    nl12 = ttp.load("NL12")
    beam = beam_for(nl12, 2000)
    first = beam.complete(no_games(12), NEVER, never_stop)
    opening = first.opponents[:, ::-1][:, :9]
    second = beam.complete(opening, NEVER, never_stop)
    assert (second.opponents[:, :9] == opening).all() and ttp.check(nl12, second).valid
    assert ttp.check(nl12, second).distance * GuideRecipe(nl12).scale == beam.distance
    assert ttp.check(nl12, second).distance < 1.1 * 110729


def test_even_the_narrowest_beam_ends_with_a_schedule():
    league = ttp.load("NL10").with_rules(max_streak=2)
    assert ttp.solve(league, "beam", seconds=0.1, params={"width": 1}).status == "feasible"


@pytest.mark.parametrize("league", [ttp.load("GAL22"), ttp.load("NL6").with_rules(mirrored=True)])
def test_what_it_cannot_do_is_refused(league):
    with pytest.raises(ttp.InputError, match="the anneal method"):
        ttp.solve(league, "beam")
