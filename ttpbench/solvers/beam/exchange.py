"""A way out of a season that no beam can shorten: two teams take each other's games."""

import numpy as np

from ttpbench.model import Instance, Schedule
from ttpbench.solvers.beam.kind import Found
from ttpbench.solvers.construction.layouts import legs_of, with_teams

_PAIRS_TRIED = 12


def with_teams_exchanged(
    instance: Instance, season: Schedule, generator: np.random.Generator
) -> Found:
    """Of a few random pairs, exchange the one that adds the least travel."""
    legs = legs_of(season.opponents)
    seatings = np.tile(np.arange(instance.n), (_PAIRS_TRIED, 1))
    for seating in seatings:
        pair = generator.choice(instance.n, 2, replace=False)
        seating[pair] = pair[::-1]
    travel = [int((legs * instance.ticks[np.ix_(seating, seating)]).sum()) for seating in seatings]
    return Found(min(travel), Schedule(with_teams(season.opponents, seatings[np.argmin(travel)])))
