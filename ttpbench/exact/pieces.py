"""The unit of work: a path from the root, standing for everything below it.

Lists of pieces are stacks: the last one is searched first.
"""

import numpy as np

from ttpbench.model.instance import Array
from ttpbench.runtime.jit import inlined

MOST_MOVES = 240  # the games of 16 teams

PIECE = np.dtype(
    [
        ("length", np.int64),
        # These four are CIDA*'s, and 0 in the tuned search.
        ("subtree", np.int64),  # the rank of the forest's subtree that it belongs to
        ("floor", np.int64),  # that subtree's s^f, if it may be skipped
        ("counted", np.int64),  # how many of its moves an earlier piece has counted as nodes
        ("guided", np.int64),  # the length of an elite path in `moves`, to be tried first
        ("moves", np.uint8, MOST_MOVES),
    ]
)


def no_pieces() -> Array:
    return np.zeros(0, PIECE)


def whole_tree() -> Array:
    return np.zeros(1, PIECE)


@inlined
def push_piece(stack: Array, height: int, path: Array, depth: int, move: int) -> int:
    """Push the path's first `depth` moves followed by `move`, and return the new height."""
    piece = stack[height]
    for index in range(depth):
        piece["moves"][index] = path[index]
    piece["moves"][depth] = move
    piece["length"] = depth + 1
    return height + 1
