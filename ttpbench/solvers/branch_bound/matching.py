"""The matching bound: for each lane, the cheapest pairing of each set of teams that is left.

Of the many sets, a batch can afford to reach few. So a forward pass lists the steps that some lane
may take, and the backward pass that finds the costs visits only those. To see dead ends early, the
forward pass charges each team at once a *least part* of whichever meeting it will have.
"""

from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, signed, unsigned, vectors
from ttpbench.compiled.bits import lowest_bit, without_lowest_bit
from ttpbench.compiled.vectors import add, load_row, maximum, minimum, splat, store_row, subtract
from ttpbench.model import Array
from ttpbench.solvers.branch_bound.automaton import FORBIDDEN, VENUES
from ttpbench.solvers.branch_bound.pairings import MOVES, NOBODY, Pairings, steps_out_of
from ttpbench.solvers.tree.subproblems import game_move

_UNREACHED, _EVERYONE = range(2)  # the rows that come before those of the other sets
_TESTS_AT_ONCE = 64  # the bits of a mask

_TAKEN = np.dtype([(field, np.uint16) for field in ("source", "target", "move")])


class Matching(NamedTuple):
    """The bound's arrays, a column a lane. The first two keep the latest batch of every round."""

    rows: Array  # [round, set]
    completions: Array  # [round * rows + row], the excess of the set's cheapest pairing
    least_parts: Array  # [team]
    surplus: Array  # [move], of a meeting over the least parts of its teams
    room: Array  # [row], the most slack with which the set is reached
    first_steps: Array  # [row]
    tested: Array
    taken: Array


def new_matching(pairings: Pairings, rounds: int) -> Matching:
    rows = pairings.sets + 2  # with the unreached one, and one to spare
    completions = vectors.aligned_rows(rounds * rows)
    completions[_UNREACHED::rows] = FORBIDDEN
    return Matching(
        rows=np.zeros((rounds, pairings.sets), np.uint16),
        completions=completions,
        least_parts=vectors.aligned_rows(VENUES),
        surplus=vectors.aligned_rows(MOVES),
        room=vectors.aligned_rows(rows),
        first_steps=np.zeros(rows, np.uint16),
        tested=np.zeros(_TESTS_AT_ONCE, np.uint32),
        taken=np.zeros(len(pairings.steps), _TAKEN),
    )


@inlined
def completion_row(matching: Matching, round_: int, unpaired: int) -> int:
    return round_ * len(matching.room) + signed(matching.rows[unsigned(round_), unsigned(unpaired)])


@inlined
def match(
    pairings: Pairings, matching: Matching, meetings: Array, n: int, round_: int, slack: Any
) -> None:
    """Find each set's cheapest pairing: exact where a lane can afford it, else too high."""
    store_row(matching.room, _EVERYONE, subtract(slack, _charge_least_parts(matching, meetings, n)))
    taken = _list_steps(pairings, matching, meetings, n, round_)
    first_row = round_ * len(matching.room)
    completions = matching.completions
    if matching.rows[unsigned(round_), NOBODY] == _UNREACHED:
        return
    store_row(completions, completion_row(matching, round_, NOBODY), splat(0))
    for place in range(taken - 1, -1, -1):
        step = matching.taken[unsigned(place)]
        row = first_row + step["source"]
        cost = add(
            load_row(meetings, step["move"]), load_row(completions, first_row + step["target"])
        )
        store_row(completions, row, minimum(load_row(completions, row), cost))


@inlined
def paired_lanes(matching: Matching, round_: int, slack: Any) -> int:
    """The mask of the lanes that can afford some pairing of the whole round."""
    cheapest = load_row(matching.completions, round_ * len(matching.room) + _EVERYONE)
    return vectors.below(cheapest, slack)


@inlined
def _charge_least_parts(matching: Matching, meetings: Array, n: int) -> Any:
    """Give each team a least part, so that no meeting costs less than two. Returns their sum.

    Each team first takes half of its cheapest meeting, and then in turn all that the others leave.
    """
    parts = matching.least_parts
    total = splat(0)
    for team in range(n):
        cheapest = splat(FORBIDDEN)
        for other in range(n):
            cheapest = minimum(cheapest, load_row(meetings, game_move(team, 0) + other))
        store_row(parts, team, vectors.halved(cheapest))
    for team in range(n):
        part = splat(FORBIDDEN)
        for other in range(n):
            meeting = load_row(meetings, game_move(team, 0) + other)
            part = minimum(part, subtract(meeting, load_row(parts, other)))
        store_row(parts, team, part)
        total = add(total, part)
    return total


@inlined
def _list_steps(
    pairings: Pairings, matching: Matching, meetings: Array, n: int, round_: int
) -> int:
    """Give rows to the sets that are reached, and return how many steps are taken."""
    rows = matching.rows[unsigned(round_)]
    room = matching.room
    parts = matching.least_parts
    for unpaired in range(len(rows)):
        rows[unpaired] = _UNREACHED
    matching.first_steps[_EVERYONE] = len(pairings.steps) - steps_out_of(n)
    for team in range(n):
        for other in range(team + 1, n):
            move = game_move(team, 0) + other
            both = add(load_row(parts, team), load_row(parts, other))
            store_row(matching.surplus, move, subtract(load_row(meetings, move), both))

    row = _EVERYONE
    reached = _EVERYONE + 1
    taken = 0
    for choices in range(n - 1, 0, -2):
        last_row = reached
        while row < last_row:
            # Tests are gathered in a mask, as a branch or a store for each would stall.
            affordable = tested = 0
            while row < last_row and tested + choices <= _TESTS_AT_ONCE:
                slack = load_row(room, row)
                first = signed(matching.first_steps[unsigned(row)])
                for choice in range(choices):
                    move = pairings.steps[unsigned(first + 2 * choice)]["move"]
                    matching.tested[unsigned(tested)] = row << 16 | first + 2 * choice
                    affordable |= (
                        vectors.any_below(load_row(matching.surplus, move), slack) << tested
                    )
                    tested += 1
                row += 1
            while affordable:
                source, index = divmod(
                    signed(matching.tested[unsigned(lowest_bit(affordable))]), 1 << 16
                )
                affordable = without_lowest_bit(affordable)
                step = pairings.steps[unsigned(index)]
                record = matching.taken[unsigned(taken)]
                slack = subtract(load_row(room, source), load_row(matching.surplus, step["move"]))
                target = signed(rows[step["rest"]])
                store_row(room, reached, splat(0))
                matching.first_steps[unsigned(reached)] = step["onward"]
                is_new = target == _UNREACHED
                rows[step["rest"]] = target = target + is_new * reached
                record["source"] = source
                record["target"] = target
                record["move"] = step["move"]
                store_row(room, target, maximum(load_row(room, target), slack))
                reached += is_new
                taken += 1
    for row in range(_EVERYONE, reached):
        store_row(matching.completions, round_ * len(room) + row, splat(FORBIDDEN))
    return taken
