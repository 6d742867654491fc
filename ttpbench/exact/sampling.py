"""The size of the tuned search's tree, from a population of paths that is resampled at each depth.

Subtree sizes are heavy-tailed, so paths with much slack are kept more often, and weighted less.
The estimate is unbiased for any such preference.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttpbench.exact.games import game_move, host_and_guest
from ttpbench.exact.tuned_kernel import (
    League,
    Workspace,
    affordable_options,
    enter_round,
    game_of,
    new_workspace,
)
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import lowest_bit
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
    work, nodes = new_workspace(n), 0.0
    paths, weights = np.zeros((0, 0), np.uint8), np.zeros(0)
    for depth in range(n * (n - 1)):
        joining = start.pieces["length"] == depth
        paths = np.concatenate([paths, start.pieces["moves"][joining, :depth]])
        weights = np.concatenate([weights, start.weights[joining]])
        children = np.empty(len(paths) * 2 * n, _CHILD)
        children = children[: _list_children(league, work, paths, limit, children)]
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


@kernel
def _list_children(
    league: League, work: Workspace, paths: Array, limit: int, children: Array
) -> int:
    n, count, length = len(league.ticks), 0, paths.shape[1]
    for parent in range(len(paths)):
        round_, unpaired = -1, 0
        slack = (2 * limit - league.automaton.root_bound) >> league.automaton.shift
        for depth in range(length + 1):
            if unpaired == 0:
                round_, unpaired = round_ + 1, (1 << n) - 1
                slack = enter_round(league, work, round_, slack, limit, depth == length)
            if slack < 0 or depth == length:
                break
            work.path[depth] = paths[parent, depth]
            host, guest = host_and_guest(work.path[depth])
            slack -= work.costs[LANES * round_ + guest, host]
            unpaired ^= 1 << host | 1 << guest
            if slack < 0:
                break

        options = affordable_options(work, round_, unpaired, slack) if slack >= 0 else 0
        while options:
            host, guest = game_of(lowest_bit(options), lowest_bit(unpaired))
            options &= options - 1
            child = children[count]
            child["parent"], child["move"] = parent, game_move(host, guest)
            child["slack"] = slack - work.costs[LANES * round_ + guest, host]
            count += child["slack"] >= 0
    return count


def compile_sampling(league: League) -> None:
    no_paths, no_children = np.zeros((0, 0), np.uint8), np.zeros(0, _CHILD)
    _list_children(league, new_workspace(len(league.ticks)), no_paths, 0, no_children)
