"""The size of branch and bound's tree, from a population of paths that is resampled at each depth.

Subtree sizes are heavy-tailed, so paths with much slack are kept more often, and weighted less.
The estimate is unbiased for any such preference.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import kernel
from ttpbench.compiled.vectors import LANES
from ttpbench.model import Array
from ttpbench.solvers.branch_bound.automaton import allowance
from ttpbench.solvers.branch_bound.batch import SLOTS, Workspace, empty_round, new_workspace
from ttpbench.solvers.branch_bound.kernel import open_short_batch
from ttpbench.solvers.branch_bound.matching import completion_row
from ttpbench.solvers.branch_bound.pairings import MOVES, Tables, steps_out_of
from ttpbench.solvers.branch_bound.seasons import replay

_CHILD = np.dtype([("parent", np.int32), ("move", np.uint8), ("slack", np.int32)], align=True)
_SLACK_POWER = 2.5
_SLACK_FLOOR = 0.3  # the preference, in terms of the population's mean slack


class Sample(NamedTuple):
    subproblems: Array
    weights: Array  # how many subproblems each stands for


def thinned(subproblems: Array, most_per_length: int, random: np.random.Generator) -> Sample:
    """Sample subproblems, each length on its own: short ones are few and hold most of the work."""
    chosen = [np.arange(0)]
    weights = [np.zeros(0)]
    for length in np.unique(subproblems["length"]):
        alike = np.flatnonzero(subproblems["length"] == length)
        chosen.append(random.permutation(alike)[:most_per_length])
        weights.append(np.full(len(chosen[-1]), len(alike) / len(chosen[-1])))
    return Sample(subproblems[np.concatenate(chosen)], np.concatenate(weights))


def estimate_nodes(
    tables: Tables,
    start: Sample,
    limit: int,
    population: int,
    random: np.random.Generator,
    on_level: Callable[[Array], None],
) -> float:
    """The nodes below the sample. `on_level` is shown the paths that are kept at each depth."""
    n = len(tables.ticks)
    work = new_workspace(tables)
    nodes = 0.0
    paths = np.zeros((0, 0), np.uint8)
    weights = np.zeros(0)
    for depth in range(tables.automaton.rounds * n // 2):
        joining = start.subproblems["length"] == depth
        paths = np.concatenate([paths, start.subproblems["moves"][joining, :depth]])
        weights = np.concatenate([weights, start.weights[joining]])
        children = children_of(tables, work, paths, limit)
        weights = weights[children["parent"]]
        nodes += weights.sum()
        if len(children) > population:
            kept, weights = _resample(weights, children["slack"], population, random)
            children = children[kept]
        paths = np.column_stack([paths[children["parent"]], children["move"]])
        on_level(paths)
    return nodes


def _resample(
    weights: Array, slacks: Array, population: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """Thin the paths by systematic sampling. A heavy one is kept for sure, with its own weight."""
    typical = np.average(slacks, weights=weights) + 1
    merit = weights * (slacks / typical + _SLACK_FLOOR) ** _SLACK_POWER
    chances = np.minimum(merit * population / merit.sum(), 1)
    marks = np.floor(np.cumsum(chances) + random.random())
    kept = np.flatnonzero(np.diff(marks, prepend=0))
    return kept, weights[kept] / chances[kept]


def children_of(tables: Tables, work: Workspace, paths: Array, limit: int) -> Array:
    """The games that may follow each of some paths of one length."""
    children = np.empty(len(paths) * 2 * len(tables.ticks), _CHILD)
    return children[: _list_children(tables, work, paths, limit, children)]


@kernel
def _list_children(
    tables: Tables, work: Workspace, paths: Array, limit: int, children: Array
) -> int:
    n = len(tables.ticks)
    steps = tables.pairings.steps
    costs = work.costs
    round_, game = divmod(paths.shape[1], n // 2)
    allowed = allowance(tables.automaton, limit)
    count = 0
    for parent in range(len(paths)):
        lane = parent % LANES
        if lane == 0:
            work.queued[round_] = size = min(LANES, len(paths) - parent)
            for slot in range(size):
                replay(tables, work.seasons, paths[parent + slot], round_, round_ * SLOTS + slot)
            open_short_batch(tables, work, round_, size, allowed)

        slack = allowed - work.spent[empty_round(n, round_), lane]
        index = len(steps) - steps_out_of(n)
        for move in paths[parent, round_ * (n // 2) :]:
            while steps[index]["move"] != move:
                index += 1
            slack -= costs.games[round_ * MOVES + move, lane]
            index = steps[index]["onward"]

        for step in steps[index : index + steps_out_of(n - 2 * game)]:
            child = children[count]
            rest = work.matching.completions[
                completion_row(work.matching, round_, step["rest"]), lane
            ]
            child["slack"] = slack - costs.games[round_ * MOVES + step["move"], lane] - rest - 1
            child["parent"] = parent
            child["move"] = step["move"]
            count += child["slack"] >= 0
    return count
