"""The compiled parts of ttpbench's own methods, for yours. docs/own-methods.md shows their use.

`season_of`, `schedule_of`, `best_of` and `travel_left` are called from Python. The others can also
be called from a function that numba compiles. Teams and rounds count from 0, distances are in the
league's own unit, and an index that is not of the league raises an `InputError`.

Example:
    >>> import ttpbench as ttp
    >>> from ttpbench import kernels
    >>> nl4 = ttp.load("NL4")
    >>> season = kernels.season_of(nl4, ttp.construct(nl4))
    >>> before, move = kernels.distance(season), kernels.swap_homes(0, 1)
    >>> added, violations = kernels.delta(season, move)
    >>> kernels.apply(season, move)
    >>> ttp.check(nl4, kernels.schedule_of(season)).distance == before + added
    True
"""

from ttpbench.solvers.beam.lookup import least_travel, travel_left
from ttpbench.solvers.local_search.season import (
    Season,
    apply,
    best_of,
    delta,
    distance,
    game,
    partial_swap_rounds,
    partial_swap_teams,
    random_move,
    schedule_of,
    season_of,
    swap_homes,
    swap_rounds,
    swap_teams,
    violations,
)
from ttpbench.solvers.partial_season import PartialSeason, added_travel

__all__ = [
    "PartialSeason",
    "Season",
    "added_travel",
    "apply",
    "best_of",
    "delta",
    "distance",
    "game",
    "least_travel",
    "partial_swap_rounds",
    "partial_swap_teams",
    "random_move",
    "schedule_of",
    "season_of",
    "swap_homes",
    "swap_rounds",
    "swap_teams",
    "travel_left",
    "violations",
]
