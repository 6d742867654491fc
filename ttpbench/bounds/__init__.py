"""Lower bounds, in ticks. quick.py has those that every run gets, and says where they hold."""

import numpy as np

from ttpbench.model import Array, Instance


def longest_conceivable(instance: Instance) -> int:
    return instance.n * (instance.rounds + 1) * int(instance.ticks.max())


def granularity(ticks: Array) -> int:
    """A number that divides every season's distance: 2 on a line, where all legs are retraced.

    Round a closed tour, the terms d(0, i) + d(i, j) - d(0, j) add up to its length.
    """
    detours = ticks[0][:, None] + ticks - ticks[0][None, :]
    return int(np.gcd.reduce(detours.ravel())) or 1


def round_up_bound(ticks: Array, bound: int) -> int:
    """Raise a bound to the next distance that a season can have."""
    step = granularity(ticks)
    return -(-bound // step) * step
