"""All ways to pair a round, as a graph on the sets of teams that are still unpaired.

The first unpaired team always plays next, which leaves few sets: 89 for 10 teams, 1,597 for 16.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.exact.games import game_move
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import inlined

# A step is one game, with the set that it leaves and the first of the steps out of that set.
_STEP = np.dtype([(field, np.uint16) for field in ("move", "rest", "onward")])

NOBODY = 0  # the empty set


class Pairings(NamedTuple):
    """Sets are numbered from the smallest up. Their steps are listed in the same order."""

    steps: Array  # in twos: a meeting at the first team's venue, then at the other's
    sets: Array  # [games], how many sets need no more than that many games


@inlined
def steps_out_of(teams: int) -> int:
    return 2 * (teams - 1)


def pairings_of(n: int) -> Pairings:
    by_size = [[tuple(range(n))]]
    while by_size[0][0]:
        rests = {_without(teams, other) for teams in by_size[0] for other in teams[1:]}
        by_size.insert(0, sorted(rests))

    steps: list[tuple[int, int, int]] = []
    places: dict[tuple[int, ...], tuple[int, int]] = {}
    for teams in (teams for alike in by_size for teams in alike):
        places[teams] = len(places), len(steps)
        for other in teams[1:]:
            for host, guest in ((teams[0], other), (other, teams[0])):
                steps.append((game_move(host, guest), *places[_without(teams, other)]))
    return Pairings(np.array(steps, _STEP), np.cumsum([len(alike) for alike in by_size]))


def _without(teams: tuple[int, ...], other: int) -> tuple[int, ...]:
    return tuple(team for team in teams[1:] if team != other)
