"""An ant with its own tabu search and its own random numbers, run in slices."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import kernel
from ttpbench.compiled.randomness import draw_below, random_state
from ttpbench.model import Array, Instance
from ttpbench.solvers.aco import AcoParams
from ttpbench.solvers.aco import ant as ants
from ttpbench.solvers.aco.tabu import new_tabu, run_tabu, start_tabu
from ttpbench.solvers.hooks import UsersFunction
from ttpbench.solvers.local_search.compact.plan import load_plan, new_plan

_NO_TRAIL = np.zeros((0, 0, 0))


class Tour(NamedTuple):
    """A valid season, as each game's round by [host, guest], and its distance in ticks."""

    round_of: Array
    distance: int


@kernel
def write_opponents(round_of: Array, opponents: Array) -> None:
    """Write a tour's season as a `Schedule` holds it."""
    for host in range(len(round_of)):
        for guest in range(len(round_of)):
            if host != guest:
                round_ = np.int64(round_of[host, guest]) - 1
                opponents[host, round_] = guest + 1
                opponents[guest, round_] = -host - 1


class NoSeason(Exception):
    """Safe backjumping has ruled out every season."""


class ImprovingAnt:
    """Builds seasons and improves them. Its random numbers depend on the seed and its index."""

    def __init__(
        self,
        instance: Instance,
        params: AcoParams,
        seed: int,
        index: int,
        heuristic: UsersFunction | None,
    ) -> None:
        self._n = n = instance.n
        self._number = index if params.ants == n else None
        self._random = random_state(seed, index)
        self._ant = ants.new_ant(instance, params)
        self._unguided = self._ant._replace(settings=self._ant.settings._replace(alpha=0.0))
        if heuristic:
            hook, self._held_for_hook = heuristic.new_hook(instance)
            self._ant = self._ant._replace(hook=hook)
        self._plan = new_plan(instance)
        self._tabu = new_tabu(n, params.tabu_tenure or 3 * n // 4)
        given = params.tabu_iterations
        self._iterations = 5 * n * (n - 1) if given is None else given

    @property
    def backjumps(self) -> int:
        """Those of its latest season."""
        return int(self._ant.status[0]["backjumps"])

    @property
    def restarts(self) -> int:
        """Those of its latest season."""
        return int(self._ant.status[0]["restarts"])

    def build(
        self,
        trail: Array,
        stopped: Callable[[], bool],
        greed: float | None = None,
        most_guided_restarts: float = np.inf,
    ) -> Tour | None:
        """Build a season, unless it is stopped. After so many restarts it chooses at random."""
        ant = self._ant
        random = self._random
        if greed is not None:
            ant = ant._replace(settings=ant.settings._replace(greed=greed))
        ants.start_ant(ant, draw_below(random, self._n) if self._number is None else self._number)
        while (outcome := ants.advance_ant(ant, trail, random, ants.STEPS_PER_CALL)) == ants.PAUSED:
            if stopped():
                return None
            if self.restarts > most_guided_restarts:
                ant = self._unguided
                trail = _NO_TRAIL
        if outcome != ants.BUILT:
            raise NoSeason
        return self.tour_of(ant.round_of.copy())

    def improve(self, tour: Tour, stopped: Callable[[], bool]) -> Tour:
        """Run the tabu search. If stopped, it returns as far as it has got."""
        start_tabu(self._tabu, self._plan, tour.round_of)
        left = self._iterations
        per_call = 1 + 1_000_000 // self._n**3
        while left > 0 and not stopped():
            run_tabu(self._tabu, self._plan, min(left, per_call), self._random)
            left -= per_call
        return Tour(self._tabu.best_round_of.copy(), int(self._tabu.status[0]["best"]))

    def tour_of(self, round_of: Array) -> Tour:
        return Tour(round_of, load_plan(self._plan, round_of))
