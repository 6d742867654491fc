"""Beams that add a game at a time.

To rebuild a season they keep its first rounds, or those of its reverse, and find the rest anew.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ttpbench.compiled.randomness import new_seed
from ttpbench.model import CLASSIC_RULES
from ttpbench.model.instance import rules_beyond
from ttpbench.model.rules import SINGLE_RULES
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import tables_for
from ttpbench.solvers.beam.beam import Beam, no_games
from ttpbench.solvers.beam.guide import GuideRecipe
from ttpbench.solvers.beam.kind import Attempt, Found, some_width
from ttpbench.solvers.beam.travel_left import NEVER

_CAUTION = (0.3, 1.1)
_CAUTION_IF_SOFT = (0.6, 1.2)  # each beam draws its own, so that they differ
_WIDTHS = 4
_MOST_ROUNDS_KEPT = 0.75
_REVERSIBLE = CLASSIC_RULES | SINGLE_RULES | {"rounds", "min_gap", "shared_venue", "home_on_bye"}


@dataclass(frozen=True)
class GameBeams:
    beam: type[Beam]
    recipe: GuideRecipe
    noise: float
    memory: float  # for one beam

    @property
    def key(self) -> str:
        return self.recipe.key

    @property
    def nodes_per_width(self) -> int:
        return self.recipe.instance.tournament.size

    @property
    def widest(self) -> int:
        return int(self.memory / self.beam.bytes_per_member(self.recipe.instance))

    @property
    def narrowest_fresh(self) -> float:
        return math.inf  # all share one guide

    def lower_bound(self, poll: Callable[[], None]) -> int:
        return self.recipe.as_bound(tables_for(self.recipe, poll).least_travel)

    def attempt(
        self,
        found: Found | None,
        width: int,
        generator: np.random.Generator,
        poll: Callable[[], None],
    ) -> Attempt:
        instance = self.recipe.instance
        opening = no_games(instance.n)
        ceiling = NEVER
        if found:
            reversible = instance.symmetric and not rules_beyond(instance, _REVERSIBLE)
            backwards = reversible and generator.random() < 0.5
            kept = generator.integers(1, int(_MOST_ROUNDS_KEPT * instance.rounds))
            opening = found.schedule.opponents[:, :: -1 if backwards else 1][:, :kept]
            # An equally long season is a new place to go on from.
            ceiling = int(found.distance * self.recipe.scale) + 1
            width = some_width(width, _WIDTHS, generator)
        else:
            require_memory(width * self.beam.bytes_per_member(instance), "the beam")
        guide = tables_for(self.recipe, poll)
        seed = new_seed(generator)
        caution = generator.uniform(*(_CAUTION_IF_SOFT if self.recipe.soft else _CAUTION))
        beam = self.beam(instance, guide, width, self.noise, seed, caution)
        schedule = beam.complete(opening, ceiling, poll)
        distance = math.ceil(beam.distance / self.recipe.scale)
        return Attempt(Found(distance, schedule) if schedule else None, beam.nodes, self)
