"""The games to play, the rounds that hold them, and the halves, as data."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MOST_ROUNDS = 250  # a kernel holds a round in a byte


class Tournament(NamedTuple):
    """What a season consists of, whatever its other rules."""

    games: NDArray[np.bool_]  # [host, guest], whether that game is played
    rounds: int
    half: int  # the rounds of the first half, if every pair must meet in each half; or else 0

    @property
    def has_byes(self) -> bool:
        """Whether the games leave some team without one in some round."""
        return 2 * int(self.games.sum()) < len(self.games) * self.rounds


def double_round_robin(n: int, rounds: int, in_halves: bool) -> Tournament:
    """Make the tournament in which every team hosts every other once."""
    return Tournament(~np.eye(n, dtype=bool), rounds, rounds // 2 if in_halves else 0)


def fewest_rounds(n: int) -> int:
    return 2 * n if n % 2 else 2 * (n - 1)
