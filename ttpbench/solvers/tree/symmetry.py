"""Relabellings of the teams that leave every distance as it was.

Of the first rounds that they turn into one another, only the least is searched. Any part of the
group will do, as the least first round of an orbit passes the test of every element.
"""

from collections.abc import Iterator
from itertools import combinations, islice, product

import numpy as np

from ttpbench.compiled import subroutine
from ttpbench.model import Array
from ttpbench.solvers.tree.subproblems import host_and_guest

_MOST_SYMMETRIES = 500  # constant distances have n! of them
_MOST_STEPS = 20_000


def find_symmetries(ticks: Array) -> Array:
    """Permutations p, one a row, with d(p[i], p[j]) = d(i, j). The identity is left out."""
    n = len(ticks)
    swaps = []
    for first, second in combinations(range(n), 2):
        swap = list(range(n))
        swap[first] = second
        swap[second] = first
        swaps.append(tuple(swap))
    return among(ticks, [*swaps, *islice(_all_symmetries(ticks.tolist()), _MOST_SYMMETRIES)])


def among(ticks: Array, candidates: list[tuple[int, ...]]) -> Array:
    """Those of the candidates that are symmetries, each once."""
    n = len(ticks)
    others = [images for images in dict.fromkeys(candidates) if images != tuple(range(n))]
    kept = [images for images in others if (ticks[np.ix_(images, images)] == ticks).all()]
    return np.array(kept, dtype=np.int64).reshape(len(kept), n)


def _all_symmetries(ticks: list[list[int]]) -> Iterator[tuple[int, ...]]:
    n = len(ticks)
    lookalikes = [[t for t in range(n) if sorted(ticks[t]) == sorted(row)] for row in ticks]
    partial_maps: list[tuple[int, ...]] = [()]
    for _ in range(_MOST_STEPS):
        if not partial_maps:
            return
        images = partial_maps.pop()
        team = len(images)
        if team == n:
            yield images
            continue
        partial_maps += [
            (*images, image)
            for image in lookalikes[team]
            if image not in images
            and all(ticks[image][images[other]] == ticks[team][other] for other in range(team))
        ]


@subroutine
def is_least_first_round(path: Array, symmetries: Array, scratch: Array) -> bool:
    """Whether no symmetry maps the path's first round to a lesser one. Scratch is 2 by n."""
    n = symmetries.shape[1]
    for symmetry in range(len(symmetries)):
        for depth in range(n // 2):
            host, guest = host_and_guest(path[depth])
            scratch[0, host] = n + guest
            scratch[0, guest] = host
            host = symmetries[symmetry, host]
            guest = symmetries[symmetry, guest]
            scratch[1, host] = n + guest
            scratch[1, guest] = host
        team = 0
        while team < n - 1 and scratch[0, team] == scratch[1, team]:
            team += 1
        if scratch[1, team] < scratch[0, team]:
            return False
    return True


def first_created_rounds(
    ticks: Array, symmetries: Array, home_first: bool, by_distances: bool
) -> Array:
    """The thesis's Section 7.5.2: each first round that is no image of an earlier one.

    A round is a word with four bits a team, for its venue. The words are sorted.
    """
    teams = np.arange(len(ticks))
    venues = np.array([[at[t] for t in sorted(at)] for at in _rounds(teams.tolist(), home_first)])
    travel = (ticks[:, None, :] < ticks[:, :, None]).sum(axis=2)[teams, venues]  # as ranks
    images = [
        ((travel if by_distances else p[venues]) << 4 * p).sum(axis=1) for p in (teams, *symmetries)
    ]
    firsts = np.unique(np.min(images, axis=0), return_index=True)[1]
    return np.sort((venues[firsts] << 4 * teams).sum(axis=1))


def _rounds(teams: list[int], home_first: bool) -> Iterator[dict[int, int]]:
    """Each team's venue in every round of these teams, in the order of CIDA*'s search."""
    if not teams:
        yield {}
    for at_home, other in product((home_first, not home_first), teams[1:]):
        game = dict.fromkeys((teams[0], other), teams[0] if at_home else other)
        yield from (
            game | rest for rest in _rounds([t for t in teams if t not in game], home_first)
        )


@subroutine
def is_among(first_round: Array, words: Array) -> bool:
    word = 0
    for move in first_round:
        host, guest = host_and_guest(move)
        word |= host << 4 * host | host << 4 * guest
    return words[np.searchsorted(words[:-1], word)] == word
