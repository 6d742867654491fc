"""The midpoint bound, which searches a season in only one of its two directions.

docs/exact.md has the argument. Values are doubled, to keep them whole.
"""

from ttpbench.bounds.team_travel import (
    NEVER,
    Poll,
    mask_slices,
    relax_backwards,
    unreached_table,
)
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import count_bits
from ttpbench.runtime.jit import kernel

FIRST_HALF_WEIGHT = 4  # first-half legs count twice, and everything is doubled


def first_half_table(ticks: Array, team: int, so_far: Array, left: Array, poll: Poll) -> Array:
    """For each state up to the midpoint, the least that the team's term has yet to collect."""
    _, n, _, streaks = left.shape
    table = unreached_table(n, streaks - 1, poll)
    for start, stop in mask_slices(table, poll):
        _join_halves(table, ticks, team, so_far, left, start, stop)
        relax_backwards(table, ticks, team, FIRST_HALF_WEIGHT, n - 1, start, stop)
    return table


@kernel
def _join_halves(
    table: Array, ticks: Array, team: int, so_far: Array, left: Array, start: int, stop: int
) -> None:
    """Price each midpoint state by the best second half, read backwards, that fits it."""
    masks, n, _, streaks = table.shape
    for to_visit in range(start, stop):
        homes_left = n - 1 - count_bits(to_visit)
        for at in range(n):
            for streak in range(1, streaks):
                first = (to_visit, homes_left, at, streak)
                if so_far[first] == NEVER:
                    continue
                for other_at in range(n):
                    same_side = (other_at == team) == (at == team)
                    for other_streak in range(1, streaks - streak if same_side else streaks):
                        second = (masks - 1 - to_visit, n - 1 - homes_left, other_at, other_streak)
                        if so_far[second] != NEVER:
                            potentials = so_far[second] - left[second] - so_far[first] + left[first]
                            table[first] = min(table[first], 2 * ticks[at, other_at] + potentials)
