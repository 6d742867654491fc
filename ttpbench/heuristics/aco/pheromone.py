"""The colony's memory, within the limits of MAX-MIN Ant System (Sections 3.1 and 4.1.2)."""

import numpy as np

from ttpbench.heuristics.params import AcoParams
from ttpbench.model.instance import Array


class Pheromone:
    """`levels[home, away, round]` is τ. It is uniform until the first season sets its scale."""

    def __init__(self, n: int, params: AcoParams) -> None:
        self.levels = np.ones((n, n, 2 * n - 2))
        self._params = params
        self._highest: float | None = None

    def trail(self) -> Array:
        """τ^β by [round, home, away] and scaled to at most 1, for the ants. Empty if β is 0."""
        scaled = (self.levels / (self._highest or 1)).transpose(2, 0, 1) ** self._params.beta
        return np.ascontiguousarray(scaled if self._params.beta else scaled[:0])

    def reinforce(self, round_of: Array, distance: int, best_distance: int) -> None:
        """Equations 3.1 and 3.2, for the season in which each game has the given round."""
        first_time, kept = self._highest is None, self._params.rho
        self._highest = 1 / ((1 - kept) * max(best_distance, 1))
        if first_time:
            self.reinitialise()
        hosts, guests = np.nonzero(round_of)
        self.levels *= kept
        self.levels[hosts, guests, round_of[hosts, guests] - 1] += 1 / max(distance, 1)
        np.clip(self.levels, self._highest / (2 * len(round_of)), self._highest, out=self.levels)

    def reinitialise(self) -> None:
        self.levels[:] = self._highest
