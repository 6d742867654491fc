"""A short travelling-salesman tour, by iterated 2-opt."""

import numpy as np

from ttpbench.model.instance import Array

_KICKS = 200


def short_tour(ticks: Array, generator: np.random.Generator) -> Array:
    both_ways, n = ticks + ticks.T, len(ticks)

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
        changes = (
            distances[tour][:, tour] + distances[following][:, following] - legs - legs[:, None]
        )
        first, last = divmod(int(np.triu(changes, 2).argmin()), len(tour))
        if last < first + 2 or changes[first, last] >= 0:
            return tour
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1]
