"""The sum of each team's least travel, as well as it can be had in a moment."""

import time
from functools import lru_cache

from ttpbench.bounds import arrival_bound, round_up_bound
from ttpbench.bounds.trip_table import team_bounds
from ttpbench.bounds.trips import league_bounds
from ttpbench.model import Instance, streak_limit

_MOST_TEAMS_FOR_TABLES = 14


@lru_cache(maxsize=64)  # the trials of an experiment ask again and again
def per_team_bound(instance: Instance, seconds: float) -> int:
    """Exact for a small league. For a large one, what its trips give in about so many seconds."""
    ticks, limit, bound = instance.ticks, streak_limit(instance), 0
    if instance.n <= _MOST_TEAMS_FOR_TABLES:
        return round_up_bound(ticks, sum(team_bounds(ticks, limit, lambda: None)))
    deadline = None
    for bound in league_bounds(ticks, limit):  # noqa: B007
        deadline = deadline or time.monotonic() + seconds  # the first step also imports the solver
        if time.monotonic() > deadline:
            break
    return round_up_bound(ticks, max(bound, arrival_bound(instance)))
