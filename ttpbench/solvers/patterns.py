"""The thesis's patterns of home and away games, which both its ants and CIDA* use."""

import numpy as np

from ttpbench.model import Array

HOME, AWAY, EITHER = range(3)


def make_patterns(n: int, max_streak: int) -> Array:
    """Section 4.2. By [home games left, away games left, round from now], the side that is forced.

    Algorithm 4 enumerates every order of the games. The same follows from counting: f games of
    the fewer kind part the others into f + 1 streaks, which fall short of the limit by `spare`
    in all. So the j-th of the few comes at most `spare` rounds before round j (limit + 1).
    """
    patterns = np.full((n, n, 2 * n - 2), EITHER, np.int8)
    for few in range(n):
        # With less lopsided remainders either side is always possible (Theorem 1).
        for many in range(few * max_streak + 1, min(n, (few + 1) * max_streak + 1)):
            spare = (few + 1) * max_streak - many
            for cell, common, rare in ((few, many), AWAY, HOME), ((many, few), HOME, AWAY):
                pattern = patterns[cell]
                pattern[: few + many] = common
                for latest in range(max_streak, few * (max_streak + 1), max_streak + 1):
                    pattern[latest - spare : latest + 1] = EITHER if spare else rare
    return patterns
