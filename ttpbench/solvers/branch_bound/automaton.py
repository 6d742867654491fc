"""All teams' tables as one automaton: for a state and a venue, the next state and the excess.

The excess of a move is how much it raises the bound, so a search has only to add excesses up. They
are doubled, and lose their lowest `shift` bits to fit a lane, which can only weaken the bound.

The midpoint bound searches a season in only one of its two directions; docs/exact.md has the
argument.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.bounds import team_travel
from ttpbench.bounds.team_travel import NEVER, Poll, mask_slices, opening_state, step
from ttpbench.compiled import inlined, kernel
from ttpbench.compiled.bits import count_bits
from ttpbench.compiled.vectors import FULL, NARROW, aligned_rows
from ttpbench.model import Array
from ttpbench.parallel.machine import require_memory

VENUES = NARROW
FORBIDDEN = FULL - 1  # an excess that no limit allows
JUST_VISITED = FULL  # forbidden too, and so is the return game, by the no-repeat rule
EXACT_REACH = FORBIDDEN // 2 - 1  # the greatest at which excesses lose no bits

FIRST_HALF_WEIGHT = 4  # first-half legs count twice, and everything is doubled


class Automaton(NamedTuple):
    excess: Array  # [state, venue]
    successor: Array  # [state, venue]
    remaining: Array  # [state], the least travel left in ticks
    first_state: Array  # [team]
    root: int  # the independent lower bound
    opening_excess: int  # what the midpoint bound adds to it
    shift: int


@inlined
def as_excess(doubled_ticks: int, shift: int) -> int:
    return min(doubled_ticks >> shift, FORBIDDEN)


@inlined
def allowance(automaton: Automaton, limit: int) -> int:
    """The excesses of a season within the limit add up to less than this."""
    return max(((2 * (limit - automaton.root)) >> automaton.shift) + 1, 0)


class _TeamTables(NamedTuple):
    left: Array
    first_half: Array
    first_half_weight: int
    numbers: Array  # each state's row, or -1 if it is out of reach


def working_bytes(n: int, max_streak: int) -> int:
    """What building one team's rows takes, apart from the rows themselves."""
    return 4 * team_travel.table_bytes(n, max_streak)


def build_automaton(
    ticks: Array, max_streak: int, no_repeat: bool, reach: int, midpoint: bool, poll: Poll
) -> Automaton:
    """Tables for the seasons that are at most `reach` ticks above the independent lower bound."""
    n = len(ticks)
    shift = (2 * reach // FORBIDDEN).bit_length()  # so that no allowance exceeds FORBIDDEN
    parts, first_state, root, opening_bound = [], [0], 0, 0
    for team in range(n):
        tables = _team_tables(ticks, team, max_streak, reach, midpoint, poll)
        count = int(tables.numbers[0, 0].max()) + 1  # the season's last states are numbered last
        # The teams still to come are taken to be of this size.
        require_memory((n - team + 1) * count * (2 * VENUES + 4 * n + 8), "the search's tables")
        rows = _empty_rows(count, n)
        for start, stop in mask_slices(tables.left, poll):
            _write_rows(tables, ticks, team, no_repeat, shift, rows, first_state[-1], start, stop)
        root += int(tables.left[opening_state(n, team)])
        opening_bound += int(tables.first_half[opening_state(n, team)])
        parts.append(rows)
        first_state.append(first_state[-1] + count)
        del tables

    joined = _empty_rows(first_state[-1], n)
    for team in reversed(range(n)):  # each part is freed once it is copied
        for whole, part in zip(joined, parts.pop(), strict=True):
            poll()
            whole[first_state[team] : first_state[team + 1]] = part
    opening_excess = as_excess(opening_bound - 2 * root, shift)
    return Automaton(*joined, np.array(first_state), root, opening_excess, shift)


def _empty_rows(count: int, n: int) -> tuple[Array, Array, Array]:
    return aligned_rows(count, VENUES), np.empty((count, n), np.uint32), np.empty(count, np.int64)


def _team_tables(
    ticks: Array, team: int, max_streak: int, reach: int, midpoint: bool, poll: Poll
) -> _TeamTables:
    left = team_travel.travel_left(ticks, team, max_streak, poll)
    so_far = team_travel.travel_so_far(ticks, team, max_streak, poll)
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
    no_repeat: bool,
    shift: int,
    rows: tuple[Array, Array, Array],
    first_state: int,
    start: int,
    stop: int,
) -> None:
    left, first_half, first_half_weight, numbers = tables
    excess, successor, remaining = rows
    _, n, _, streaks = numbers.shape
    for offset, homes_left, at, streak in np.ndindex((stop - start, n, n, streaks)):
        state = (start + offset, homes_left, at, streak)
        row = numbers[state]
        if row < 0:
            continue
        remaining[row] = left[state]
        for venue in range(VENUES):
            excess[row, venue] = FORBIDDEN
        if no_repeat and at != team:
            excess[row, at] = JUST_VISITED
        for venue in range(n):
            legal, following = step(state, team, venue, streaks - 1)
            if not legal or numbers[following] < 0:
                continue
            successor[row, venue] = first_state + numbers[following]
            leg = ticks[at, venue]
            if team_travel.rounds_played(n, start + offset, homes_left) < n - 1:
                rise = first_half_weight * leg + first_half[following] - first_half[state]
            else:
                rise = 2 * (leg + left[following] - left[state])
            excess[row, venue] = as_excess(rise, shift)


def first_half_table(ticks: Array, team: int, so_far: Array, left: Array, poll: Poll) -> Array:
    """For each state up to the midpoint, the least that the team's term has yet to collect."""
    _, n, _, streaks = left.shape
    table = team_travel.unreached_table(n, streaks - 1, poll)
    for start, stop in mask_slices(table, poll):
        _join_halves(table, ticks, team, so_far, left, start, stop)
        team_travel.relax_backwards(table, ticks, team, FIRST_HALF_WEIGHT, n - 1, start, stop)
    return table


@kernel
def _join_halves(
    table: Array, ticks: Array, team: int, so_far: Array, left: Array, start: int, stop: int
) -> None:
    """Value each midpoint state by the best second half, read backwards, that fits it."""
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
