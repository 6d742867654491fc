"""Each team's least travel left, if it could take its home games whenever it liked.

Travel is held in 32 bits, as ticks times a power of two. Where that is below 1 the legs are rounded
down, so the guide stays a lower bound.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ttpbench.bounds.arithmetic import longest_conceivable
from ttpbench.heuristics.beam.surcharges import NEVER, surcharges_for
from ttpbench.model.instance import Array, Instance, streak_limit
from ttpbench.runtime.bits import lowest_bit, unsigned
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.memory import require_memory

_MASKS_PER_SLICE = 1 << 14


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
        fields = ("guide", self.instance.ticks.tolist(), self.instance.rules)
        return hashlib.sha256(repr(fields).encode()).hexdigest()

    @property
    def scale(self) -> Fraction:
        return Fraction(2) ** (28 - longest_conceivable(self.instance).bit_length())

    @property
    def shape(self) -> tuple[int, int, int, int]:
        n = self.instance.n
        return n, 1 << (n - 1), streak_limit(self.instance), n

    @property
    def bytes(self) -> int:
        return 4 * math.prod(self.shape)

    def build_tables(self, poll: Callable[[], None]) -> Guide:
        require_memory(self.bytes, "the beam's tables")
        legs = self.instance.ticks * self.scale.numerator // self.scale.denominator
        after = np.empty(self.shape, np.int32)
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
