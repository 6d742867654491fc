"""Each team's least travel left, if it could take its home games whenever it liked.

Travel is held in 32 bits, as ticks times a power of two. Where that is below 1 the legs are rounded
down, so the guide stays a lower bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttpbench.bounds import longest_conceivable
from ttpbench.compiled import inlined, kernel, unsigned
from ttpbench.compiled.bits import lowest_bit
from ttpbench.model import Array, Instance, streak_limit
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import tables_key

_MASKS_PER_SLICE = 1 << 14

NEVER = 1 << 29  # above every season, and three of them still fit in 32 bits
HOSTING, TRAVELLING = range(2)

# In typical legs of the team.
PER_SPLIT_TRIP = 0.6
_FOR_NO_SPARE_ROOM = 1.0
_RELIEF_PER_SPARE_GAME = 0.65


class Guide(NamedTuple):
    """`after[team, venues to visit, games into this trip, next venue]` leaves out the leg there."""

    legs: Array
    after: Array
    surcharges: Array
    no_repeat: bool


@dataclass(frozen=True, eq=False)
class GuideRecipe:
    instance: Instance

    @cached_property
    def key(self) -> str:
        return tables_key("guide", self.instance.ticks, self.instance.rules)

    @property
    def scale(self) -> Fraction:
        return Fraction(2) ** (28 - longest_conceivable(self.instance).bit_length())

    @property
    def legs(self) -> Array:
        return self.instance.ticks * self.scale.numerator // self.scale.denominator

    @property
    def shape(self) -> tuple[int, int, int, int]:
        n = self.instance.n
        return n, 1 << (n - 1), streak_limit(self.instance), n

    @property
    def bytes(self) -> int:
        return 4 * math.prod(self.shape)

    def build_tables(self, poll: Callable[[], None]) -> Guide:
        require_memory(self.bytes, "the beam's tables")
        legs, after = self.legs, np.empty(self.shape, np.int32)
        surcharges = surcharges_for(legs, streak_limit(self.instance))
        guide = Guide(legs.astype(np.int32), after, surcharges, self.instance.rules.no_repeat)
        teams, masks = self.shape[:2]
        for team in range(teams):
            for start in range(0, masks, _MASKS_PER_SLICE):
                poll()
                _fill(guide, team, start, min(start + _MASKS_PER_SLICE, masks))
        return guide


def least_travel(guide: Guide) -> int:
    """The independent lower bound, in the guide's unit."""
    teams = np.arange(len(guide.legs))
    return int(guide.after[teams, -1, 0, teams].sum())


@inlined
def mask_index(to_visit: int, team: int) -> int:
    """A set of venues, with the gap at the team's own closed up."""
    below = (1 << team) - 1
    return unsigned(to_visit & below | to_visit >> 1 & ~below)


@kernel
def _fill(guide: Guide, team: int, start: int, stop: int) -> None:
    legs, after = guide.legs, guide.after[team]
    _, limit, n = after.shape
    for mask in range(start, stop):
        rows, from_home = after[mask], NEVER if mask else 0
        for games in range(limit):
            for venue in range(n):
                rows[games, venue] = NEVER
        choices = mask
        while choices:
            position = lowest_bit(choices)
            choices &= choices - 1
            venue, rest = position + (position >= team), after[mask ^ 1 << position]
            rows[limit - 1, venue] = legs[venue, team] + rest[0, team]
            for games in range(limit - 1):
                rows[games, venue] = least_sum(legs[venue], rest[games + 1])
            from_home = min(from_home, legs[team, venue] + rows[0, venue])
        for games in range(limit):
            rows[games, team] = from_home


@inlined
def least_sum(first: Array, second: Array) -> int:
    least = np.int32(NEVER)
    for place in range(len(first)):
        least = min(least, np.int32(first[place] + second[place]))
    return least  # type: ignore[return-value]


def surcharges_for(legs: Array, limit: int) -> Array:
    """A guess at what a team's home games will cost it later, which the guide's tables do not see.

    Home games must fit into the stands between trips. A team that keeps its early stands short pays
    nothing then, but must later split trips to make more stands, and can give way to nobody. The
    weights come from narrow beams on 12 to 16 teams. They steer the beam, and prove nothing.

    It is indexed by [team, side of the next game, homes left, aways left, streak on that side so
    far], and is NEVER if the games could then not be arranged at all.
    """
    n = len(legs)
    homes, aways, streak = np.indices((n, n, limit + 1))
    streak_room = limit - streak - 1

    def fewest_trips(venues: Array) -> Array:
        return -(-np.maximum(venues, 0) // limit)

    def fits(same: Array, other: Array) -> Array:
        alternates = (same <= streak_room + limit * other) & (other <= limit * (same + 1))
        return (same >= 0) & (streak_room >= 0) & alternates

    possible = np.array([fits(homes - 1, aways), fits(aways - 1, homes)])
    spare_room = np.array(
        [
            streak_room + limit * fewest_trips(aways) - (homes - 1),
            limit * (1 + fewest_trips(aways - 1 - streak_room)) - homes,
        ]
    )
    season_left = np.maximum(homes + aways - 1, 0) / (2 * n - 2)
    rigidity = _RELIEF_PER_SPARE_GAME ** np.maximum(spare_room, 0) * np.sqrt(season_left)
    in_legs = PER_SPLIT_TRIP * fewest_trips(-spare_room) + _FOR_NO_SPARE_ROOM * rigidity
    return np.where(possible, np.multiply.outer(typical_legs(legs), in_legs), NEVER).astype(
        np.int32
    )


def typical_legs(legs: Array) -> Array:
    return np.asarray(np.sort(legs, axis=1)[:, 1 : len(legs) // 2 + 1].mean(axis=1))
