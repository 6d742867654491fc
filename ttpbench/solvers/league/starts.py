"""Double round robins for a real league's walk to start from. They keep its halves, if no more."""

import numpy as np

from ttpbench.model import Array, Instance, Rules, Schedule
from ttpbench.model.rules import least_gap
from ttpbench.solvers.anneal.starts import new_start
from ttpbench.solvers.local_search.plan import rounds_of


def league_start(instance: Instance, generator: np.random.Generator) -> Array:
    """The round of each game. An odd league gets a dummy team, whose games are the byes."""
    n, rules, ticks = instance.n, instance.rules, instance.ticks
    halved = rules.mirrored or rules.phased or least_gap(rules) > 1
    plain = Rules(max_streak=max(rules.max_streak, 2), no_repeat=rules.no_repeat, mirrored=halved)
    central = [*range(n), *[int(ticks.sum(axis=1).argmin())] * (n % 2)]
    even = Instance(instance.distances[np.ix_(central, central)], rules=plain)
    round_of = rounds_of(Schedule(new_start(even, generator)))[:n, :n]

    # Further rounds stay empty, in the same places of both halves.
    half = instance.rounds // 2
    used = 1 + np.sort(generator.choice(half, even.rounds // 2, replace=False))
    return np.array([0, *used, *used + half], np.uint8)[round_of]
