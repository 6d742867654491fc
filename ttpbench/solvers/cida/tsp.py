"""The travelling salesman problem of Section 6.4. A move is the next city; tours start at city 0.

The estimate is a minimum spanning tree of the unvisited cities, plus the shortest edges that join
it to the last city and to the first.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, kernel, subroutine
from ttpbench.compiled.bits import lowest_bit
from ttpbench.compiled.randomness import mix
from ttpbench.model import Array
from ttpbench.parallel.worker import tables_key
from ttpbench.solvers.cida.descent import Iteration, Workspace, search_subproblems
from ttpbench.solvers.cida.iteration import extend_paths
from ttpbench.solvers.cida.problem import Problem, implements, list_moves, play

_MEMO_SIZE = 1 << 18


class Tour(NamedTuple):
    distances: Array
    nearest: Array  # [city], the cities from near to far
    memo: Array  # a set of cities and its cost in one word, so that threads can share the table
    unvisited: Array  # [depth]
    at: Array  # [depth]
    reach: Array  # scratch for Prim's algorithm


class TspProblem(Problem):
    def __init__(self, distances: Array) -> None:
        self.distances = distances
        self.key = tables_key(distances)
        self.nodes_per_call = 20_000
        self.depth = len(distances) - 1
        self.settled_depth = len(distances) - 2

    @property
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        return _search_subproblems, _extend_paths

    def build_tables(self, _poll: Callable[[], None]) -> tuple[Array, Array]:
        return np.argsort(self.distances, kind="stable"), np.zeros(_MEMO_SIZE, np.int64)

    def at_root(self, tables: tuple[Array, Array]) -> tuple[Tour, int]:
        n = len(self.distances)
        unvisited, at, reach = np.zeros((3, n), np.int64)
        unvisited[0] = (1 << n) - 2
        tour = Tour(self.distances, *tables, unvisited, at, reach)
        return tour, _estimate_from_python(tour, unvisited[0], 0)


@implements(list_moves, Tour)
def _list_cities(tour: Tour, path: Array, depth: int, f: int, moves: Array, values: Array) -> int:
    unvisited = tour.unvisited[depth]
    at = tour.at[depth]
    travelled = f - _estimate(tour, unvisited, at)
    count = 0
    choices = unvisited
    while choices:
        city = lowest_bit(choices)
        choices &= choices - 1
        rest = _estimate(tour, unvisited ^ 1 << city, city)
        moves[count] = city
        values[count] = travelled + tour.distances[at, city] + rest
        count += 1
    return count


@implements(play, Tour)
def _visit(tour: Tour, depth: int, move: int) -> None:
    tour.unvisited[depth + 1] = tour.unvisited[depth] ^ 1 << move
    tour.at[depth + 1] = move


@inlined
def _estimate(tour: Tour, unvisited: int, at: int) -> int:
    if not unvisited:
        return tour.distances[at, 0]
    slot = mix(unvisited) & (_MEMO_SIZE - 1)
    entry = tour.memo[slot]
    if entry >> 31 != unvisited:
        entry = unvisited << 31 | _spanning_tree(tour, unvisited) + _joining(tour, unvisited, 0)
        tour.memo[slot] = entry
    return (entry & ((1 << 31) - 1)) + _joining(tour, unvisited, at)


_estimate_from_python = kernel(_estimate)


@inlined
def _joining(tour: Tour, cities: int, city: int) -> int:
    place = 0
    while not cities >> tour.nearest[city, place] & 1:
        place += 1
    return tour.distances[city, tour.nearest[city, place]]


@subroutine
def _spanning_tree(tour: Tour, cities: int) -> int:
    reach = tour.reach
    length = 0
    newest = lowest_bit(cities)
    for city in range(len(reach)):
        reach[city] = tour.distances[newest, city]
    outside = cities ^ 1 << newest
    while outside:
        nearest = lowest_bit(outside)
        choices = outside
        while choices:
            city = lowest_bit(choices)
            choices &= choices - 1
            reach[city] = min(reach[city], tour.distances[newest, city])
            nearest = city if reach[city] < reach[nearest] else nearest
        length += reach[nearest]
        newest = nearest
        outside ^= 1 << nearest
    return length


@kernel
def _search_subproblems(
    tour: Tour, iteration: Iteration, work: Workspace, stack: Array, height: int, budget: int
) -> int:
    return search_subproblems(tour, iteration, work, stack, height, budget)


@kernel
def _extend_paths(tour: Tour, paths: Array, longer: Array, moves: Array, values: Array) -> int:
    return extend_paths(tour, paths, longer, moves, values)
