"""Seasons for annealing to start from. From about 20 teams the start decides the result."""

from functools import lru_cache

import numpy as np

from ttpbench.bounds.team_travel import travel_left
from ttpbench.compiled import announcing_compilation
from ttpbench.compiled.randomness import new_seed
from ttpbench.model import Array, Instance, Rules, Schedule, streak_limit
from ttpbench.model.rules import least_gap
from ttpbench.model.schedule import rounds_of
from ttpbench.solvers.construction.circle import short_tour
from ttpbench.solvers.construction.layouts import grouped_layouts, sliding_layouts, with_teams
from ttpbench.solvers.construction.meetings import plan_meetings
from ttpbench.solvers.construction.seating import seated
from ttpbench.solvers.construction.triples import has_triples, triples_season

# Of the starts. Each kind of layout is the best for some leagues.
_SHARES = 0.45, 0.25  # triples, whose share goes to groups where there are none; and sliding trips
_SHARES_IF_TRIPLES_DIVIDE = 0.72, 0.04  # 6m + 4 teams, where no trip is split


def compact_start(instance: Instance, generator: np.random.Generator) -> Array:
    """Build the round of each game of a season without byes. It may have streaks and repeats."""
    ticks = instance.ticks
    rules = instance.rules
    n = instance.n
    layout = None
    tour = np.roll(_tour_of(instance), generator.integers(n))[:: generator.choice([1, -1])]
    suits_triples = _suits_triples(instance)
    divide = suits_triples and n % 6 == 4
    share_of_triples, share_of_sliding = _SHARES_IF_TRIPLES_DIVIDE if divide else _SHARES
    draw = generator.random()
    if draw < share_of_triples and suits_triples:
        # The blocks are fitted to the teams, so those are seated once before and once after.
        layout = triples_season(ticks[np.ix_(tour, tour)], generator)
        if layout is not None:
            tour = seated(layout, ticks, tour, new_seed(generator))
            layout = triples_season(ticks[np.ix_(tour, tour)], generator)
    if layout is None:
        layouts = (grouped_layouts if draw < 1 - share_of_sliding else sliding_layouts)(n, rules)
        layout = layouts[int(len(layouts) * generator.random() ** 2)]
        middle = generator.integers(n)
        tour = np.append(np.delete(tour, middle), tour[middle])
    season = with_teams(layout, seated(layout, ticks, tour, new_seed(generator)))
    return rounds_of(Schedule(season))


def general_start(instance: Instance, generator: np.random.Generator) -> Array:
    """Build the round of each game of any league. It keeps the halves, if no other rule.

    An odd league gets a dummy team, whose games are the byes.
    """
    n = instance.n
    rules = instance.rules
    ticks = instance.ticks
    halved = instance.tournament.half > 0 or least_gap(rules) > 1 or rules.meetings == 1
    plain = Rules(max_streak=max(rules.max_streak, 2), no_repeat=rules.no_repeat, mirrored=halved)
    central = [*range(n), *[int(ticks.sum(axis=1).argmin())] * (n % 2)]
    even = Instance(instance.distances[np.ix_(central, central)], rules=plain)
    round_of = compact_start(even, generator)[:n, :n]

    # Further rounds stay empty, in the same places of both halves.
    half = instance.rounds // rules.meetings
    used = 1 + np.sort(generator.choice(half, even.rounds // 2, replace=False))
    if rules.meetings == 1:  # the first half alone, with its games at their given venues
        games = instance.tournament.games
        played = games & ((round_of < round_of.T) | ~games.T)
        return np.array([0, *used], np.uint8)[np.minimum(round_of, round_of.T) * played]
    return np.array([0, *used, *used + half], np.uint8)[round_of]


def rehearse_triples(instance: Instance) -> None:
    """Compile the kernels of the triples, which the four teams of a rehearsal do not have."""
    if _suits_triples(instance):
        ticks = 1 - np.eye(12, dtype=instance.ticks.dtype)
        with announcing_compilation():
            travel_left(ticks[:4, :4].copy(), 0, 3, lambda: None)
            plan_meetings(ticks, 1, np.random.default_rng(0))


def _suits_triples(instance: Instance) -> bool:
    return has_triples(instance.n, streak_limit(instance)) and not instance.rules.mirrored


@lru_cache(maxsize=4)
def _tour_of(instance: Instance) -> Array:
    return short_tour(instance.ticks, np.random.default_rng(0))
