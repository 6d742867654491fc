"""The tables against every lone tour, and the midpoint bound under any discounts."""

import zlib

import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.solvers.branch_bound import job, midpoint
from ttpbench.solvers.branch_bound.automaton import FORBIDDEN, VENUES, build_automaton
from ttpbench.solvers.branch_bound.mirrored import HOSTING
from ttpbench.solvers.branch_bound.tours import tours_within
from ttpbench.solvers.branch_bound.tuning import tuned_shares
from ttpbench.solvers.run import Run

pytestmark = pytest.mark.kernel
N = 6
SYMMETRIC = [kind for kind in KINDS if random_league(kind, N, 0).symmetric]


def carry_on():
    pass


def league_of(kind, max_streak, mirrored):
    instance = random_league(kind, N, max_streak, max_streak=max_streak, mirrored=mirrored)
    return job.SearchTree(Run(instance, "exact"), ttp.ExactParams()).league


def lone_tours(league, team):
    """The columns of each tour, those of its reverse, and its length."""
    if league.kind_of_team.ROWS == 1:
        columns = venues = np.array(list(naive.lone_tours(N, team, league.max_streak)))
        reverse = columns[:, ::-1]
    else:
        games, venues = map(
            np.array, zip(*naive.mirrored_tours(N, team, league.max_streak), strict=True)
        )
        columns = abs(games) - 1 + HOSTING * (games > 0)
        reverse = columns[:, ::-1] ^ HOSTING
    stops = np.pad(venues, ((0, 0), (1, 1)), constant_values=team)
    return columns, reverse, league.ticks[stops[:, :-1], stops[:, 1:]].sum(axis=1)


def excess_along(automaton, team, columns):
    state, total = np.full(len(columns), automaton.first_state[team]), 0
    for column in columns.T:
        cell = state + column // VENUES, column % VENUES
        assert (automaton.excess[cell] < FORBIDDEN).all()
        total, state = total + automaton.excess[cell].astype(np.int64), automaton.successor[cell]
    return total << automaton.shift


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "huge"])
def test_excesses_add_up_to_each_tour_within_reach(kind, mirrored):
    team, max_streak = KINDS.index(kind) % N, 2 + KINDS.index(kind) % 4
    league = league_of(kind, max_streak, mirrored)
    columns, _, lengths = lone_tours(league, team)
    excess = lengths - lengths.min()
    reach = int(np.median(excess))
    automaton = build_automaton(league.teams(carry_on), False, reach, None, carry_on)
    assert list(league.teams(carry_on))[team].shortest == lengths.min()
    near = excess <= reach
    assert (excess_along(automaton, team, columns[near]) == 2 * excess[near]).all()


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("kind", SYMMETRIC)
def test_a_tour_is_charged_at_most_its_excess_and_its_lead_over_its_reverse(kind, mirrored):
    """So a season survives in the direction that has no lead, which is the same at any reach."""
    team, max_streak = SYMMETRIC.index(kind), 2 + SYMMETRIC.index(kind) % 4
    league, random = league_of(kind, max_streak, mirrored), np.random.default_rng(team)
    columns, reverse, lengths = lone_tours(league, team)
    excess = lengths - lengths.min()
    tours = tours_within(list(league.teams(carry_on))[team], int(excess.max()), carry_on)
    labels = midpoint.labels_of(team, tours.states[tours.team.half])
    shares = labels + random.integers(0, midpoint.WHOLE_SHARE + 1, len(labels))

    def first_half(columns):
        place = spent = 0
        for moves, column in zip(tours.moves[: tours.team.half], columns.T, strict=False):
            move = np.searchsorted(32 * moves.source + moves.column, 32 * place + column)
            place, spent = moves.target[move], spent + moves.cost[move]
        return 2 * spent - midpoint.discounts_from(tours, shares)[place]

    allowed = 2 * excess + first_half(columns) - first_half(reverse)
    for reach in map(int, np.quantile(excess, [0.02, 1])):
        # The tables reach further than the tours that are tried, whose terms must fit a lane.
        automaton = build_automaton(league.teams(carry_on), False, 2 * reach, shares, carry_on)
        near = excess <= reach
        charged = excess_along(automaton, team, columns[near, : automaton.midpoint])
        assert (charged <= allowed[near]).all()
    assert (charged > 2 * excess).any()


@pytest.mark.parametrize(
    ("mirrored", "digests"), [(False, [449776347, 2226396585]), (True, [2007792636, 1323713816])]
)
def test_stored_shares_keep_their_meaning(mirrored, digests):
    """A checkpoint holds them by state. If this fails, old files need the old rule."""
    instance = ttp.load("NL6").with_rules(mirrored=mirrored)
    league = job.SearchTree(Run(instance, "exact"), ttp.ExactParams()).league
    tours = tours_within(list(league.teams(carry_on))[2], 3000, carry_on)
    labels = midpoint.labels_of(2, tours.states[tours.team.half])
    found = [
        zlib.crc32(np.concatenate([labels, midpoint.discounts_from(tours, shares)]).astype("<i8"))
        for shares in (midpoint.EVEN_SHARES, labels + np.arange(len(labels)) % 129)
    ]
    assert found == digests


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("kind", ["circulant", "twins"])
def test_tuned_discounts_are_alike_under_every_symmetry(kind, mirrored):
    league = league_of(kind, 3, mirrored)
    teams, slack = list(league.teams(carry_on)), 4 * int(league.ticks.max())
    shares = tuned_shares(teams, slack, league.symmetries, carry_on)
    tours = [tours_within(team, slack, carry_on) for team in teams]
    discounts = [midpoint.discounts_from(some, shares) for some in tours]
    states = [some.states[some.team.half] for some in tours]
    assert len(shares) and len(league.symmetries)
    for images in league.symmetries:
        for team, image in enumerate(images):
            relabelled = teams[team].relabelled(states[team], images)
            assert (np.sort(relabelled) == states[image]).all()
            assert (discounts[team][np.argsort(relabelled)] == discounts[image]).all()
