"""The ants' pheromone."""

import numpy as np

from ttpbench.model import Array, InputError
from ttpbench.solvers.aco import AcoParams


class Pheromone:
    """The colony's memory, within the limits of MAX-MIN Ant System (Sections 3.1 and 4.1.2).

    `levels[home, away, round]` is τ. It is uniform until the first season sets its scale.
    """

    def __init__(self, n: int, params: AcoParams) -> None:
        self.levels = np.ones((n, n, 2 * n - 2))
        self._params = params
        self._highest: float | None = None

    def trail(self) -> Array:
        """τ^β by [round, home, away] and scaled to at most 1, for the ants. Empty if β is 0."""
        highest = max(self._highest or 1, self.checked_peak())  # a user may write above the limit
        scaled = (self.levels / highest).transpose(2, 0, 1) ** self._params.beta
        return np.ascontiguousarray(scaled if self._params.beta else scaled[:0])

    def reinforce(self, round_of: Array, distance: int, best_distance: int) -> None:
        """Lay pheromone on a season, given as each game's round (Equations 3.1 and 3.2)."""
        first_time = self._highest is None
        kept = self._params.rho
        self._highest = 1 / ((1 - kept) * max(best_distance, 1))
        if first_time:
            self.levels *= self._highest
        hosts, guests = np.nonzero(round_of)
        self.levels *= kept
        self.levels[hosts, guests, round_of[hosts, guests] - 1] += 1 / max(distance, 1)
        np.clip(self.levels, self._highest / (2 * len(round_of)), self._highest, out=self.levels)

    def reinitialise(self) -> None:
        self.levels[:] = self._highest

    def checked_peak(self) -> float:
        """The greatest τ. It refuses a level that a user has written, and no ant can use."""
        peak = float(self.levels.max())
        if not (self.levels.min() >= 0 and peak < np.inf):
            cell = np.argwhere(~np.isfinite(self.levels) | (self.levels < 0))[0].tolist()
            raise InputError(
                f"pheromone{cell} is {self.levels[*cell]}, but it must be finite, and 0 or more"
            )
        return peak
