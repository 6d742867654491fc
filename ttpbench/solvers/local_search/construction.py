"""A good season at once, after Fujiwara et al. (2007) and Westphal and Noparlik (2014).

A layout's trips visit neighbours on its circle. Seat the teams along a short travelling-salesman
tour, and those are neighbours on the map too.
"""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ttpbench.model import Array, InputError, Instance, Schedule, require_whole
from ttpbench.solvers.local_search import require_known_rules
from ttpbench.solvers.local_search.layouts import LAYOUTS_TRIED, legs_of, valid_layouts, with_teams
from ttpbench.solvers.run import Run

_CELLS_FOR_SEATINGS = 4_000_000  # in all; past this, only some seatings are tried
_KICKS = 200
_SEASONS_TO_DEAL, _STRIDE = 100, 61  # coprime, so that a hundred seeds in a row get one each


def construct(instance: Instance, seed: int = 0) -> Schedule:
    """Build a fair season at once, for a search to start from.

    Args:
        instance: The league.
        seed: Which of the hundred shortest that it can build. Seed 0 gives the shortest.

    Returns:
        A valid schedule.

    Raises:
        InputError: No season keeps the rules.

    Example:
        >>> import ttpbench as ttp
        >>> nl8 = ttp.load("NL8")
        >>> ttp.check(nl8, ttp.construct(nl8, seed=1)).valid
        True
    """
    require_known_rules(instance, "construct")
    require_whole("the seed", seed, least=0)
    deal, place = divmod(seed, _SEASONS_TO_DEAL)
    rank = place * _STRIDE % _SEASONS_TO_DEAL
    seasons = list(islice(_circle_seasons(instance, deal), rank + 1))
    if not seasons:
        raise InputError(f"no season of {instance.n} teams keeps these rules: {instance.rules}")
    return Schedule(seasons[rank % len(seasons)]).of(instance)


def ensure_schedule(run: Run, seed: int) -> bool:
    """Construct one if the run has none, and say whether there can be any."""
    if run.schedule is None:
        for season in islice(_circle_seasons(run.instance, seed), 1):
            run.offer(Schedule(season))
    run.infeasible = run.schedule is None
    return not run.infeasible


def _circle_seasons(instance: Instance, seed: int) -> Iterator[Array]:
    """Distinct ones, the shortest first. There are none only if no season keeps the rules."""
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
    """Any team in the middle, and the rest round the circle from any point, either way."""
    n = len(tour)
    choices = np.array(list(product(range(n), range(n - 1), (1, -1))))
    middle, turn, way = generator.permutation(choices)[: _CELLS_FOR_SEATINGS // n**2].T[:, :, None]
    circle = middle + 1 + (turn + way * np.arange(n - 1)) % (n - 1)
    return np.asarray(tour[np.hstack([circle, middle]) % n])


def short_tour(ticks: Array, generator: np.random.Generator) -> Array:
    """A travelling-salesman tour, by iterated 2-opt."""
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
        crossed = distances[tour][:, tour] + distances[following][:, following]
        changes = crossed - legs - legs[:, None]
        first, last = divmod(int(np.triu(changes, 2).argmin()), len(tour))
        if last < first + 2 or changes[first, last] >= 0:
            return tour
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1]
