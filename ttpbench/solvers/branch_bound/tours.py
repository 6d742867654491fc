"""A team's *tours*, or seasons alone, within some reach of its shortest: a graph by rounds.

The *excess* of a move is how much it raises the team's bound, leg + h(next) - h(state).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.team_travel import NEVER, Poll
from ttpbench.model import Array
from ttpbench.parallel.machine import require_memory
from ttpbench.solvers.branch_bound.teams import Team

_STATES_AT_ONCE = 4096
_BYTES_A_MOVE = 200  # while a round is sorted, and for the rest
_MOVES_THAT_SURELY_FIT = 100_000


class Moves(NamedTuple):
    """One round's moves. Their ends are places in the lists of states before and after it."""

    source: Array
    target: Array
    column: Array
    cost: Array


class Tours(NamedTuple):
    """A team's tours within a reach. Each list but the last is by rounds played."""

    team: Team
    reach: int
    states: list[Array]  # sorted
    left: list[Array]  # h, the least travel left
    excess: list[Array]  # of the shortest tour through each state
    moves: list[Moves]  # whose cost is their excess


def least_by(places: Array, values: Array, count: int) -> Array:
    """For each of `count` places the least of its values, or NEVER."""
    least = np.full(count, NEVER, values.dtype)
    np.minimum.at(least, places, values)
    return least


def tours_within(team: Team, reach: int, poll: Poll) -> Tours:
    """Find a team's tours: forwards by its lower bound, and then backwards by exact values.

    The best ways to and from a state that is within reach are within reach too. So nothing here
    depends on the reach, but for what is left out.
    """
    longest = team.shortest + reach
    states = [np.array([team.opening])]
    so_far = [np.zeros(1, np.int64)]
    moves = []
    for _ in range(team.rounds):
        parts = list(_hopeful_moves(team, states[-1], longest - so_far[-1], poll))
        source, following, column, legs, last_left = map(np.concatenate, zip(*parts, strict=True))
        reached, target = np.unique(following, return_inverse=True)
        moves.append(Moves(source, target, column, legs))
        so_far.append(least_by(target, so_far[-1][source] + legs, len(reached)))
        states.append(reached)

    left = [least_by(target, last_left, len(reached))]
    for before, (source, target, _, legs) in zip(states[-2::-1], moves[::-1], strict=True):
        poll()
        left.insert(0, least_by(source, legs + left[0][target], len(before)))
    assert left[0][0] == team.shortest, "the two ways to a team's shortest tour must agree"

    kept = [travel + rest <= longest for travel, rest in zip(so_far, left, strict=True)]
    places = [np.cumsum(some) - 1 for some in kept]
    for round_, (source, target, column, legs) in enumerate(moves):
        poll()
        onward = legs + left[round_ + 1][target]
        useful = np.flatnonzero(so_far[round_][source] + onward <= longest)
        source = source[useful]
        target = target[useful]
        excess = onward[useful] - left[round_][source]
        ends = places[round_][source], places[round_ + 1][target]
        moves[round_] = Moves(*ends, column[useful], excess)
    states, so_far, left = (
        [values[some] for values, some in zip(by_round, kept, strict=True)]
        for by_round in (states, so_far, left)
    )
    excesses = [travel + rest - team.shortest for travel, rest in zip(so_far, left, strict=True)]
    return Tours(team, reach, states, left, excesses, moves)


def _hopeful_moves(
    team: Team, states: Array, allowed: Array, poll: Poll
) -> Iterator[tuple[Array, ...]]:
    count = 0
    for start in range(0, len(states), _STATES_AT_ONCE):
        poll()
        some = slice(start, start + _STATES_AT_ONCE)
        following, legs, left = team.successors(states[some])
        hopeful = np.flatnonzero(legs + left <= allowed[some, None])
        source, choice = np.divmod(hopeful, len(team.columns))
        column = team.columns[choice].astype(np.uint8)
        if (count := count + len(hopeful)) > _MOVES_THAT_SURELY_FIT:
            require_memory(count * _BYTES_A_MOVE, "the search's tables")
        yield (
            start + source,
            following.take(hopeful),
            column,
            legs.take(hopeful),
            left.take(hopeful),
        )
