from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.model.schedule import schedule_of
from ttpbench.solvers.aco.tabu import list_best_moves, new_tabu, start_tabu
from ttpbench.solvers.local_search.compact import moves
from ttpbench.solvers.local_search.compact.moves import make_move, move_delta
from ttpbench.solvers.local_search.compact.plan import load_plan, new_plan

pytestmark = pytest.mark.kernel

ON_ROUNDS = (moves.SWAP_ROUNDS, moves.PARTIAL_SWAP_ROUNDS)
LEAGUES = st.builds(
    random_league,
    kind=st.sampled_from(KINDS),
    n=st.sampled_from([4, 6, 8, 10, 34, 64]),
    seed=st.integers(0, 10**6),
    max_streak=st.integers(2, 5),
    no_repeat=st.booleans(),
)


def circle_method(n):
    round_of = np.zeros((n, n), np.uint8)
    for low, high in combinations(range(n), 2):
        round_of[low, high] = 1 + (2 * low if high == n - 1 else low + high) % (n - 1)
        round_of[high, low] = round_of[low, high] + n - 1
    return round_of


def feasible_season(league):
    params = {"cycles": 1, "ants": 1, "tabu_iterations": 0}
    round_of = np.zeros((league.n, league.n), np.uint8)
    for round_, home, away in ttp.solve(league, "aco", params=params).schedule.games():
        round_of[home, away] = round_ + 1
    return round_of


def every_move(n):
    teams, rounds = range(n), range(1, 2 * n - 1)
    for pair in combinations(teams, 2):
        yield from [(moves.SWAP_HOMES, *pair, 0), (moves.SWAP_TEAMS, *pair, 0)]
        yield from [(moves.PARTIAL_SWAP_TEAMS, *pair, round_) for round_ in rounds]
    for pair in combinations(rounds, 2):
        yield (moves.SWAP_ROUNDS, *pair, 0)
        yield from [(moves.PARTIAL_SWAP_ROUNDS, *pair, team) for team in teams]


def recount(league, plan):
    schedule = schedule_of(plan.round_of)
    verdict = ttp.check(league, schedule)
    assert {violation.rule for violation in verdict.violations} <= {"streak", "repeat"}
    assert (plan.opponent[:, 1:-1] == abs(schedule.opponents) - 1).all()
    return np.array([verdict.distance, naive.count_violations(league, schedule)])


@given(league=LEAGUES, seed=st.integers(0, 10**6))
def test_a_move_keeps_a_double_round_robin_and_its_delta_equals_a_recount(league, seed):
    random, plan, n = np.random.default_rng(seed), new_plan(league), league.n
    assert load_plan(plan, circle_method(n)) == (before := recount(league, plan))[0]
    for kind in [*range(5)] * (20 if n <= 10 else 2):
        teams, rounds = random.permutation(n), 1 + random.permutation(2 * n - 2)
        pair, member = (rounds, teams) if kind in ON_ROUNDS else (teams, rounds)
        move = (kind, int(pair[0]), int(pair[1]), int(member[0]))
        delta = move_delta(plan, move, False)
        make_move(plan, move)
        after = recount(league, plan)
        assert delta == tuple(after - before)
        before = after


@pytest.mark.parametrize("kind", ["planar", "asymmetric"])
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"no_repeat": False}])
@pytest.mark.parametrize("n", [6, 8])
def test_the_tabu_scan_lists_each_feasible_neighbour_once(kind, rules, n):
    league = random_league(kind, n, 0, **rules)
    plan, season = new_plan(league), feasible_season(league)

    def neighbour(move):
        load_plan(plan, season)
        make_move(plan, move)
        return plan.round_of.tobytes()

    feasible = {}
    for move in every_move(n):
        if neighbour(move) != season.tobytes() and (counted := recount(league, plan))[1] == 0:
            feasible[plan.round_of.tobytes()] = counted[0]

    tabu = new_tabu(n, tenure=1)
    tabu = tabu._replace(candidates=np.zeros(2000, tabu.candidates.dtype))
    start_tabu(tabu, plan, season)
    status = tabu.status[0]
    status["iteration"] = 1
    list_best_moves(tabu, plan)
    listed = tabu.candidates[: status["listed"]].tolist()
    assert {neighbour(move[:4]): status["distance"] + move[4] for move in listed} == feasible
    assert len(listed) == len(feasible)
    assert listed == sorted(listed, key=lambda move: move[4])
