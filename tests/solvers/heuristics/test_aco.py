import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.compiled import kernel
from ttpbench.compiled.randomness import random_state
from ttpbench.model.schedule import schedule_of
from ttpbench.solvers.aco import ant as ants
from ttpbench.solvers.aco.ant import time_constructions
from ttpbench.solvers.aco.domains import remove_game
from ttpbench.solvers.patterns import AWAY, EITHER, HOME, make_patterns

undo_game = kernel(remove_game)

NO_TRAIL = np.zeros((0, 0, 0))


def aco(league, seed=0, workers=1, **params):
    return ttp.solve(league, "aco", seed=seed, workers=workers, params=params)


@pytest.mark.parametrize("max_streak", [1, 2, 3, 4, 7])
def test_the_patterns_equal_algorithm_4(max_streak):
    symbols = {HOME: {"H"}, AWAY: {"A"}, EITHER: {"H", "A"}}
    patterns = make_patterns(10, max_streak)
    for homes, aways in np.ndindex(10, 10):
        enumerated = naive.enumerated_pattern(homes, aways, max_streak)
        if any(enumerated):
            assert [symbols[s] for s in patterns[homes, aways, : homes + aways]] == enumerated


def every_season_of_one_ant(league, params, seed):
    """After each season the ant is sent back a single game, as if that game had failed."""
    ant, random, seasons = ants.new_ant(league, params), random_state(seed), []
    ants.start_ant(ant, seed % league.n)
    last = len(ant.variables) - 1
    while ants.advance_ant(ant, NO_TRAIL, random, 10**9) == ants.BUILT:
        seasons.append(schedule_of(ant.round_of))
        undo_game(ant.partial, last)
        ant.status[0]["depth"], ant.conflicts[last] = last, -1
    return seasons


@pytest.mark.kernel
@pytest.mark.parametrize("patterns", [True, False])
@pytest.mark.parametrize("no_repeat", [True, False])
@pytest.mark.parametrize("max_streak", [1, 2, 3])
@pytest.mark.parametrize("seed", range(2))
def test_safe_backjumping_misses_no_season(nl4, patterns, no_repeat, max_streak, seed):
    league = nl4.with_rules(max_streak=max_streak, no_repeat=no_repeat)
    params = ttp.AcoParams(backjumping="safe", restarts=False, patterns=patterns)
    seasons = every_season_of_one_ant(league, params, seed)
    assert len(seasons) == len(set(seasons))
    assert set(seasons) == set(naive.four_team_seasons(league.rules))


@pytest.mark.kernel
@given(
    league=st.builds(
        random_league,
        kind=st.sampled_from(KINDS),
        n=st.sampled_from([4, 6, 8]),
        seed=st.integers(0, 10**6),
        max_streak=st.integers(2, 5),
        no_repeat=st.booleans(),
    ),
    params=st.fixed_dictionaries(
        {
            "ants": st.integers(1, 6),
            "backjumping": st.sampled_from(["safe", "unsafe"]),
            "restart_factor": st.sampled_from([1, 100]),
            "patterns": st.booleans(),
            "rule": st.sampled_from(["as", "acs"]),
            "alpha": st.sampled_from([0, 1, 2.5]),
            "beta": st.sampled_from([0, 1, 2]),
            "update_schedule": st.sampled_from(["GB+IB", "RB+IB", "RB/GB+IB"]),
            "reinitialise_after": st.integers(1, 4),
            "tabu_iterations": st.integers(0, 40),
        }
    ),
)
def test_any_choices_give_a_valid_season(league, params):
    result = aco(league, cycles=6, **params)
    assert ttp.check(league, result.schedule).valid
    assert result.distance == result.history["iteration_best"].min()
    assert np.isfinite(result.details["pheromone"]).all()


def test_a_seed_and_a_cycle_budget_fix_the_result_on_any_workers():
    nl8 = ttp.load("NL8")
    one, three, other = aco(nl8, 1, 1, cycles=6), aco(nl8, 1, 3, cycles=6), aco(nl8, 2, 1, cycles=6)
    assert one.schedule == three.schedule != other.schedule
    assert one.history.drop(columns="seconds").equals(three.history.drop(columns="seconds"))


def test_it_finds_nl6s_optimum_and_claims_no_proof():
    result = aco(ttp.load("NL6"), cycles=300)
    assert (result.status, result.distance) == ("feasible", 23916)
    assert list(result.history["cycle"]) == list(range(1, 301))


def test_the_pheromone_marks_the_teachers_games_within_its_limits():
    result = aco(ttp.load("NL6"), cycles=1)
    levels, highest = result.details["pheromone"], 1 / (0.2 * result.distance)
    marked = np.argwhere(levels > 0.9 * highest).tolist()
    assert marked == sorted([home, away, round_] for round_, home, away in result.schedule.games())
    result = aco(ttp.load("NL6"), cycles=40)
    assert result.details["pheromone"].min() == pytest.approx(1 / (0.2 * result.distance) / 12)


def test_stagnation_reinitialises(nl4):
    history = aco(nl4, cycles=12, reinitialise_after=5).history
    assert list(history["cycle"][history["reinitialised"]]) == [6, 11]


def test_the_acs_rule_follows_the_best_ant_more_closely():
    nl8, settings = ttp.load("NL8"), {"cycles": 60, "tabu_iterations": 0}
    acs, plain = aco(nl8, rule="acs", **settings), aco(nl8, rule="as", **settings)
    assert acs.history["similarity"].mean() > plain.history["similarity"].mean()


def test_patterns_spare_backjumps_and_impatience_costs_restarts():
    def build(**params):
        return time_constructions(ttp.load("NL10"), ttp.AcoParams(**params), 300, 0, 600)

    assert build()["built"] == 300
    assert build(patterns=False)["backjumps"] > 2 * build()["backjumps"]
    assert build(restart_factor=0.1)["restarts"] > build()["restarts"]


@pytest.mark.parametrize("name", ["BRA24", "GAL40"])
def test_large_leagues_and_shared_cities(name):
    assert aco(ttp.load(name), cycles=2, ants=2, alpha=1, tabu_iterations=20).status == "feasible"


def test_impossible_rules_end_with_a_message():
    result = aco(ttp.load("NL16").with_rules(max_streak=1), cycles=1)
    assert result.status == "infeasible"
    assert "streak limit of 1" in result.notes[0]


def test_a_cycle_that_is_cut_short_still_yields_its_season():
    result = ttp.solve(ttp.load("GAL20"), "aco", seconds=1, params={"tabu_iterations": 10**9})
    assert (result.status, result.stopped_by, result.details["cycles"]) == ("feasible", "time", 0)


def test_the_restart_limit_counts_games_or_teams():
    def build(**params):
        work = time_constructions(ttp.load("NL10"), ttp.AcoParams(**params), 100, 0, 600)
        return work["restarts"], work["games_tried"]

    assert build(restart_factor=9, restart_variables="teams") == build(restart_factor=1)
    assert build(restart_factor=1)[0] > 0 and build()[1] > 100 * 90
