"""Seasons in which neighbours travel in triples, for 6m or 6m + 4 teams and streaks of three.

After Hoshino and Kawarabayashi (2012), and Zhao, Xiao and Xu (2022). An odd number of triples sit
round a circle and meet each other in blocks of six rounds. In a block one triple hosts first and
the other travels first. A triple keeps that *role* until it meets the fixed participant, and there
changes it; so any two that meet differ in role.
"""

import numpy as np

from ttpbench.model import Array
from ttpbench.solvers.construction.blocks import fill_block

STREAK_LIMIT = 3


def has_triples(n: int, limit: int) -> bool:
    return n >= 10 and n % 6 != 2 and limit >= STREAK_LIMIT


def triples_season(ticks: Array, generator: np.random.Generator) -> Array | None:
    """Lay out a season of signed opponents, or give None if some hole cannot be filled.

    Teams 0 to 2 are a triple, and so on. The last are the fixed participant.
    """
    n = len(ticks)
    circle = (n - 1) // 3 - ((n - 1) // 3 + 1) % 2
    # A triple's opponents come two places apart, and should be neighbours on the map.
    triples = [3 * (place * (circle + 1) // 2 % circle) + np.arange(3) for place in range(circle)]
    fixed = np.arange(3 * circle, n)
    season = np.zeros((n, 2 * n - 2), np.int64)
    holes = []
    squares = generator.integers(2, size=2)
    phase = generator.integers(2)
    for block in range(circle):
        pairs = [
            ((block - gap) % circle, (block + gap) % circle) for gap in range(1, circle // 2 + 1)
        ]
        first = 6 * block
        turning = triples[block]
        if len(fixed) == 3 and block == circle - 1:
            meetings = [(turning, fixed), *((triples[a], triples[b]) for a, b in pairs)]
            holes += [(np.concatenate(meeting), first) for meeting in meetings]
            break
        for pair in pairs:
            hosts, guests = sorted(pair, key=lambda place: (place + (place < block) + phase) % 2)
            if len(fixed) == 3:
                _lay_block(season, first, triples[hosts], triples[guests], _PLAIN[squares[0]])
            else:
                _lay_staggered(season, first, triples[hosts], triples[guests])
        if len(fixed) == 3:
            roles = (fixed, turning) if (block + phase) % 2 else (turning, fixed)
            _lay_block(season, first, *roles, _TURNING[squares[1]])
        else:
            holes.append((np.concatenate([turning, fixed]), first))
            triples[block] = turning[::-1]

    for teams, first in holes:
        tries = (fill_block(season, ticks, STREAK_LIMIT, teams, first, generator) for _ in range(3))
        if not any(tries):
            return None
    return season


# For each round of a block: whether the first triple hosts, and the turn of the other's order.
_PLAIN = (
    ((1, 0), (1, 1), (1, 2), (0, 0), (0, 1), (0, 2)),
    ((1, 0), (1, 1), (1, 2), (0, 1), (0, 0), (0, 2)),
)
_TURNING = (
    ((1, 0), (1, 1), (0, 2), (0, 0), (0, 1), (1, 2)),
    ((1, 0), (1, 1), (0, 0), (0, 2), (0, 1), (1, 2)),
)


def _lay_block(
    season: Array, first: int, ours: Array, theirs: Array, rounds: tuple[tuple[int, int], ...]
) -> None:
    for round_, (we_host, turn) in enumerate(rounds, start=first):
        opponents = theirs[(turn - np.arange(3)) % 3]
        _lay_games(season, round_, *((ours, opponents) if we_host else (opponents, ours)))


def _lay_staggered(season: Array, first: int, ours: Array, theirs: Array) -> None:
    """Lay a block whose streaks are a round apart, so that they can go on into one of four."""
    a, b = np.indices((3, 3))
    _lay_games(season, first + a + b, ours[a], theirs[b])
    _lay_games(season, first + (a + b + 3) % 6, theirs[b], ours[a])


def _lay_games(season: Array, rounds: Array | int, hosts: Array, guests: Array) -> None:
    season[hosts, rounds] = guests + 1
    season[guests, rounds] = -hosts - 1
