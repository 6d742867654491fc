import math
from dataclasses import replace

import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.parallel import Room
from ttpbench.parallel.machine import assuming_free
from ttpbench.solvers.beam.by_games import GameBeams
from ttpbench.solvers.beam.exchange import with_teams_exchanged
from ttpbench.solvers.beam.first_schedule import find_first_schedule
from ttpbench.solvers.beam.kind import Found
from ttpbench.solvers.beam.plan import plan_for
from ttpbench.solvers.beam.rounds import listing, members
from ttpbench.solvers.beam.rounds.beam import Beam
from ttpbench.solvers.beam.rounds.games import games_among, games_played, season_of
from ttpbench.solvers.beam.rounds.guide import new_guide
from ttpbench.solvers.beam.rounds.region import region_around, whole_region
from ttpbench.solvers.beam.rounds.steering import RoundBeams
from ttpbench.solvers.beam.rounds.values import _AT_THE_END, fill_values

pytestmark = pytest.mark.kernel

RULES = [{}, {"max_streak": 2}, {"no_repeat": False}, {"mirrored": True}]


def never_stop():
    pass


def beams_for(league):
    return RoundBeams(league, noise=0.002, memory=1e9, first_guests=league.n)


def plain_guide(league, games, region):
    """One of least travel, without prices, which tells all first guests apart."""
    guide = new_guide(league, games, region, (games.free[:, None] + range(league.n)) % league.n)
    fill_values(guide, 0, np.zeros(games.playable.shape), never_stop)
    return guide


def whole_guide(league):
    games = games_among(league, np.arange(league.n), None)
    return plain_guide(league, games, whole_region(league))


def in_ticks(guide, score):
    return (score - _AT_THE_END * len(guide.choices)) / guide.scale


