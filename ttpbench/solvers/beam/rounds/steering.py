"""Beams over whole rounds, each under a guide of its own.

A fresh beam's guide has a random temperature and random prices. To rebuild a season, the guide is
*pulled* towards it: the games to come are cheaper if they are that season's. Those already played
cost only their travel, so the beam leaves the season wherever it can find a way back.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ttpbench.compiled.vectors import LANES
from ttpbench.model import Array, Instance, Schedule
from ttpbench.parallel.machine import require_memory
from ttpbench.solvers.beam.guide import least_travel_of
from ttpbench.solvers.beam.kind import Attempt, Found, some_width
from ttpbench.solvers.beam.rounds.beam import Beam, bytes_per_member
from ttpbench.solvers.beam.rounds.games import (
    MOST_FREE_TEAMS,
    Games,
    games_among,
    games_played,
    rounds_chosen,
    season_of,
)
from ttpbench.solvers.beam.rounds.guide import guide_bytes, new_guide, usable_ticks
from ttpbench.solvers.beam.rounds.region import Region, region_around, whole_region
from ttpbench.solvers.beam.rounds.values import fill_values
from ttpbench.solvers.tree.symmetry import find_symmetries

# In mean distances.
_PULLED_TEMPERATURES = 0.08, 0.22
_FIRST_TEMPERATURE = 0.17, 0.25  # classic, and mirrored
_FRESH_TEMPERATURES = 0.09, 0.5
_PULLS = 0.04, 0.5
_PRICE_PER_NOISE = 35  # the greatest standard deviation, for each unit of the option

_TEMPERATURE_STEP = 0.35  # the standard deviation of its logarithm
_MOST_TEAMS_FOR_WIDTH = 10
_RADII = range(2, 7)
_TABLE_BYTES_PER_NODE = 400  # take as long to fill as a member takes
_NARROWEST_REBUILD = 600
_NARROWEST_FRESH = 10_000
_ROUNDS_OF_MEETINGS = 6


class _Steering(NamedTuple):
    """What one beam may play, and what its guide favours."""

    games: Games
    region: Region
    temperature: float
    prices: Array
    first_guests: Array
    symmetries: Array | None


@dataclass(frozen=True)
class RoundBeams:
    instance: Instance
    noise: float
    memory: float  # for one beam and its guide
    first_guests: int = 1  # how many a fresh mirrored guide tells apart, with the stand-in
    temperature: float | None = None  # near which fresh beams draw theirs
    key: str = ""

    @property
    def nodes_per_width(self) -> int:
        return rounds_chosen(self.instance)

    @cached_property
    def fresh_guide_bytes(self) -> float:
        if self.instance.n > MOST_FREE_TEAMS:
            return np.inf
        return guide_bytes(self.instance, whole_region(self.instance), self.first_guests)

    @property
    def bytes_per_member(self) -> int:
        return bytes_per_member(min(self.instance.n, MOST_FREE_TEAMS), self.nodes_per_width)

    @property
    def widest(self) -> int:
        return int((self.memory - self._room_for_a_guide) / self.bytes_per_member)

    @property
    def narrowest_fresh(self) -> float:
        # Narrow mirrored beams often die out, and in a small league wide ones miss little.
        if self.instance.rules.mirrored or self.instance.n <= _MOST_TEAMS_FOR_WIDTH:
            return np.inf
        as_costly_as_its_guide = (
            self.fresh_guide_bytes / _TABLE_BYTES_PER_NODE / self.nodes_per_width
        )
        return max(_NARROWEST_FRESH, as_costly_as_its_guide)

    @property
    def _room_for_a_guide(self) -> float:
        return min(self.fresh_guide_bytes, self.memory / 2)

    def lower_bound(self, _poll: Callable[[], None]) -> int:
        return least_travel_of(self.instance) if self.instance.n <= MOST_FREE_TEAMS else 0

    def attempt(
        self,
        found: Found | None,
        width: int,
        generator: np.random.Generator,
        poll: Callable[[], None],
    ) -> Attempt:
        if found is None:
            steering = self._some_fresh_steering(generator)
            alike = replace(self, temperature=steering.temperature)
            return Attempt(*self._run_beam(steering, width, poll), alike)
        steps = 1 + int(np.log2(max(1, width / _NARROWEST_REBUILD)) / 2)
        width = some_width(width, steps, generator)
        steering = self._some_steering_towards(found.schedule, width, generator)
        return Attempt(*self._run_beam(steering, width, poll), self)

    def _run_beam(
        self, steering: _Steering, width: int, poll: Callable[[], None]
    ) -> tuple[Found | None, int]:
        """Build the guide and run the beam. Return its shortest season, and the nodes."""
        instance = self.instance
        table_bytes = guide_bytes(instance, steering.region, steering.first_guests.shape[1])
        require_memory(table_bytes + width * self.bytes_per_member, "the beam and its tables")
        guide = new_guide(instance, steering.games, steering.region, steering.first_guests)
        unit = max(1, usable_ticks(instance).sum() / (instance.n * (instance.n - 1)))
        fill_values(guide, unit * steering.temperature, unit * steering.prices, poll)
        beam = Beam(guide, width, poll, steering.symmetries)
        seasons = [season_of(instance, steering.games, words) for words in beam.seasons()]
        finds = [Found(_travel(instance, season), season) for season in seasons]
        best = min(finds, key=lambda find: find.distance, default=None)
        return best, beam.nodes + table_bytes // _TABLE_BYTES_PER_NODE

    def _some_fresh_steering(self, generator: np.random.Generator) -> _Steering:
        instance = self.instance
        games = games_among(instance, np.arange(instance.n), None)
        return _Steering(
            games,
            region=whole_region(instance),
            temperature=self._some_temperature(generator),
            prices=_venue_prices(games, _PRICE_PER_NOISE * self.noise, generator),
            first_guests=(games.free[:, None] + np.arange(self.first_guests)) % instance.n,
            symmetries=_symmetries_of(instance),
        )

    def _some_steering_towards(
        self, season: Schedule, width: int, generator: np.random.Generator
    ) -> _Steering:
        instance = self.instance
        backwards = instance.symmetric and generator.random() < 0.5
        given = season.opponents[:, :: -1 if backwards else 1]
        games = games_among(instance, _free_teams(instance, given, generator), given)
        return _Steering(
            games,
            region=self._some_region_around(games, width, generator),
            temperature=generator.uniform(*_PULLED_TEMPERATURES),
            prices=_pull(games, given, generator),
            first_guests=np.column_stack([games.free, games_played(games)["return_venue"][:, 0]]),
            symmetries=None,
        )

    def _some_temperature(self, generator: np.random.Generator) -> float:
        usual = self.temperature or _FIRST_TEMPERATURE[self.instance.rules.mirrored]
        drawn = usual * generator.lognormal(0, _TEMPERATURE_STEP)
        return float(np.clip(drawn, *_FRESH_TEMPERATURES))

    def _some_region_around(
        self, games: Games, width: int, generator: np.random.Generator
    ) -> Region:
        """Draw one of those whose values take no longer than the beam, or else the smallest."""
        most = min(_TABLE_BYTES_PER_NODE * width * self.nodes_per_width, self._room_for_a_guide)
        # The sets of a mirrored round are all of one size, so their differences are even.
        radii = _RADII[:: 1 + self.instance.rules.mirrored]
        smallest, *others = (region_around(games, radius) for radius in radii)
        regions = [smallest, *(one for one in others if guide_bytes(self.instance, one, 2) <= most)]
        return regions[generator.integers(len(regions))]


@lru_cache(maxsize=1)
def _symmetries_of(instance: Instance) -> Array:
    return find_symmetries(instance.ticks)


def _venue_prices(games: Games, most_spread: float, generator: np.random.Generator) -> Array:
    """Draw a price for each round and venue, which the guest pays to the host."""
    meanings = games.meanings[:, 1:]
    n, rounds, _ = meanings.shape
    prices = generator.normal(0, generator.uniform(0, most_spread), (rounds, n))
    paid = prices[np.arange(rounds)[:, None], meanings["venue"]]
    return np.where(meanings["at_home"], -paid, paid)


def _pull(games: Games, given: Array, generator: np.random.Generator) -> Array:
    """Draw a reward for each given game, and a price for each team that would change its side."""
    strength = np.exp(generator.uniform(*np.log(_PULLS)))
    for_the_game = generator.random()
    same_game = np.arange(LANES) == games.played[..., None]
    meanings = games.meanings[:, 1:]
    rounds = np.arange(meanings.shape[1])[:, None]
    host = meanings["venue"]
    guest = meanings["return_venue"]  # which a classic host does not know, and has for itself
    changes = 1 * (given[host, rounds] < 0) + ((given[guest, rounds] > 0) & (guest != host))
    return np.asarray(strength * ((1 - for_the_game) * changes - for_the_game * same_game))


def _free_teams(instance: Instance, given: Array, generator: np.random.Generator) -> Array:
    """Choose teams that are near each other, or that meet each other in a few rounds."""
    n = instance.n
    chosen = [int(generator.integers(n))]
    ties = generator.random((n, n))
    if generator.random() < 0.5:
        ties -= instance.ticks * (1 + ties / 3)
    else:
        first = generator.integers(instance.rounds)
        ties[np.arange(n)[:, None], abs(given[:, first : first + _ROUNDS_OF_MEETINGS]) - 1] += n
    while len(chosen) < min(n, MOST_FREE_TEAMS):
        to_chosen = ties[chosen].sum(axis=0)
        to_chosen[chosen] = -np.inf
        chosen.append(int(to_chosen.argmax()))
    return np.array(chosen)


def _travel(instance: Instance, season: Schedule) -> int:
    home = np.arange(instance.n)[:, None]
    venues = np.where(season.opponents > 0, home, -season.opponents - 1)
    return int(instance.ticks[np.hstack([home, venues]), np.hstack([venues, home])].sum())
