"""The size of the tuned search's tree, from a population of paths that is resampled at each depth.

Subtree sizes are heavy-tailed, so paths with much slack are kept more often, and weighted less.
The estimate is unbiased for any such preference.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.automaton import allowance
from ttpbench.exact.kernel.batch import SLOTS, Workspace, empty_round, new_workspace
from ttpbench.exact.kernel.league import League
from ttpbench.exact.kernel.pairings import steps_out_of
from ttpbench.exact.kernel.prices import MOVES
from ttpbench.exact.kernel.search import open_short_batch
from ttpbench.exact.kernel.seasons import replay
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import kernel
from ttpbench.runtime.lanes import LANES

_CHILD = np.dtype([("parent", np.int32), ("move", np.uint8), ("slack", np.int32)], align=True)
_SLACK_POWER, _SLACK_FLOOR = 2.5, 0.3  # the preference, in terms of the population's mean slack


class Sample(NamedTuple):
    pieces: Array
    weights: Array  # how many pieces each stands for


def thinned(pieces: Array, most_per_length: int, random: np.random.Generator) -> Sample:
    """Short pieces are few and hold most of the work, so each length is sampled on its own."""
    chosen, weights = [np.arange(0)], [np.zeros(0)]
    for length in np.unique(pieces["length"]):
        alike = np.flatnonzero(pieces["length"] == length)
        chosen.append(random.permutation(alike)[:most_per_length])
        weights.append(np.full(len(chosen[-1]), len(alike) / len(chosen[-1])))
    return Sample(pieces[np.concatenate(chosen)], np.concatenate(weights))


def estimate_nodes(
    league: League,
    start: Sample,
    limit: int,
    population: int,
    random: np.random.Generator,
    on_level: Callable[[Array], None],
) -> float:
    """The nodes below the pieces. `on_level` is shown the paths that are kept at each depth."""
    n = len(league.ticks)
    work, nodes = new_workspace(league), 0.0
    paths, weights = np.zeros((0, 0), np.uint8), np.zeros(0)
    for depth in range(n * (n - 1)):
        joining = start.pieces["length"] == depth
        paths = np.concatenate([paths, start.pieces["moves"][joining, :depth]])
        weights = np.concatenate([weights, start.weights[joining]])
        children = children_of(league, work, paths, limit)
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
    """Systematic sampling without copies: a heavy path is kept for sure, with its own weight."""
    typical = np.average(slacks, weights=weights) + 1
    merit = weights * (slacks / typical + _SLACK_FLOOR) ** _SLACK_POWER
    chances = np.minimum(merit * population / merit.sum(), 1)
    marks = np.floor(np.cumsum(chances) + random.random())
    kept = np.flatnonzero(np.diff(marks, prepend=0))
    return kept, weights[kept] / chances[kept]


def children_of(league: League, work: Workspace, paths: Array, limit: int) -> Array:
    """The games that may follow each of some paths of one length."""
    children = np.empty(len(paths) * 2 * len(league.ticks), _CHILD)
    return children[: _list_children(league, work, paths, limit, children)]


@kernel
def _list_children(
    league: League, work: Workspace, paths: Array, limit: int, children: Array
) -> int:
    n, steps, prices = len(league.ticks), league.pairings.steps, work.prices
    round_, game = divmod(paths.shape[1], n // 2)
    allowed, count = allowance(league.automaton, limit), 0
    for parent in range(len(paths)):
        lane = parent % LANES
        if lane == 0:
            work.queued[round_] = size = min(LANES, len(paths) - parent)
            for slot in range(size):
                replay(league, work.seasons, paths[parent + slot], round_, round_ * SLOTS + slot)
            open_short_batch(league, work, round_, size, allowed)

        slack = allowed - work.spent[empty_round(n, round_), lane]
        index = len(steps) - steps_out_of(n)
        for move in paths[parent, round_ * (n // 2) :]:
            while steps[index]["move"] != move:
                index += 1
            slack -= prices.games[round_ * MOVES + move, lane]
            index = steps[index]["onward"]

        for step in steps[index : index + steps_out_of(n - 2 * game)]:
            child = children[count]
            rest = prices.completions[round_ * league.pairings.sets[-1] + step["rest"], lane]
            child["slack"] = slack - prices.games[round_ * MOVES + step["move"], lane] - rest - 1
            child["parent"], child["move"] = parent, step["move"]
            count += child["slack"] >= 0
    return count


def compile_sampling(league: League) -> None:
    children_of(league, new_workspace(league), np.zeros((0, 0), np.uint8), 0)
