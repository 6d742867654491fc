from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ttpbench as ttp
from tests.leagues import KINDS, random_league
from ttpbench.compiled.randomness import random_state
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.solvers.anneal import AnnealParams
from ttpbench.solvers.anneal.race import Race
from ttpbench.solvers.checkpoint import read_checkpoint
from ttpbench.solvers.construction import seating
from ttpbench.solvers.construction.layouts import (
    grouped_layouts,
    sliding_layouts,
    two_circles,
    with_teams,
)
from ttpbench.solvers.construction.meetings import plan_meetings
from ttpbench.solvers.construction.starts import compact_start
from ttpbench.solvers.construction.triples import triples_season
from ttpbench.solvers.feasibility import construct
from ttpbench.solvers.local_search import NO_SEASON
from ttpbench.solvers.local_search.compact.walk import WalkSettings, new_walk, pause, walk_on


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
    st.sampled_from([(30, 0.9, 0.7), (10**5, 0.2, 0.5)]),
)
def test_a_walk_keeps_true_accounts(kind, n, mirrored, limit, seed, settings):
    league = random_league(kind, n, seed, mirrored=mirrored, max_streak=limit)
    start = construct(league.with_rules(max_streak=limit + seed % 2), seed)  # perhaps broken
    heat = float(league.ticks.mean() + 1)
    walk = new_walk(league, rounds_of(start), heat, WalkSettings(*settings))
    status = walk.status[0]
    for settling in (False, True):
        walk_on(walk, 2000, heat, random_state(seed))
        if settling:
            pause(walk)
        now = ttp.check(league, schedule_of(walk.plan.round_of))
        assert {violation.rule for violation in now.violations} <= {"streak", "repeat"}
        assert now.valid == (status["violations"] == 0)
        assert now.distance * 10**league.decimals == pytest.approx(status["distance"], rel=1e-14)
    if status["best"] != NO_SEASON:
        kept = ttp.check(league, schedule_of(walk.best))
        assert kept.valid and now.valid
        assert kept.distance * 10**league.decimals == pytest.approx(status["best"], rel=1e-14)


@pytest.mark.parametrize("n", [10, 12, 16, 18, 30, 40])
def test_triples_give_a_valid_season_of_long_trips(n):
    league = ttp.load(f"CON{n}")  # where the distance is the count of legs
    verdict = ttp.check(league, triples_season(league.ticks, np.random.default_rng(n)))
    assert verdict.valid and verdict.distance < 1.15 * 4 / 3 * n * (n - 1)


@pytest.mark.parametrize("n", range(4, 22, 2))
def test_two_circles_are_a_mirrored_season(n):
    league = ttp.load(f"CON{n}").with_rules(max_streak=2 * n, mirrored=True)
    assert ttp.check(league, two_circles(n)).valid


@pytest.mark.kernel
@pytest.mark.parametrize("triples", [4, 6, 8, 10])
def test_triples_turn_in_pairs_and_less_often_than_round_a_circle(triples):
    ticks = ttp.generate(3 * triples, 100).ticks
    long_block = triples // 2 - 1
    meetings = plan_meetings(ticks, long_block, np.random.default_rng(0))
    opponents = abs(meetings) - 1
    assert all(sorted([triple, *row]) == [*range(triples)] for triple, row in enumerate(opponents))
    turns = np.argwhere(np.sign(meetings[:, :-1]) == np.sign(meetings[:, 1:])).tolist()
    assert all([opponents[triple, block], block] in turns for triple, block in turns)
    assert sum(block != long_block for _, block in turns) / 2 < triples - 3


@pytest.mark.parametrize(("n", "limit"), [(12, 3), (18, 3), (24, 3), (16, 4), (24, 4)])
def test_an_even_number_of_groups_mirrors_without_a_fault(n, limit):
    league = ttp.load(f"CON{n}").with_rules(max_streak=limit, mirrored=True)
    verdicts = [ttp.check(league, layout) for layout in grouped_layouts(n, league.rules)]
    fewest_legs = n * (n - 1) * (1 + 1 / limit)
    assert any(verdict.valid and verdict.distance < 1.15 * fewest_legs for verdict in verdicts)


@pytest.mark.parametrize("n", [14, 20, 26])
def test_a_sliding_layout_mirrors_without_a_fault(n):
    league = ttp.load(f"CON{n}").with_rules(mirrored=True)
    verdicts = [ttp.check(league, layout) for layout in sliding_layouts(n, league.rules)]
    assert {fault.rule for one in verdicts for fault in one.violations} <= {"streak"}
    assert any(one.valid and one.distance < 1.1 * 4 / 3 * n * (n - 1) for one in verdicts)


