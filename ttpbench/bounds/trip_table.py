"""A team's least travel through every set of venues, if it could take home games when it liked.

Over a whole season that is no relaxation: any split of the venues into trips leaves room for the
home games between them. So the table also gives the independent lower bound exactly.
"""

from collections.abc import Callable

import numpy as np

from ttpbench.model import Array


def trip_table_bytes(n: int, max_streak: int) -> int:
    return 8 * n * max_streak << n


def trip_table(ticks: Array, team: int, max_streak: int, poll: Callable[[], None]) -> Array:
    """Build a team's table, by [venues to visit, earlier games of this trip, where it is]."""
    n = len(ticks)
    table = np.zeros((1 << n, max_streak, n), np.int64)
    table[0] = ticks[:, team]
    sets = np.flatnonzero(np.arange(1 << n) >> team & 1 == 0)
    sizes = np.bitwise_count(sets)
    for size in range(1, n):
        poll()
        alike = sets[sizes == size, None]
        venues = np.nonzero(alike >> np.arange(n) & 1)[1].reshape(-1, size)
        after = table[alike ^ 1 << venues, :, venues]
        from_home = (ticks[team, venues] + after[:, :, 0]).min(axis=1, keepdims=True)
        rows = np.repeat((ticks[:, team] + from_home)[:, None], max_streak, axis=1)
        for place in range(size):
            onward = ticks.T[venues[:, place], None] + after[:, place, 1:, None]
            np.minimum(rows[:, :-1], onward, out=rows[:, :-1])
        rows[:, :, team] = from_home
        table[alike[:, 0]] = rows
    return table


def team_bounds(ticks: Array, max_streak: int, poll: Callable[[], None]) -> list[int]:
    """Each team's shortest season if it were alone. Their sum is the independent lower bound."""
    everyone = (1 << len(ticks)) - 1
    return [
        int(trip_table(ticks, team, max_streak, poll)[everyone ^ 1 << team, 0, team])
        for team in range(len(ticks))
    ]
