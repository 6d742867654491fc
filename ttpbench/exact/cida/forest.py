"""The subtree forest: every legal path of one depth, and what each last cut off."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ttpbench.exact.cida.descent import f_and_depth
from ttpbench.exact.cida.problem import MOST_BRANCHES, Problem, list_moves, play
from ttpbench.exact.pieces import PIECE
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import generic
from ttpbench.runtime.memory import require_memory

_BYTES_BESIDE_A_PATH = 48  # its keys, its rank, and the sorting


class Forest:
    """A subtree's key holds the thesis's s^f and the depth at which that was found."""

    def __init__(self, problem: Problem, tables: Any, depth: int, poll: Callable[[], None]) -> None:
        self.paths = np.zeros((1, 0), np.uint8)
        for _ in range(depth):
            self.paths = _extended(problem, tables, self.paths, poll)
        self.keys = np.zeros(len(self.paths), np.int64)
        self.elite_paths: dict[int, Array] = {}

    def __len__(self) -> int:
        return len(self.paths)

    def ranking(self) -> Array:
        """Section 7.2's order: deepest first, and then least f."""
        f, depth = f_and_depth(self.keys)
        return np.argsort((255 - depth) << 55 | f, kind="stable")

    def pieces(self, subtrees: Array, skipping: bool) -> Array:
        pieces = np.zeros(len(subtrees), PIECE)
        depth = self.paths.shape[1]
        pieces["length"], pieces["moves"][:, :depth] = depth, self.paths[subtrees]
        if skipping:
            pieces["floor"] = f_and_depth(self.keys[subtrees])[0]
        for place in np.flatnonzero(np.isin(subtrees, list(self.elite_paths))):
            path = self.elite_paths[int(subtrees[place])]
            pieces["guided"][place], pieces["moves"][place, : len(path)] = len(path), path
        return pieces


def _extended(problem: Problem, tables: Any, paths: Array, poll: Callable[[], None]) -> Array:
    state, _ = problem.at_root(tables)
    _, extend = problem.kernels
    step, depth = max(1, problem.nodes_per_call // 50), paths.shape[1]
    longer = np.empty((step * MOST_BRANCHES, depth + 1), np.uint8)
    buffers = np.zeros(MOST_BRANCHES + 1, np.uint8), np.zeros(MOST_BRANCHES + 1, np.int64)
    parts = [longer[:0]]
    for start in range(0, len(paths), step):
        poll()
        count = extend(state, paths[start : start + step], longer, *buffers)
        if start == 0:
            expected = count * len(paths) // min(step, len(paths))
            require_memory(expected * (2 * depth + _BYTES_BESIDE_A_PATH), f"{expected:,} subtrees")
        parts.append(longer[:count].copy())
    return np.concatenate(parts)


@generic
def extend_paths(state: Any, paths: Array, longer: Array, moves: Array, values: Array) -> int:
    """Write each path followed by each of its legal moves, and return how many that makes."""
    count, depth = 0, paths.shape[1]
    for index in range(len(paths)):
        path = paths[index]
        for earlier in range(depth):
            play(state, earlier, path[earlier])
        for branch in range(list_moves(state, path, depth, 0, moves, values)):
            for earlier in range(depth):
                longer[count, earlier] = path[earlier]
            longer[count, depth] = moves[branch]
            count += 1
    return count