@pytest.mark.parametrize("limit", range(1, 7))
@pytest.mark.parametrize("mirrored", [False, True])
def test_every_grouped_layout_is_a_double_round_robin(limit, mirrored):
    leagues = [
        ttp.load(f"CON{n}").with_rules(max_streak=limit, mirrored=mirrored) for n in range(4, 22, 2)
    ]
    verdicts = [
        ttp.check(league, layout)
        for league in leagues
        for layout in grouped_layouts(league.n, league.rules)
    ]
    assert verdicts
    assert {fault.rule for one in verdicts for fault in one.violations} <= {"streak", "repeat"}


@pytest.mark.parametrize("n", [14, 26, 38])
def test_groups_suit_a_league_of_clusters_that_has_no_triples(n):
    cluster = np.minimum(np.arange(n) // 3, (n - 5) // 3) + (np.arange(n) >= n - 3)
    league = ttp.Instance(1 + 99 * (cluster[:, None] != cluster) - np.eye(n, dtype=int))

    def shortest(layouts):
        verdicts = [ttp.check(league, layout) for layout in layouts(n, league.rules)]
        return min(verdict.distance for verdict in verdicts if verdict.valid)

    assert shortest(grouped_layouts) < 0.85 * shortest(sliding_layouts)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"max_streak": 4}, {"mirrored": True}])
def test_a_start_has_no_fault_that_annealing_cannot_mend(kind, rules):
    league, generator = random_league(kind, 10, 0, **rules), np.random.default_rng(0)
    for _ in range(3):
        violations = ttp.check(league, schedule_of(compact_start(league, generator))).violations
        assert {violation.rule for violation in violations} <= {"streak", "repeat"}


@pytest.mark.kernel
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_no_swap_improves_a_seating(symmetric, seed):
    ticks = np.random.default_rng(seed).integers(1, 99, (6, 6)) * (1 - np.eye(6, dtype=int))
    league = ttp.Instance(ticks + ticks.T * symmetric)
    layout = np.array(construct(league, 0).opponents)

    def distance(teams):
        return ttp.check(league, with_teams(layout, np.array(teams))).distance

    found = seating.seated(layout, league.ticks, np.array([3, 1, 5, 0, 2, 4]), seed)
    near = [order for order in permutations(range(6)) if np.count_nonzero(order != found) == 2]
    assert distance(found) <= min(map(distance, near))


def test_it_finds_the_optimum_of_mirrored_nl6():
    league = ttp.load("NL6").with_rules(mirrored=True)
    assert ttp.solve(league, "anneal", nodes=5_000_000, workers=1).distance == 26588  # published


def test_a_race_goes_on_from_its_checkpoint(tmp_path):
    league, path = ttp.load("NL16"), tmp_path / "race"

    def starts():
        return read_checkpoint(path)[0]["state"]["race_levels"][0][0]

    first = ttp.solve(league, "anneal", nodes=2_000_000, checkpoint=path)
    before = starts()
    again = ttp.solve(league, "anneal", nodes=1_000_000, checkpoint=path, seed=1)
    assert again.distance <= first.distance and again.nodes > first.nodes and starts() >= before > 0


def test_copies_of_a_season_wait_behind_longer_ones():
    league = ttp.load("NL16")
    seasons = [ttp.construct(league), ttp.solve(league, "anneal", nodes=1, workers=1).schedule]
    short, long = sorted(seasons, key=lambda season: ttp.check(league, season).distance)
    waiting = []

    def enter_all(search):
        race = Race(replace(search, params=AnnealParams()))
        for season in short, ttp.Schedule(short.opponents[:, ::-1]), short, long:
            race._enter(0, ttp.check(league, season).distance, rounds_of(season))
        waiting.extend(schedule_of(entrant.round_of) for entrant in race._levels[0].waiting)

    ttp.solve(league, enter_all)
    assert len(waiting) == 4 and waiting[:2] == [short, long] and short != long


def test_a_start_is_never_lost_and_is_mended():
    nl6 = ttp.load("NL6")
    best = ttp.solve(nl6).schedule
    assert ttp.solve(nl6, "anneal", seconds=0.1, start=best).schedule == best
    strict = nl6.with_rules(max_streak=2)
    assert ttp.check(strict, ttp.solve(strict, "anneal", nodes=500_000, start=best)).valid
    with pytest.raises(ttp.InputError, match=r"not valid: .* the limit is 2.*anneal method can"):
        ttp.solve(strict, "exact", start=best)
    with pytest.raises(ttp.InputError, match="takes no schedule"):
        ttp.solve(nl6, "cida", start=best)
