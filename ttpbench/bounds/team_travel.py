"""One team's least travel from every state of its season.

A state is (venues left to visit, home games left, where the team is, its streak there), and
indexes a table directly. The set of venues is a bit mask that leaves out the team's own.
"""

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ttpbench.compiled import inlined, kernel
from ttpbench.compiled.bits import lowest_bit
from ttpbench.model import Array

State: TypeAlias = tuple[int, int, int, int]
Poll: TypeAlias = Callable[[], None]

NEVER = 1 << 60  # the travel of a state that cannot be reached, or completed
_STATES_PER_SLICE = 1 << 20


def table_shape(n: int, max_streak: int) -> State:
    return 1 << (n - 1), n, n, max_streak + 1


def table_bytes(n: int, max_streak: int) -> int:
    return 8 * math.prod(table_shape(n, max_streak))


def mask_slices(table: Array, poll: Poll) -> Iterator[tuple[int, int]]:
    """Ranges of a table's first index, short enough for `poll` to stop the work in time."""
    length = max(1, _STATES_PER_SLICE // table[0].size)
    for start in range(0, len(table), length):
        poll()
        yield start, min(start + length, len(table))


def travel_left(
    ticks: Array, team: int, max_streak: int, poll: Poll, ending: Array | None = None
) -> Array:
    """Build the thesis's pattern database h: the least travel from each state to the end.

    `ending` is the travel after the last game, by [venue, streak]. By default it is the way home.
    """
    n = len(ticks)
    table = np.empty(table_shape(n, max_streak), np.int64)
    for start, stop in mask_slices(table, poll):
        table[start:stop] = NEVER
        table[0, 0] = ticks[:, team, None] if ending is None else ending
        _relax_backwards(table, ticks, team, start, stop)
    return table


@inlined
def opening_state(n: int, team: int) -> State:
    return (1 << (n - 1)) - 1, n - 1, team, 0


@inlined
def venue_bit(team: int, venue: int) -> int:
    """A venue's place in a team's mask; its own has none."""
    return (venue != team) << (venue - (venue > team))


@inlined
def step(state: State, team: int, venue: int, max_streak: int) -> tuple[bool, State]:
    """Whether the team may play next at a venue, and its state if it does."""
    to_visit, homes_left, at, streak = state
    at_home = venue == team
    bit = venue_bit(team, venue)
    streak = streak + 1 if (at == team) == at_home else 1
    game_left = homes_left > 0 if at_home else to_visit & bit != 0
    following = to_visit & ~bit, homes_left - at_home, venue, streak
    return game_left and streak <= max_streak, following


@inlined
def venues_of(to_visit: int, team: int) -> int:
    """Open a gap in a team's mask at its own place, so that bit v is venue v."""
    below = (1 << team) - 1
    return to_visit & below | (to_visit & ~below) << 1


@kernel
def _relax_backwards(table: Array, ticks: Array, team: int, start: int, stop: int) -> None:
    """Give each state before the season's end its cheapest leg plus what follows it."""
    _, n, _, streaks = table.shape
    for to_visit in range(start, stop):
        for homes_left in range(0 if to_visit else 1, n):
            for at in range(n):
                if to_visit & venue_bit(team, at):
                    continue
                for streak in range(0 if at == team else 1, streaks):
                    state = (to_visit, homes_left, at, streak)
                    least = NEVER
                    venues = _next_venues(state, team, streaks - 1)
                    while venues:
                        venue = lowest_bit(venues)
                        venues &= venues - 1
                        following = step(state, team, venue, streaks - 1)[1]
                        least = min(least, ticks[at, venue] + table[following])
                    table[state] = least


@inlined
def _next_venues(state: State, team: int, max_streak: int) -> int:
    """The venues that `step` allows, as a mask."""
    to_visit, homes_left, at, streak = state
    away = venues_of(to_visit, team) if at == team or streak < max_streak else 0
    return away | (homes_left > 0 and (at != team or streak < max_streak)) << team
