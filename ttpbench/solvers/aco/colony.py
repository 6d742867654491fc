"""AFC-TTP, the thesis's ant colony: cycles of construction, tabu search and reinforcement."""

import threading
import time
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from ttpbench.compiled.randomness import draw_below, random_state
from ttpbench.model import Array, Instance, in_user_unit
from ttpbench.model.schedule import schedule_of
from ttpbench.parallel import Pool
from ttpbench.parallel.tasks import PATIENT, hand_out
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.aco import AcoParams
from ttpbench.solvers.aco import ant as ants
from ttpbench.solvers.aco.tabu import new_tabu, run_tabu, start_tabu
from ttpbench.solvers.base import Search
from ttpbench.solvers.local_search.compact.plan import new_plan
from ttpbench.solvers.run import Run


class Tour(NamedTuple):
    """What an ant brings back."""

    ant: int
    distance: int
    round_of: Array
    backjumps: int
    restarts: int
    cpu_seconds: float


class NoSeason(Exception):
    """Safe backjumping has ruled out every season."""


class ImprovingAnt:
    """An ant with its own local search. Its random numbers depend on the seed and its index."""

    def __init__(self, instance: Instance, params: AcoParams, seed: int, index: int) -> None:
        self._n = n = instance.n
        self._index = index
        self._has_own_number = params.ants == n
        self._random = random_state(seed, index)
        self._ant = ants.new_ant(instance, params)
        self._plan = new_plan(instance)
        self._tabu = new_tabu(n, params.tabu_tenure or 3 * n // 4)
        given = params.tabu_iterations
        self._iterations = 5 * n * (n - 1) if given is None else given

    def build_and_improve(self, trail: Array, stop: threading.Event) -> Tour | None:
        """Build a season and improve it. If stopped, it returns as far as it has got."""
        started = time.thread_time()
        ant = self._ant
        random = self._random
        ants.start_ant(ant, self._index if self._has_own_number else draw_below(random, self._n))
        while (outcome := ants.advance_ant(ant, trail, random, ants.STEPS_PER_CALL)) == ants.PAUSED:
            if stop.is_set():
                return None
        if outcome != ants.BUILT:
            raise NoSeason

        start_tabu(self._tabu, self._plan, ant.round_of)
        left = self._iterations
        per_call = 1 + 1_000_000 // self._n**3
        while left > 0 and not stop.is_set():
            run_tabu(self._tabu, self._plan, min(left, per_call), random)
            left -= per_call
        distance = int(self._tabu.status[0]["best"])
        round_of = self._tabu.best_round_of.copy()
        backjumps = int(ant.status[0]["backjumps"])
        restarts = int(ant.status[0]["restarts"])
        cpu_seconds = time.thread_time() - started
        return Tour(self._index, distance, round_of, backjumps, restarts, cpu_seconds)


def solve(search: Search) -> None:
    Colony(search.run, search.pool, search.params, search.seed).search()


class Colony:
    def __init__(self, run: Run, pool: Pool, params: AcoParams, seed: int) -> None:
        instance = run.instance
        self._run = run
        self._pool = pool
        self._params = params
        self._ants = [ImprovingAnt(instance, params, seed, index) for index in range(params.ants)]
        self._pheromone = Pheromone(instance.n, params)
        self._patience = params.reinitialise_after or 20 * instance.n
        self._global_best: Tour | None = None
        self._restart_best: Tour | None = None
        self._improved_at = 0
        self._reinitialised_at: int | None = None
        run.details |= {"pheromone": self._pheromone.levels, "cycles": 0}

    def search(self) -> None:
        cycles = self._params.cycles
        try:
            for cycle in count(1) if cycles is None else range(1, cycles + 1):
                self._run.activity = f"cycle {cycle:,}"
                self._learn(cycle, self._run_cycle())
        except NoSeason:
            self._run.infeasible = True

    def _run_cycle(self) -> list[Tour]:
        """A task takes ants until none is left, as one ant can be too little work to hand out."""
        run = self._run
        trail = self._pheromone.trail()
        waiting = iter(self._ants)

        def send_ants(channel: str) -> list[Tour]:
            stop = StopNotice(channel)
            sent = takewhile(lambda _ant: not stop.is_set(), waiting)
            return [tour for ant in sent if (tour := ant.build_and_improve(trail, stop))]

        tasks = [send_ants] * min(self._pool.slots, self._params.ants)
        tours = list[Tour]()
        try:
            hand_out(self._pool, run, tasks, tours.extend, patience=PATIENT)
        finally:  # even a stopped cycle may hold the best season
            tours.sort(key=lambda tour: tour.ant)
            for tour in tours:
                run.count(1, tour.cpu_seconds)
                if run.distance is None or tour.distance < run.distance:
                    run.offer(schedule_of(tour.round_of), tour.distance, record=False)
        return tours

    def _learn(self, cycle: int, tours: list[Tour]) -> None:
        cycle_best = min(tours, key=lambda tour: tour.distance)
        similarity = _similarity(cycle_best, self._global_best) if self._global_best else None
        if self._global_best is None or cycle_best.distance < self._global_best.distance:
            self._global_best = cycle_best
            self._improved_at = cycle
        if self._restart_best is None or cycle_best.distance < self._restart_best.distance:
            self._restart_best = cycle_best

        elite = self._restart_best if self._follows_restart_best(cycle) else self._global_best
        teacher = cycle_best if cycle % 2 else elite
        self._pheromone.reinforce(teacher.round_of, teacher.distance, self._global_best.distance)
        stagnant = cycle - max(self._improved_at, self._reinitialised_at or 0) >= self._patience
        if stagnant:
            self._pheromone.reinitialise()
            self._restart_best = None
            self._reinitialised_at = cycle

        self._run.details["cycles"] = cycle
        self._run.record(
            cycle=cycle,
            iteration_best=in_user_unit(self._run.instance, cycle_best.distance),
            similarity=similarity,
            backjumps=sum(tour.backjumps for tour in tours),
            restarts=sum(tour.restarts for tour in tours),
            reinitialised=stagnant,
        )

    def _follows_restart_best(self, cycle: int) -> bool:
        """Whether the best ant since the last restart lays the pheromone (Section 5.1.3).

        Until the first reinitialisation the two best ants are the same.
        """
        if self._params.update_schedule == "RB/GB+IB":
            return cycle - (self._reinitialised_at or 0) <= self._patience / 2
        return self._params.update_schedule == "RB+IB"


def _similarity(tour: Tour, other: Tour) -> float:
    """The share of the games that two seasons play in the same round."""
    n = len(tour.round_of)
    return (np.count_nonzero(tour.round_of == other.round_of) - n) / (n * (n - 1))


class Pheromone:
    """The colony's memory, within the limits of MAX-MIN Ant System (Sections 3.1 and 4.1.2).

    `levels[home, away, round]` is τ. It is uniform until the first season sets its scale.
    """

    def __init__(self, n: int, params: AcoParams) -> None:
        self.levels = np.ones((n, n, 2 * n - 2))
        self._params = params
        self._highest: float | None = None

    def trail(self) -> Array:
        """τ^β by [round, home, away] and scaled to at most 1, for the ants. Empty if β is 0."""
        scaled = (self.levels / (self._highest or 1)).transpose(2, 0, 1) ** self._params.beta
        return np.ascontiguousarray(scaled if self._params.beta else scaled[:0])

    def reinforce(self, round_of: Array, distance: int, best_distance: int) -> None:
        """Lay pheromone on a season, given as each game's round (Equations 3.1 and 3.2)."""
        first_time = self._highest is None
        kept = self._params.rho
        self._highest = 1 / ((1 - kept) * max(best_distance, 1))
        if first_time:
            self.reinitialise()
        hosts, guests = np.nonzero(round_of)
        self.levels *= kept
        self.levels[hosts, guests, round_of[hosts, guests] - 1] += 1 / max(distance, 1)
        np.clip(self.levels, self._highest / (2 * len(round_of)), self._highest, out=self.levels)

    def reinitialise(self) -> None:
        self.levels[:] = self._highest
