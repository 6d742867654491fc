"""A team's least travel left, by search and not from a table (the thesis's Section 7.4.1)."""

import numpy as np

from ttpbench.bounds.team_travel import NEVER, State, venues_of
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import kernel

_CHOICE, _UNVISITED, _AT, _STREAK, _TRIPS, _LAST_OPENER, _TRAVEL = range(7)


def new_scratch() -> Array:
    return np.zeros((17, 16), np.int64)


@kernel
def travel_left_afresh(ticks: Array, team: int, state: State, limit: int, stack: Array) -> int:
    """Try every way to split the venues into trips. Home games only have to fit between them."""
    n, (to_visit, homes_left, at, streak) = len(ticks), state
    starts_home = at == team
    best, level, top = NEVER, 0, stack[0]
    top[_CHOICE], top[_UNVISITED], top[_AT] = 0, venues_of(to_visit, team), at
    top[_STREAK], top[_TRIPS] = limit if starts_home else streak, 0
    top[_LAST_OPENER], top[_TRAVEL] = -1, 0
    while level >= 0:
        top = stack[level]
        if top[_UNVISITED] == 0:
            most_homes = limit * (top[_TRIPS] + 1) - (streak if starts_home else 0)
            if top[_TRIPS] - starts_home <= homes_left <= most_homes:
                best = min(best, top[_TRAVEL] + ticks[top[_AT], team])
        if top[_UNVISITED] == 0 or top[_CHOICE] == 2 * n or top[_TRAVEL] >= best:
            level -= 1
            continue
        venue, new_trip = top[_CHOICE] >> 1, top[_CHOICE] & 1
        top[_CHOICE] += 1
        # Theorem 4: the order of whole trips is immaterial, so their first venues may ascend.
        allowed = venue > top[_LAST_OPENER] if new_trip else top[_STREAK] < limit
        if allowed and top[_UNVISITED] >> venue & 1:
            level += 1
            below = stack[level]
            by_home = ticks[top[_AT], team] + ticks[team, venue]
            below[_TRAVEL] = top[_TRAVEL] + (by_home if new_trip else ticks[top[_AT], venue])
            below[_CHOICE], below[_UNVISITED], below[_AT] = 0, top[_UNVISITED] ^ 1 << venue, venue
            below[_STREAK], below[_TRIPS] = (
                1 if new_trip else top[_STREAK] + 1,
                top[_TRIPS] + new_trip,
            )
            below[_LAST_OPENER] = venue if new_trip else top[_LAST_OPENER]
    return best
