"""Which team takes which seat of a layout: a quadratic assignment, by annealing.

A *layout* is a season between seats. Its travel is the legs between seats times the distances
between the teams in them.
"""

import math

import numpy as np

from ttpbench.compiled import inlined, kernel, unsigned
from ttpbench.compiled.randomness import random_below, random_fraction, random_state
from ttpbench.model import Array
from ttpbench.solvers.construction.layouts import legs_of

_SWAPS_A_PAIR = 300  # of seats
_HOT_A_TEAM = 0.1
_COLD_A_TEAM = 0.007  # in mean distances; the legs between seats grow with n
_SHARE_OF_TRIPLES = 0.1


def seated(layout: Array, ticks: Array, teams: Array, seed: int) -> Array:
    """Improve the seating `teams`, and return the team in each seat."""
    n = len(teams)
    teams = teams.copy()
    legs = legs_of(layout).astype(np.float64)
    distances = ticks / max(ticks.mean(), 1)
    if (ticks == ticks.T).all():
        tables = np.array([legs + legs.T]), np.array([distances])
    else:
        tables = np.array([legs, legs.T]), np.array([distances, distances.T])
    placed = np.ascontiguousarray(tables[1][:, teams][:, :, teams])
    swaps = _SWAPS_A_PAIR * n * n // 2
    heat = (_HOT_A_TEAM * n, _COLD_A_TEAM * n)
    _anneal_seats(tables[0], placed, teams, teams.copy(), swaps, heat, random_state(seed))
    return teams


@kernel
def _anneal_seats(
    legs: Array,
    distances: Array,
    best: Array,
    teams: Array,
    swaps: int,
    heat: tuple[float, float],
    random: Array,
) -> None:
    """Anneal by swaps. Both tables are by [direction, seat, seat], with one if symmetric."""
    n = len(teams)
    temperature = heat[0]
    cooling = (heat[1] / heat[0]) ** (1 / swaps)
    travel = least = 0.0
    for _ in range(swaps):
        temperature *= cooling
        size = 3 if random_fraction(random) < _SHARE_OF_TRIPLES else 1
        first = size * random_below(random, n // size)
        second = size * random_below(random, n // size)
        change = 0.0
        for member in range(size):
            change += _swap_change(legs, distances, first + member, second + member)
            if member < size - 1:
                _swap(distances, teams, first + member, second + member)
        if change < -temperature * math.log(1 - random_fraction(random)):
            _swap(distances, teams, first + size - 1, second + size - 1)
            travel += change
        else:
            for member in range(size - 1):
                _swap(distances, teams, first + member, second + member)
        if travel < least:
            least = travel
            for seat in range(n):
                best[seat] = teams[seat]


@inlined
def _swap_change(legs: Array, distances: Array, first: int, second: int) -> float:
    change = 0.0
    a = unsigned(first)
    b = unsigned(second)
    for way in range(len(legs)):
        flow = legs[way]
        far = distances[way]
        for seat in range(len(flow)):
            change += (flow[a, seat] - flow[b, seat]) * (far[b, seat] - far[a, seat])
        change += flow[b, a] * far[b, a] + flow[a, b] * far[a, b]  # which that sum has taken off
    flow = legs[0]
    far = distances[0]
    return change + (flow[a, b] - flow[b, a]) * (far[b, a] - far[a, b])


@inlined
def _swap(distances: Array, teams: Array, first: int, second: int) -> None:
    a = unsigned(first)
    b = unsigned(second)
    teams[a], teams[b] = teams[b], teams[a]
    for way in range(len(distances)):
        far = distances[way]
        for seat in range(len(teams)):
            far[a, seat], far[b, seat] = far[b, seat], far[a, seat]
        for seat in range(len(teams)):
            far[seat, a], far[seat, b] = far[seat, b], far[seat, a]
