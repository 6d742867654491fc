"""All teams' tables as one automaton: for a state and a venue, the next state and the excess.

The excess of a move is how much it raises the bound, so a search has only to subtract excesses
from its slack. They are doubled, and in the rare case that the slack would not fit a lane they
lose their lowest `shift` bits, which can only weaken the bound.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.bounds.midpoint import FIRST_HALF_WEIGHT, first_half_table
from ttpbench.bounds.team_travel import (
    Poll,
    mask_slices,
    opening_state,
    rounds_played,
    step,
    table_bytes,
    travel_left,
    travel_so_far,
)
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import kernel
from ttpbench.runtime.lanes import LANES, aligned_rows
from ttpbench.runtime.memory import require_memory

SLACK_BITS = 26  # sixteen shares of this size still add up within a lane
FORBIDDEN = 1 << SLACK_BITS  # an excess above any slack


class Automaton(NamedTuple):
    excess: Array  # [state, venue]
    successor: Array  # [state, venue], counted from the team's first state
    remaining: Array  # [state], the least travel left in ticks
    first_state: Array  # [team]
    root_bound: int  # doubled
    shift: int


class _TeamTables(NamedTuple):
    left: Array
    first_half: Array
    first_half_weight: int
    numbers: Array  # each state's row, or -1 if it is out of reach


def working_bytes(n: int, max_streak: int) -> int:
    """What building one team's rows takes, apart from the rows themselves."""
    return 4 * table_bytes(n, max_streak)


def build_automaton(
    ticks: Array, max_streak: int, reach: int, midpoint: bool, poll: Poll
) -> Automaton:
    """Tables for the seasons that are at most `reach` ticks above the independent lower bound."""
    n = len(ticks)
    shift = max(0, (2 * reach).bit_length() - SLACK_BITS)
    parts, root_bound = [], 0
    for team in range(n):
        tables = _team_tables(ticks, team, max_streak, reach, midpoint, poll)
        count = int(tables.numbers[0, 0].max()) + 1  # the season's last states are numbered last
        # The teams still to come are taken to be of this size.
        require_memory((n - team + 1) * count * (4 * LANES + 4 * n + 8), "the search's tables")
        rows = _empty_rows(count, n)
        for start, stop in mask_slices(tables.left, poll):
            _write_rows(tables, ticks, team, shift, *rows, start, stop)
        root_bound += int(tables.first_half[opening_state(n, team)])
        parts.append(rows)
        del tables

    first_state = np.cumsum([0] + [len(rows[0]) for rows in parts])
    joined = _empty_rows(first_state[-1], n)
    for team in reversed(range(n)):  # each part is freed once it is copied
        for whole, part in zip(joined, parts.pop(), strict=True):
            poll()
            whole[first_state[team] : first_state[team + 1]] = part
    return Automaton(*joined, first_state, root_bound, shift)


def _empty_rows(count: int, n: int) -> tuple[Array, Array, Array]:
    return aligned_rows(count), np.empty((count, n), np.int32), np.empty(count, np.int64)


def _team_tables(
    ticks: Array, team: int, max_streak: int, reach: int, midpoint: bool, poll: Poll
) -> _TeamTables:
    left = travel_left(ticks, team, max_streak, poll)
    so_far = travel_so_far(ticks, team, max_streak, poll)
    longest = left[opening_state(len(ticks), team)] + reach
    numbers, count = np.empty(left.shape, np.int32), 0
    for start, stop in mask_slices(left, poll, descending=True):
        count = _number_states(numbers, so_far, left, longest, count, start, stop)
    if midpoint:
        first_half = first_half_table(ticks, team, so_far, left, poll)
        return _TeamTables(left, first_half, FIRST_HALF_WEIGHT, numbers)
    for start, stop in mask_slices(left, poll):
        so_far[start:stop] = 2 * left[start:stop]  # the plain bound, in memory that is now spare
    return _TeamTables(left, so_far, 2, numbers)


@kernel
def _number_states(
    numbers: Array, so_far: Array, left: Array, longest: int, count: int, start: int, stop: int
) -> int:
    """Number the states on some tour no longer than `longest`. The opening state comes first."""
    _, n, _, streaks = numbers.shape
    for to_visit in range(stop - 1, start - 1, -1):
        for homes_left in range(n - 1, -1, -1):
            for at in range(n):
                for streak in range(streaks):
                    state = (to_visit, homes_left, at, streak)
                    within_reach = so_far[state] + left[state] <= longest
                    numbers[state] = count if within_reach else -1
                    count += within_reach
    return count


@kernel
def _write_rows(
    tables: _TeamTables,
    ticks: Array,
    team: int,
    shift: int,
    excess: Array,
    successor: Array,
    remaining: Array,
    start: int,
    stop: int,
) -> None:
    left, first_half, first_half_weight, numbers = tables
    _, n, _, streaks = numbers.shape
    for offset, homes_left, at, streak in np.ndindex((stop - start, n, n, streaks)):
        state = (start + offset, homes_left, at, streak)
        row = numbers[state]
        if row < 0:
            continue
        remaining[row] = left[state]
        for venue in range(LANES):
            excess[row, venue] = FORBIDDEN
        for venue in range(n):
            legal, following = step(state, team, venue, streaks - 1)
            successor[row, venue] = numbers[following] if legal else -1
            if successor[row, venue] < 0:
                continue
            leg = ticks[at, venue]
            if rounds_played(n, start + offset, homes_left) < n - 1:
                rise = first_half_weight * leg + first_half[following] - first_half[state]
            else:
                rise = 2 * (leg + left[following] - left[state])
            excess[row, venue] = min(rise >> shift, FORBIDDEN)
