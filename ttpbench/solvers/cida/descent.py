"""One iteration's depth-first search: the thesis's Algorithms 8 to 10, for any problem."""

from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, unsigned, whole_numbers
from ttpbench.model import Array
from ttpbench.solvers.cida.problem import MOST_BRANCHES, list_moves, play
from ttpbench.solvers.tree.subproblems import MOST_MOVES, push_subproblem

INFINITE = 1 << 54  # above any f, and small enough to leave a byte for the depth
NOTHING_CUT = INFINITE << 8 | 255

# The least node that was cut in a subproblem, as a key, and the path to it.
FRONTIER = np.dtype([("subtree", np.int64), ("key", np.int64), ("moves", np.uint8, MOST_MOVES)])
TALLY = whole_numbers("next_threshold", "nodes", "cut", "skipped", "frontiers", "solution")
UNSOLVED = -1


class Iteration(NamedTuple):
    threshold: int
    forced_depth: int  # the thesis's L: no shallower node sets the next threshold
    full_depth: int
    root_f: int


class Workspace(NamedTuple):
    path: Array  # [depth]
    moves: Array  # [depth, branch], the children still worth a look
    values: Array  # [depth, branch], their f
    next_branch: Array  # [depth]
    branches: Array  # [depth]
    frontiers: Array
    tally: Array  # one record


def new_workspace(depth: int) -> Workspace:
    return Workspace(
        path=np.zeros(depth, np.uint8),
        moves=np.zeros((depth, MOST_BRANCHES + 1), np.uint8),
        values=np.zeros((depth, MOST_BRANCHES + 1), np.int64),
        next_branch=np.zeros(depth, np.uint64),
        branches=np.zeros(depth, np.uint64),
        frontiers=np.zeros(1024, FRONTIER),
        tally=np.zeros(1, TALLY),
    )


@inlined
def cut_key(f: int, depth: int) -> int:
    """A number that orders cut nodes: least f first, and then the deepest."""
    return f << 8 | (255 - depth)


def f_and_depth(key: Any) -> tuple[Any, Any]:
    return key >> 8, 255 - (key & 255)


@inlined
def search_subproblems(
    state: Any, iteration: Iteration, work: Workspace, stack: Array, height: int, budget: int
) -> int:
    """Search subproblems off the stack for about `budget` nodes, and return its new height.

    Counts go to `work.tally`, and a solution is left in `work.path`.
    """
    tally = work.tally[0]
    tally["nodes"] = tally["cut"] = tally["skipped"] = tally["frontiers"] = 0
    tally["solution"] = UNSOLVED
    while height and tally["nodes"] < budget and tally["frontiers"] < len(work.frontiers):
        height -= 1
        if stack[height]["floor"] > tally["next_threshold"]:  # Theorem 2
            tally["skipped"] += 1
            continue
        height = _search_subproblem(state, iteration, work, stack, height, budget - tally["nodes"])
        if tally["solution"] != UNSOLVED:
            break
    return height


@inlined
def _search_subproblem(
    state: Any, iteration: Iteration, work: Workspace, stack: Array, height: int, budget: int
) -> int:
    subproblem = stack[height]
    tally = work.tally[0]
    path = work.path
    given = subproblem["length"]
    guided = subproblem["guided"]
    counted = subproblem["counted"]
    for depth in range(max(given, guided)):
        path[depth] = subproblem["moves"][depth]
    frontier = work.frontiers[tally["frontiers"]]
    frontier["subtree"] = subproblem["subtree"]
    frontier["key"] = NOTHING_CUT
    tally["frontiers"] += 1

    nodes = 0
    depth = 0
    next_threshold = tally["next_threshold"]
    # The moves that an earlier subproblem counted were expanded, whatever the thresholds are now.
    ceiling = INFINITE if counted else next_threshold
    _open_node(state, work, frontier, 0, iteration.root_f, ceiling, given, guided)
    while True:
        here = unsigned(depth)
        branch = work.next_branch[here]
        if branch == work.branches[here]:
            if depth <= given:
                break
            depth -= 1
            guided = 0
            continue
        if nodes >= budget and depth >= max(given, guided):
            height = _push_unsearched(work, frontier["subtree"], given, depth, stack, height)
            break

        work.next_branch[here] = branch + unsigned(1)
        move = work.moves[here, branch]
        f = work.values[here, branch]
        forced = f < next_threshold and depth + 1 < iteration.forced_depth
        if f > iteration.threshold and not forced and depth >= counted:
            next_threshold = min(next_threshold, f)
            tally["cut"] += 1
            _note_cut(frontier, path, depth, move, f)
            continue

        path[here] = move
        play(state, depth, move)
        depth += 1
        nodes += depth > counted
        if depth == iteration.full_depth:
            tally["solution"] = f
            break
        ceiling = INFINITE if depth < counted else next_threshold
        _open_node(state, work, frontier, depth, f, ceiling, given, guided)
    tally["next_threshold"] = next_threshold
    tally["nodes"] += nodes
    return height


@inlined
def _open_node(
    state: Any,
    work: Workspace,
    frontier: Any,
    depth: int,
    f: int,
    ceiling: int,
    given: int,
    guided: int,
) -> None:
    """List a node's children, less those that reach the ceiling and so can only be cut."""
    here = unsigned(depth)
    moves = work.moves[here]
    values = work.values[here]
    count = list_moves(state, work.path, depth, f, moves, values)
    if depth < max(given, guided):
        found = bring_to_front(moves, values, count, work.path[here])
        count = int(found) if depth < given else count

    kept = 0
    for branch in range(count):
        move = moves[branch]
        value = values[branch]
        if (value >= ceiling) & (cut_key(value, depth + 1) < frontier["key"]):
            _note_cut(frontier, work.path, depth, move, value)
        moves[unsigned(kept)] = move
        values[unsigned(kept)] = value
        kept += value < ceiling
    work.next_branch[here] = 0
    work.branches[here] = kept
    work.tally[0]["cut"] += count - kept


@inlined
def bring_to_front(moves: Array, values: Array, count: int, wanted: int) -> bool:
    for place in range(count):
        if moves[place] == wanted:
            value = values[place]
            for later in range(place, 0, -1):
                moves[later] = moves[later - 1]
                values[later] = values[later - 1]
            moves[0] = wanted
            values[0] = value
            return True
    return False


@inlined
def _note_cut(frontier: Any, path: Array, depth: int, move: int, f: int) -> None:
    if cut_key(f, depth + 1) < frontier["key"]:
        frontier["key"] = cut_key(f, depth + 1)
        for earlier in range(depth):
            frontier["moves"][earlier] = path[earlier]
        frontier["moves"][depth] = move


@inlined
def _push_unsearched(
    work: Workspace, subtree: int, given: int, deepest: int, stack: Array, height: int
) -> int:
    for depth in range(given, deepest + 1):
        first = np.int64(work.next_branch[depth])
        last = np.int64(work.branches[depth]) - 1
        for branch in range(last, first - 1, -1):
            subproblem = stack[height]
            subproblem["subtree"] = subtree
            subproblem["counted"] = depth
            subproblem["floor"] = subproblem["guided"] = 0
            height = push_subproblem(stack, height, work.path, depth, work.moves[depth, branch])
    return height
