"""The swap rule, against a trial of every set of guests."""

import numba
import numpy as np
import pytest

from tests import naive
from tests.leagues import random_league
from ttpbench.solvers.branch_bound.pairings import Tables
from ttpbench.solvers.branch_bound.seasons import new_seasons
from ttpbench.solvers.branch_bound.swaps import has_better_swap
from ttpbench.solvers.tree.symmetry import find_symmetries


@numba.njit
def is_cut(tables, seasons, rounds):
    return has_better_swap(tables, seasons, rounds, 0)


def rounds_with_cycles(n, played, random):
    """Legal first rounds, in which the two before the last often have the same guests."""
    rounds = []
    while len(rounds) < played:
        teams = random.permutation(n).tolist()
        hosts, guests = teams[::2], teams[1::2]
        if len(rounds) == played - 2:
            hosts, guests = map(list, zip(*random.permutation(rounds[-1]).tolist(), strict=True))
            if random.random() < 0.5:
                hosts[0], guests[0] = guests[0], hosts[0]
            guests = random.permutation(guests).tolist()
        games = list(zip(hosts, guests, strict=True))
        met = [game for games in rounds for game in games]
        met += [game[::-1] for games in rounds[-1:] for game in games]
        rounds = rounds[:-1] if set(games) & set(met) else [*rounds, games]
    return rounds


@pytest.mark.kernel
@pytest.mark.parametrize("kind", ["planar", "asymmetric", "zeros", "circulant"])
@pytest.mark.parametrize("n", [6, 12, 16])
def test_the_swap_rule_cuts_just_what_some_guests_can_better(kind, n):
    ticks, random = random_league(kind, n, 0).ticks.copy(), np.random.default_rng(n)
    tables = Tables(None, None, ticks, find_symmetries(ticks), swaps=True)
    seasons, verdicts = new_seasons(n, n, 1), set()
    for played in [3, 4, 5] * 30:
        rounds = rounds_with_cycles(n, played, random)
        for number, games in enumerate(rounds):
            word = sum((host ^ guest) << 4 * guest for host, guest in games)
            seasons.words.view(np.uint64)[number] = word
        better = naive.better_swaps(ticks.tolist(), rounds, played, not len(tables.symmetries))
        verdicts.add(verdict := is_cut(tables, seasons, played))
        assert verdict == any(better)
    assert verdicts == {True, False}
