"""All ways to pair a round, and what each costs a batch of partial seasons: the matching bound.

The ways are a graph on the sets of teams that are still unpaired. The first unpaired team always
plays next, which leaves few sets: 89 for 10 teams, 1,597 for 16.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, unsigned, vectors
from ttpbench.compiled.vectors import add, load_row, minimum, splat, store_row
from ttpbench.model import Array
from ttpbench.solvers.branch_bound.automaton import FORBIDDEN, VENUES, Automaton
from ttpbench.solvers.tree.subproblems import game_move

# A step is one game, with the set that it leaves and the first of the steps out of that set.
_STEP = np.dtype([(field, np.uint16) for field in ("move", "rest", "onward")])

NOBODY = 0  # the empty set

MOVES = VENUES * VENUES


class Pairings(NamedTuple):
    """Sets are numbered from the smallest up. Their steps are listed in the same order."""

    steps: Array  # in twos: a meeting at the first team's venue, then at the other's
    sets: Array  # [games], how many sets need no more than that many games


@inlined
def steps_out_of(teams: int) -> int:
    return 2 * (teams - 1)


def pairings_of(n: int) -> Pairings:
    by_size = [[tuple(range(n))]]
    while by_size[0][0]:
        rests = {_without(teams, other) for teams in by_size[0] for other in teams[1:]}
        by_size.insert(0, sorted(rests))

    steps: list[tuple[int, int, int]] = []
    places: dict[tuple[int, ...], tuple[int, int]] = {}
    for teams in (teams for alike in by_size for teams in alike):
        places[teams] = len(places), len(steps)
        for other in teams[1:]:
            for host, guest in ((teams[0], other), (other, teams[0])):
                steps.append((game_move(host, guest), *places[_without(teams, other)]))
    return Pairings(np.array(steps, _STEP), np.cumsum([len(alike) for alike in by_size]))


def _without(teams: tuple[int, ...], other: int) -> tuple[int, ...]:
    return tuple(team for team in teams[1:] if team != other)


class Tables(NamedTuple):
    """What a search looks up, which all its threads share."""

    automaton: Automaton
    pairings: Pairings
    ticks: Array
    symmetries: Array


class Costs(NamedTuple):
    """Excesses, with a column a lane. The first two keep the latest batch of every round."""

    games: Array  # [round * MOVES + move]
    completions: Array  # [round * sets + set], of the cheapest pairing of the set
    playing_at: Array  # [team * VENUES + venue], the team's own part
    meetings: Array  # [move], the lesser of the two games of a pair of teams


def new_costs(tables: Tables) -> Costs:
    rounds, sets = 2 * len(tables.ticks) - 2, tables.pairings.sets[-1]
    return Costs(*map(vectors.aligned_rows, (rounds * MOVES, rounds * sets, MOVES, MOVES)))


@inlined
def fill_costs(tables: Tables, costs: Costs, round_: int, states: Array) -> None:
    """`states` is indexed by lane and team."""
    n, excess = len(tables.ticks), tables.automaton.excess
    for team in range(n):
        for venue in range(0, n, vectors.BLOCK):
            vectors.transpose_block(
                excess, states, team, venue, costs.playing_at, team * VENUES + venue
            )
    _fill_game_costs(costs, n, round_)
    _fill_completions(tables.pairings, costs, round_)


@inlined
def _fill_game_costs(costs: Costs, n: int, round_: int) -> None:
    for team in range(n):
        team_at_home = load_row(costs.playing_at, team * VENUES + team)
        for other in range(team + 1, n):
            other_at_home = load_row(costs.playing_at, other * VENUES + other)
            team_away = load_row(costs.playing_at, team * VENUES + other)
            other_away = load_row(costs.playing_at, other * VENUES + team)
            repeat = vectors.only_full(vectors.maximum(team_away, other_away))  # if JUST_VISITED
            here = add(add(team_at_home, other_away), repeat)
            there = add(add(other_at_home, team_away), repeat)
            store_row(costs.games, round_ * MOVES + game_move(team, other), here)
            store_row(costs.games, round_ * MOVES + game_move(other, team), there)
            store_row(costs.meetings, game_move(team, other), minimum(here, there))


@inlined
def _fill_completions(pairings: Pairings, costs: Costs, round_: int) -> None:
    """The matching bound: every set's cheapest pairing, from those of the sets that it leads to."""
    first_row, index = round_ * pairings.sets[-1], 0
    store_row(costs.completions, first_row + NOBODY, splat(0))
    for games in range(1, len(pairings.sets)):
        for unpaired in range(pairings.sets[games - 1], pairings.sets[games]):
            least = splat(FORBIDDEN)
            for _ in range(2 * games - 1):
                step = pairings.steps[unsigned(index)]
                rest = load_row(costs.completions, first_row + step["rest"])
                least = minimum(least, add(load_row(costs.meetings, step["move"]), rest))
                index += 2
            store_row(costs.completions, first_row + unpaired, least)
