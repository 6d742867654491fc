"""What the next round costs a batch of partial seasons, one in each lane."""

from typing import NamedTuple

from ttpbench.bounds.automaton import FORBIDDEN, VENUES
from ttpbench.exact.games import game_move
from ttpbench.exact.kernel.league import League
from ttpbench.exact.kernel.pairings import NOBODY, Pairings
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import unsigned
from ttpbench.runtime.jit import inlined
from ttpbench.runtime.lanes import (
    BLOCK,
    add,
    aligned_rows,
    load_row,
    maximum,
    minimum,
    only_full,
    splat,
    store_row,
    transpose_block,
)

MOVES = VENUES * VENUES


class Prices(NamedTuple):
    """Excesses, with a column a lane. The first two keep the latest batch of every round."""

    games: Array  # [round * MOVES + move]
    completions: Array  # [round * sets + set], of the cheapest pairing of the set
    playing_at: Array  # [team * VENUES + venue], the team's own part
    meetings: Array  # [move], the lesser of the two games of a pair of teams


def new_prices(league: League) -> Prices:
    rounds, sets = 2 * len(league.ticks) - 2, league.pairings.sets[-1]
    return Prices(*map(aligned_rows, (rounds * MOVES, rounds * sets, MOVES, MOVES)))


@inlined
def price_round(league: League, prices: Prices, round_: int, states: Array) -> None:
    """`states` is indexed by lane and team."""
    n, excess = len(league.ticks), league.automaton.excess
    for team in range(n):
        for venue in range(0, n, BLOCK):
            transpose_block(excess, states, team, venue, prices.playing_at, team * VENUES + venue)
    _price_games(prices, n, round_)
    _price_completions(league.pairings, prices, round_)


@inlined
def _price_games(prices: Prices, n: int, round_: int) -> None:
    for team in range(n):
        team_at_home = load_row(prices.playing_at, team * VENUES + team)
        for other in range(team + 1, n):
            other_at_home = load_row(prices.playing_at, other * VENUES + other)
            team_away = load_row(prices.playing_at, team * VENUES + other)
            other_away = load_row(prices.playing_at, other * VENUES + team)
            repeat = only_full(maximum(team_away, other_away))  # either is JUST_VISITED
            here = add(add(team_at_home, other_away), repeat)
            there = add(add(other_at_home, team_away), repeat)
            store_row(prices.games, round_ * MOVES + game_move(team, other), here)
            store_row(prices.games, round_ * MOVES + game_move(other, team), there)
            store_row(prices.meetings, game_move(team, other), minimum(here, there))


@inlined
def _price_completions(pairings: Pairings, prices: Prices, round_: int) -> None:
    """The matching bound: every set's cheapest pairing, from those of the sets that it leads to."""
    first_row, index = round_ * pairings.sets[-1], 0
    store_row(prices.completions, first_row + NOBODY, splat(0))
    for games in range(1, len(pairings.sets)):
        for unpaired in range(pairings.sets[games - 1], pairings.sets[games]):
            least = splat(FORBIDDEN)
            for _ in range(2 * games - 1):
                step = pairings.steps[unsigned(index)]
                rest = load_row(prices.completions, first_row + step["rest"])
                least = minimum(least, add(load_row(prices.meetings, step["move"]), rest))
                index += 2
            store_row(prices.completions, first_row + unpaired, least)
