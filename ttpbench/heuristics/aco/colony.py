"""AFC-TTP, the thesis's ant colony: cycles of construction, tabu search and reinforcement."""

import threading
import time
from concurrent.futures import wait
from itertools import count
from typing import NamedTuple

import numpy as np

from ttpbench.heuristics.aco.ant import (
    BUILT,
    PAUSED,
    STEPS_PER_CALL,
    advance_ant,
    new_ant,
    start_ant,
)
from ttpbench.heuristics.aco.pheromone import Pheromone
from ttpbench.heuristics.moves import as_schedule, new_plan
from ttpbench.heuristics.params import AcoParams
from ttpbench.heuristics.tabu import new_tabu, run_tabu, start_tabu
from ttpbench.model.instance import Array, Instance, in_user_unit
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.randomness import random_below, random_state
from ttpbench.runtime.run import Run

_POLL_SECONDS = 0.05


class Tour(NamedTuple):
    """What an ant brings back."""

    distance: int
    round_of: Array
    backjumps: int
    restarts: int
    cpu_seconds: float


class NoSeason(Exception):
    """Safe backjumping has ruled out every season."""


class Forager:
    """An ant with its own local search. Its random numbers depend on the seed and its index."""

    def __init__(self, instance: Instance, params: AcoParams, seed: int, index: int) -> None:
        self._n = n = instance.n
        self._index, self._has_own_number = index, params.ants == n
        self._random = random_state(seed, index)
        self._ant, self._plan = new_ant(instance, params), new_plan(instance)
        self._tabu = new_tabu(n, params.tabu_tenure or 3 * n // 4)
        given = params.tabu_iterations
        self._iterations = 5 * n * (n - 1) if given is None else given

    def forage(self, trail: Array, stop: threading.Event) -> Tour | None:
        """Build a season and improve it. If stopped, it returns as far as it has got."""
        started, ant, random = time.thread_time(), self._ant, self._random
        start_ant(ant, self._index if self._has_own_number else random_below(random, self._n))
        while (outcome := advance_ant(ant, trail, random, STEPS_PER_CALL)) == PAUSED:
            if stop.is_set():
                return None
        if outcome != BUILT:
            raise NoSeason

        start_tabu(self._tabu, self._plan, ant.round_of)
        left, per_call = self._iterations, 1 + 1_000_000 // self._n**3
        while left > 0 and not stop.is_set():
            run_tabu(self._tabu, self._plan, min(left, per_call), random)
            left -= per_call
        return Tour(
            distance=int(self._tabu.status[0]["best"]),
            round_of=self._tabu.best_round_of.copy(),
            backjumps=int(ant.status[0]["backjumps"]),
            restarts=int(ant.status[0]["restarts"]),
            cpu_seconds=time.thread_time() - started,
        )


class Colony:
    def __init__(self, run: Run, pool: Pool, params: AcoParams, seed: int) -> None:
        instance = run.instance
        self._run, self._pool, self._params = run, pool, params
        self._foragers = [Forager(instance, params, seed, index) for index in range(params.ants)]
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
                self._learn(cycle, self._forage())
        except NoSeason:
            self._run.infeasible = True

    def _forage(self) -> list[Tour]:
        run, stop, trail = self._run, threading.Event(), self._pheromone.trail()
        run.poll()
        futures = [self._pool.submit(forager.forage, trail, stop) for forager in self._foragers]
        try:
            while wait(futures, _POLL_SECONDS).not_done:
                run.poll()
        finally:  # even a stopped cycle may hold the best season
            stop.set()
            tours = [tour for future in futures if (tour := future.result())]
            for tour in tours:
                run.nodes += 1
                run.other_cpu_seconds += tour.cpu_seconds
                if run.distance is None or tour.distance < run.distance:
                    run.offer(as_schedule(tour.round_of), claimed=tour.distance)
        return tours

    def _learn(self, cycle: int, tours: list[Tour]) -> None:
        cycle_best = min(tours, key=lambda tour: tour.distance)
        similarity = _similarity(cycle_best, self._global_best) if self._global_best else None
        if self._global_best is None or cycle_best.distance < self._global_best.distance:
            self._global_best, self._improved_at = cycle_best, cycle
        if self._restart_best is None or cycle_best.distance < self._restart_best.distance:
            self._restart_best = cycle_best

        elite = self._restart_best if self._follows_restart_best(cycle) else self._global_best
        teacher = cycle_best if cycle % 2 else elite
        self._pheromone.reinforce(teacher.round_of, teacher.distance, self._global_best.distance)
        stagnant = cycle - max(self._improved_at, self._reinitialised_at or 0) >= self._patience
        if stagnant:
            self._pheromone.reinitialise()
            self._restart_best, self._reinitialised_at = None, cycle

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
        """Section 5.1.3. Until the first reinitialisation the two best ants are the same."""
        if self._params.update_schedule == "RB/GB+IB":
            return cycle - (self._reinitialised_at or 0) <= self._patience / 2
        return self._params.update_schedule == "RB+IB"


def _similarity(tour: Tour, other: Tour) -> float:
    """The share of the games that two seasons play in the same round."""
    n = len(tour.round_of)
    return (np.count_nonzero(tour.round_of == other.round_of) - n) / (n * (n - 1))
