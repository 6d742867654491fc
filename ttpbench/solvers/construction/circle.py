"""A good season at once, after Fujiwara et al. (2007) and Westphal and Noparlik (2014).

A layout's trips visit neighbours on its circle. Seat the teams along a short travelling-salesman
tour, and those are neighbours on the map too.
"""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ttpbench.model import Array, Instance, Schedule
from ttpbench.solvers.construction.layouts import LAYOUTS_TRIED, legs_of, valid_layouts, with_teams

_CELLS_FOR_SEATINGS = 4_000_000  # in all; past this, only some seatings are tried
_KICKS = 200


def circle_season(instance: Instance, seed: int, rank: int) -> Schedule | None:
    """Build the season of this rank, from 0 for the shortest, or None if the rules allow none."""
    seasons = list(islice(_circle_seasons(instance, seed), rank + 1))
    return Schedule(seasons[rank % len(seasons)]) if seasons else None


def _circle_seasons(instance: Instance, seed: int) -> Iterator[Array]:
    """Yield distinct seasons of signed opponents, the shortest first."""
    layouts = sorted(valid_layouts(instance), key=lambda layout: legs_of(layout).sum())
    if not layouts:
        return
    generator = np.random.default_rng(seed)
    seatings = _seatings(short_tour(instance.ticks, generator), generator)
    seated = instance.ticks[seatings[:, :, None], seatings[:, None, :]].reshape(len(seatings), -1)
    legs = np.array([legs_of(layout).ravel() for layout in layouts[:LAYOUTS_TRIED]])
    distances = np.einsum("sc,lc->sl", seated, legs)
    seen = set()
    for index in np.argsort(distances, axis=None, kind="stable"):
        seating, layout = divmod(index, len(legs))
        season = with_teams(layouts[layout], seatings[seating])
        if season.tobytes() not in seen:
            seen.add(season.tobytes())
            yield season


def _seatings(tour: Array, generator: np.random.Generator) -> Array:
    """List seatings: any team in the middle, and the rest round the circle from any point."""
    n = len(tour)
    choices = np.array(list(product(range(n), range(n - 1), (1, -1))))
    middle, turn, way = generator.permutation(choices)[: _CELLS_FOR_SEATINGS // n**2].T[:, :, None]
    circle = middle + 1 + (turn + way * np.arange(n - 1)) % (n - 1)
    return np.asarray(tour[np.hstack([circle, middle]) % n])


def short_tour(ticks: Array, generator: np.random.Generator) -> Array:
    """Find a short travelling-salesman tour, by iterated 2-opt."""
    both_ways = ticks + ticks.T
    n = len(ticks)

    def length(tour: Array) -> int:
        return int(both_ways[tour, np.roll(tour, 1)].sum())

    best = _untangled(both_ways, generator.permutation(n))
    for _ in range(min(_KICKS, 5 * n)):
        a, b, c, d = np.split(best, np.sort(generator.choice(np.arange(1, n), 3, replace=False)))
        best = min(_untangled(both_ways, np.concatenate([a, c, b, d])), best, key=length)
    return np.asarray(best)


def _untangled(distances: Array, tour: Array) -> Array:
    while True:
        following = np.roll(tour, -1)
        legs = distances[tour, following]
        crossed = distances[tour][:, tour] + distances[following][:, following]
        changes = crossed - legs - legs[:, None]
        first, last = divmod(int(np.triu(changes, 2).argmin()), len(tour))
        if last < first + 2 or changes[first, last] >= 0:
            return tour
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1]
