"""A season as a path of moves. A move is one game in a byte, and a round is n / 2 moves."""

import numpy as np

from ttpbench.model.instance import Array
from ttpbench.model.schedule import Schedule
from ttpbench.runtime.jit import inlined


@inlined
def game_move(host: int, guest: int) -> int:
    return host << 4 | guest


@inlined
def host_and_guest(move: int) -> tuple[int, int]:
    return np.int64(move) >> 4, np.int64(move) & 15  # type: ignore[return-value]


def schedule_from_path(path: Array, order: Array) -> Schedule:
    """The season of a whole path whose team i is the instance's team `order[i]`."""
    n = len(order)
    games = [
        (depth // (n // 2), int(order[move >> 4]), int(order[move & 15]))
        for depth, move in enumerate(path[: n * (n - 1)].tolist())
    ]
    return Schedule.from_games(n, games)


def remotest_first(ticks: Array) -> Array:
    return np.argsort(-(ticks + ticks.T).sum(axis=1), kind="stable")


def reordered(ticks: Array, order: Array) -> Array:
    return np.ascontiguousarray(ticks[np.ix_(order, order)])
