"""Seasons for annealing to start from. From about 20 teams the start decides the result."""

from functools import lru_cache

import numpy as np

from ttpbench.bounds.team_travel import travel_left
from ttpbench.compiled import announcing_compilation
from ttpbench.compiled.randomness import new_seed
from ttpbench.model import Array, Instance, streak_limit
from ttpbench.solvers.anneal.seating import seated
from ttpbench.solvers.local_search.construction import short_tour
from ttpbench.solvers.local_search.layouts import grouped_layouts, sliding_layouts, with_teams
from ttpbench.solvers.local_search.triples import has_triples, triples_season

# Of the starts, those from triples or else groups. On some leagues, sliding trips are better.
_SHARE_OF_COMMON_TRIPS = 0.7


def new_start(instance: Instance, generator: np.random.Generator) -> Array:
    """Signed opponents of a double round robin, which may have long streaks and repeats."""
    ticks, rules, n, layout = instance.ticks, instance.rules, instance.n, None
    tour = np.roll(_tour_of(instance), generator.integers(n))[:: generator.choice([1, -1])]
    triples, common_trips = _suits_triples(instance), generator.random() < _SHARE_OF_COMMON_TRIPS
    if common_trips and triples:
        # The blocks are fitted to the teams, so those are seated once before and once after.
        layout = triples_season(ticks[np.ix_(tour, tour)], generator)
        if layout is not None:
            tour = seated(layout, ticks, tour, new_seed(generator))
            layout = triples_season(ticks[np.ix_(tour, tour)], generator)
    if layout is None:
        grouped = grouped_layouts(n, rules) if common_trips and not triples else []
        layouts = grouped or sliding_layouts(n, rules)
        layout = layouts[int(len(layouts) * generator.random() ** 2)]
        middle = generator.integers(n)
        tour = np.append(np.delete(tour, middle), tour[middle])
    return with_teams(layout, seated(layout, ticks, tour, new_seed(generator)))


def rehearse_triples(instance: Instance) -> None:
    """The four teams of a rehearsal have no triples, so their kernel is compiled here."""
    if _suits_triples(instance):
        with announcing_compilation():
            travel_left(instance.ticks[:4, :4].copy(), 0, 3, lambda: None)


def _suits_triples(instance: Instance) -> bool:
    return has_triples(instance.n, streak_limit(instance)) and not instance.rules.mirrored


@lru_cache(maxsize=4)
def _tour_of(instance: Instance) -> Array:
    return short_tour(instance.ticks, np.random.default_rng(0))
