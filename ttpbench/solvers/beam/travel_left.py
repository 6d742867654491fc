"""One team's travel left, if it could take its home games whenever it liked.

A table is indexed by [venues to visit, games into this trip, next venue], and leaves out the leg
there. The *least* travel is that of the best way on. The *soft* travel is -t log Σ exp(-travel / t)
over all the ways on, for a temperature t. It is never more, and is lower the more good ways there
are, which matters because the other teams will rule most of them out.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ttpbench.compiled import inlined, kernel, subroutine, unsigned
from ttpbench.compiled.bits import lowest_bit
from ttpbench.model import Array

NEVER = 1 << 29  # above every season, and three of them still fit in 32 bits
WAYS_PER_TRIP = 2.7  # each trip to come has a home stand before it, of one length or another

_MASKS_PER_SLICE = 1 << 14
_LARGEST_EXPONENT = 700  # that a float64 holds


@inlined
def mask_index(to_visit: int, team: int) -> int:
    """A set of venues, with the gap at the team's own closed up."""
    below = (1 << team) - 1
    return unsigned(to_visit & below | to_visit >> 1 & ~below)


def fill_least(legs: Array, tables: Array, poll: Callable[[], None]) -> int:
    """Fill every team's table of least travel, and return the independent lower bound."""
    masks = np.arange(tables.shape[1])
    return sum(_least_alone(legs, team, table, masks, poll) for team, table in enumerate(tables))


def independent_bound(legs: Array, scratch: Array, poll: Callable[[], None]) -> int:
    """Work out that bound alone, in a tenth of the time. `scratch` is room for one team's table.

    Trips can be made in any order, so let each take in the first venue that is left. Then k trips
    have taken the first k venues, and few sets of venues can be left on the way.
    """
    limit = scratch.shape[1]
    masks = np.arange(len(scratch))
    first_ones_gone = np.bitwise_count((masks & -masks) - 1 & masks[-1]).astype(int)
    on_the_way = masks[np.bitwise_count(masks[-1] - masks) < limit * (first_ones_gone + 1)]
    scratch[:] = NEVER
    return sum(_least_alone(legs, team, scratch, on_the_way, poll) for team in range(len(legs)))


def fill_soft(legs: Array, temperature: float, tables: Array, poll: Callable[[], None]) -> None:
    leg_weights = np.exp(-legs / temperature)
    weights = np.empty(tables.shape[1:])
    for team, table in enumerate(tables):
        for masks in _slices(np.arange(len(table)), poll):
            _fill_soft(masks, legs, leg_weights, temperature, team, weights, table)


def lowest_temperature(legs: Array) -> float:
    """The temperature below which the weight of a way on could round to nothing."""
    one_by_one = (legs.astype(np.int64) + legs.T).sum(axis=1).max()
    return float(max(1, (one_by_one + legs.max()) / _LARGEST_EXPONENT))


def _least_alone(
    legs: Array, team: int, table: Array, masks: Array, poll: Callable[[], None]
) -> int:
    for some in _slices(masks, poll):
        _fill_least(some, legs, team, table)
    return int(table[-1, 0, team])


def _slices(masks: Array, poll: Callable[[], None]) -> Iterator[Array]:
    for start in range(0, len(masks), _MASKS_PER_SLICE):
        poll()
        yield masks[start : start + _MASKS_PER_SLICE]


@kernel
def _fill_least(masks: Array, legs: Array, team: int, after: Array) -> None:
    _, limit, n = after.shape
    for mask in masks:
        rows = after[mask]
        from_home = NEVER if mask else 0
        for games in range(limit):
            for venue in range(n):
                rows[games, venue] = NEVER
        choices = mask
        while choices:
            position = lowest_bit(choices)
            choices &= choices - 1
            venue = position + (position >= team)
            rest = after[mask ^ 1 << position]
            rows[limit - 1, venue] = legs[venue, team] + rest[0, team]
            for games in range(limit - 1):
                rows[games, venue] = _least_sum(legs[venue], rest[games + 1])
            from_home = min(from_home, legs[team, venue] + rows[0, venue])
        for games in range(limit):
            rows[games, team] = from_home


@inlined
def _least_sum(first: Array, second: Array) -> int:
    least = np.int32(NEVER)
    for place in range(len(first)):
        least = min(least, np.int32(first[place] + second[place]))
    return least  # type: ignore[return-value]


@kernel
def _fill_soft(
    masks: Array,
    legs: Array,
    leg_weights: Array,
    temperature: float,
    team: int,
    weights: Array,
    after: Array,
) -> None:
    """Fill a table as `_fill_least` does, but in weights, exp(-travel / t), which add up."""
    _, limit, n = after.shape
    for mask in masks:
        rows = weights[mask]
        travel = after[mask]
        from_home = 0.0 if mask else 1.0
        for games in range(limit):
            for venue in range(n):
                rows[games, venue] = 0
                travel[games, venue] = NEVER
        choices = mask
        while choices:
            position = lowest_bit(choices)
            choices &= choices - 1
            venue = position + (position >= team)
            rest = weights[mask ^ 1 << position]
            rows[limit - 1, venue] = leg_weights[venue, team] * rest[0, team]
            travel[limit - 1, venue] = legs[venue, team] + after[mask ^ 1 << position, 0, team]
            for games in range(limit - 1):
                rows[games, venue] = _dot(leg_weights[venue], rest[games + 1])
                travel[games, venue] = _travel_of(rows[games, venue], temperature)
            from_home += WAYS_PER_TRIP * leg_weights[team, venue] * rows[0, venue]
        travel_from_home = _travel_of(from_home, temperature)
        for games in range(limit):
            rows[games, team] = from_home
            travel[games, team] = travel_from_home


@inlined
def _travel_of(weight: float, temperature: float) -> int:
    """Turn a weight into travel, rounded so that it is exact if there is only one way on."""
    return max(0, int(0.5 - temperature * math.log(weight)))


@partial(subroutine, forceinline=True, fastmath=True)  # so that it may add in any order
def _dot(first: Array, second: Array) -> float:
    total = 0.0
    for place in range(len(first)):
        total += first[place] * second[place]
    return total
