"""Lower bounds, in ticks. Those here need no search; the modules give each team's least travel."""

import math

import numpy as np

from ttpbench.model import Array, Instance, streak_limit


def arrival_bound(instance: Instance) -> int:
    """Each team arrives once at every other venue, and at its own once a trip."""
    n = instance.n
    arriving = instance.ticks.T[~np.eye(n, dtype=bool)].reshape(n, n - 1)
    fewest_trips = math.ceil((n - 1) / streak_limit(instance))
    return int(arriving.min(axis=1).sum()) * (n - 1 + fewest_trips)


def longest_conceivable(instance: Instance) -> int:
    return instance.n * (instance.rounds + 1) * int(instance.ticks.max())


def granularity(ticks: Array) -> int:
    """A number that divides every season's distance: 2 on a line, where all legs are retraced.

    Round a closed tour, the terms d(0, i) + d(i, j) - d(0, j) add up to its length.
    """
    detours = ticks[0][:, None] + ticks - ticks[0][None, :]
    return int(np.gcd.reduce(detours.ravel())) or 1


def round_up_bound(ticks: Array, bound: int) -> int:
    step = granularity(ticks)
    return -(-bound // step) * step