def first_listing(guide, width):
    """Set up the first round, and give the score below which it has no child."""
    rounds = listing.new_listing(guide, width)
    members.look_up_round(guide, 0, rounds.now)
    return rounds, listing.least_score(guide, rounds, members.empty_season(guide), 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rules", [*RULES, {"max_streak": 10**30}])
def test_a_beam_that_drops_nothing_is_exact(kind, rules):
    league = random_league(kind, 4, 0, **rules)
    found = beams_for(league).attempt(None, 5000, np.random.default_rng(0), never_stop).found
    verdict = ttp.check(league, found.schedule)
    assert verdict.valid and found.distance == verdict.distance == naive.shortest_of_four(league)


@pytest.mark.parametrize(("name", "optimum"), [("NL6", 23916), ("NL6_Mirrored", 26588)])
def test_it_finds_the_published_optima(name, optimum):
    attempt = beams_for(ttp.load(name)).attempt(None, 20_000, np.random.default_rng(0), never_stop)
    assert attempt.found.distance == optimum


@pytest.mark.parametrize("kind", ["planar", "non-metric", "asymmetric"])
@pytest.mark.parametrize("limit", [2, 3, 4])
def test_the_mirrored_values_are_those_of_each_teams_shortest_tour(kind, limit):
    league = random_league(kind, 6, 1, max_streak=limit, mirrored=True)
    distances = league.distances.tolist()
    alone = sum(
        min(
            naive.tour_length(distances, team, tour[1])
            for tour in naive.mirrored_tours(6, team, limit)
        )
        for team in range(6)
    )
    guide = whole_guide(league)
    assert in_ticks(guide, first_listing(guide, 1)[1]) == pytest.approx(alone, rel=1e-3)


@pytest.mark.parametrize("kind", ["planar", "asymmetric"])
@pytest.mark.parametrize("width", [1, 17, 1000])
def test_the_children_are_the_best_rounds(kind, width):
    league = random_league(kind, 6, 2)
    distances = league.distances.tolist()
    bounds = [[naive.lone_bound(distances, team, [at], 3) for at in range(6)] for team in range(6)]
    scores = [
        sum(bounds[host][host] + bounds[guest][host] for host, guest in games)
        for games in naive.possible_rounds(list(range(6)))
    ]
    guide = whole_guide(league)
    rounds, floor = first_listing(guide, width)
    listing.begin_listing(rounds, width, floor, 60_000, 1)
    while not listing.list_children(guide, rounds, members.empty_season(guide), 3):
        pass
    listed = rounds.children["score"][: rounds.tally["listed"][0]]
    assert np.sort(in_ticks(guide, floor + listed)) == pytest.approx(
        sorted(scores)[:width], rel=1e-3
    )


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("seed", range(3))
def test_the_free_teams_get_their_best_games_and_the_others_keep_theirs(rules, seed):
    league = random_league("asymmetric", 8, seed, **rules)
    given = ttp.construct(league, seed)
    free = np.random.default_rng(seed).permutation(8)[:4]
    games = games_among(league, free, given.opponents)
    beam = Beam(plain_guide(league, games, region_around(games, 3)), 5000, never_stop)
    season = season_of(league, games, next(beam.seasons()))
    others = np.setdiff1d(range(8), free)
    assert (season.opponents[others] == given.opponents[others]).all()
    verdict = ttp.check(league, season)
    assert verdict.valid
    assert verdict.distance == pytest.approx(shortest_rearrangement(league, given, free), rel=1e-3)


def shortest_rearrangement(league, given, free):
    """Try every way to give the games between the free teams the places that they leave."""
    rounds = league.n - 1 if league.rules.mirrored else league.rounds
    movable = [game for game in given.games() if game[0] < rounds and {*game[1:]} <= {*free}]
    staying = [game for game in given.games() if game[0] < rounds and game not in movable]

    def least(games, round_):
        if round_ == rounds:
            if league.rules.mirrored:
                games = games + [(number + rounds, guest, host) for number, host, guest in games]
            verdict = ttp.check(league, ttp.Schedule.from_games(league.n, games))
            return verdict.distance if verdict.valid else math.inf
        played = {game[1:] for game in games}
        played |= {game[::-1] for game in played if league.rules.mirrored}
        teams = [team for game in movable if game[0] == round_ for team in game[1:]]
        ways = [way for way in naive.possible_rounds(teams) if played.isdisjoint(way)]
        onward = (least(games + [(round_, *game) for game in way], round_ + 1) for way in ways)
        return min(onward, default=math.inf)

    return least(staying, 0)


@pytest.mark.parametrize("radius", [0, 2])
def test_a_season_stays_within_the_region(radius):
    league = ttp.load("NL10")
    everyone = np.arange(10)
    games = games_among(league, everyone, ttp.construct(league).opponents)
    region = region_around(games, radius)
    words = next(Beam(plain_guide(league, games, region), 3000, never_stop).seasons())
    found = games_among(league, everyone, season_of(league, games, words).opponents)
    assert np.bitwise_count(region_around(found, 0).centres ^ region.centres).max() == radius
    assert (games_played(found) == games_played(games)).all() == (radius == 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("n", "rules"), [*zip((10, 18, 20, 22), RULES, strict=True)])
def test_a_rebuilt_season_is_valid_and_adds_up(kind, n, rules):
    league = random_league(kind, n, 3, **rules)
    given = Found(0, ttp.construct(league))
    generator = np.random.default_rng(n)
    finds = (beams_for(league).attempt(given, 600, generator, never_stop).found for _ in range(20))
    found = next(filter(None, finds))
    verdict = ttp.check(league, found.schedule)
    assert verdict.valid and verdict.distance == found.distance


@pytest.mark.parametrize("seed", range(8))
def test_a_beam_does_not_die_where_many_members_tie(seed):
    attempt = beams_for(ttp.load("CIRC10")).attempt(
        None, 2000, np.random.default_rng(seed), never_stop
    )
    assert attempt.found.distance <= 256


def test_a_prohibitive_leg_leaves_the_others_their_precision():
    distances = ttp.load("NL6").distances.copy()
    distances[1, 4] = 10**8
    league = ttp.Instance(distances)
    found = beams_for(league).attempt(None, 20_000, np.random.default_rng(0), never_stop).found
    assert found.distance == ttp.solve(league, "exact", workers=1).distance


@pytest.mark.parametrize("name", ["GAL24", "NFL18_Mirrored"])
def test_it_shortens_the_start_of_a_large_league(name):
    start = ttp.construct(league := ttp.load(name))
    result = ttp.solve(league, "beam", start=start, nodes=1_500_000, workers=1)
    assert result.distance < ttp.check(league, start).distance


@pytest.mark.parametrize(
    ("name", "seconds", "slots", "fresh"),
    [
        ("NL16", 60, 2, RoundBeams),
        ("NL16", 5, 2, GameBeams),
        ("NL16", 60, 32, GameBeams),
        ("NL16_Mirrored", 60, 32, type(None)),
        ("GAL20", 60, 2, GameBeams),
        ("GAL20", 5, 2, type(None)),
        ("GAL22", 60, 2, type(None)),
    ],
)
def test_fresh_beams_go_by_rounds_where_time_and_memory_allow(name, seconds, slots, fresh):
    plan = plan_for(ttp.load(name), 0.002, seconds, Room(1e11, slots))
    assert type(plan.fresh) is fresh and type(plan.rebuilding[-1]) is RoundBeams


def test_an_exact_search_gets_its_first_schedule_where_the_guide_by_rounds_does_not_fit():
    with assuming_free(1e8):
        result = ttp.solve(ttp.load("NL14"), find_first_schedule, workers=1)
    assert result.stopped_by is None and result.distance < 200_000


@pytest.mark.parametrize("rules", RULES, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_season_with_two_teams_exchanged_is_valid_and_as_long_as_it_says(kind, rules):
    season = ttp.construct(league := random_league(kind, 8, 1, **rules))
    found = with_teams_exchanged(league, season, np.random.default_rng(0))
    verdict = ttp.check(league, found.schedule)
    assert verdict.valid and verdict.distance == found.distance
    hosting = [schedule.opponents > 0 for schedule in (season, found.schedule)]
    assert (hosting[0] != hosting[1]).any(axis=1).sum() == 2


@pytest.mark.parametrize("usual", [0.12, 0.4])
def test_fresh_beams_draw_their_temperatures_near_that_of_their_kind(usual, nl4):
    beams = replace(beams_for(nl4), temperature=usual)
    generator = np.random.default_rng(0)
    drawn = [beams.attempt(None, 10, generator, never_stop).alike.temperature for _ in range(40)]
    assert np.median(drawn) == pytest.approx(usual, rel=0.2) and len(set(drawn)) > 20
