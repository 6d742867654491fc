"""`--method aco`: the colony's loop, with its ants on as many threads as there are."""

import time
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from ttpbench.model import in_user_unit
from ttpbench.model.schedule import schedule_of
from ttpbench.parallel.tasks import PATIENT, hand_out
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.aco.colony import Colony
from ttpbench.solvers.aco.improving_ant import NoSeason, Tour
from ttpbench.solvers.base import Search


class _Return(NamedTuple):
    """What an ant brings back."""

    ant: int
    tour: Tour
    cpu_seconds: float


def solve(search: Search) -> None:
    _RunningColony(search).search()


class _RunningColony(Colony):
    def __init__(self, search: Search) -> None:
        super().__init__(search.instance, search.seed, search.params)
        self._run = search.run
        self._pool = search.pool
        self._run.details |= {"pheromone": self.pheromone, "cycles": 0}

    def search(self) -> None:
        cycles = self._params.cycles
        try:
            for cycle in count(1) if cycles is None else range(1, cycles + 1):
                self._run.activity = f"cycle {cycle:,}"
                self._learn_and_record(self._run_cycle())
        except NoSeason:
            self._run.infeasible = True

    def _run_cycle(self) -> list[Tour]:
        """A task takes ants until none is left, as one ant can be too little work to hand out."""
        run = self._run
        trail = self._pheromone.trail()
        waiting = enumerate(self._ants)

        def send_ants(channel: str) -> list[_Return]:
            stopped = StopNotice(channel).is_set
            returns = []
            for index, ant in takewhile(lambda _ant: not stopped(), waiting):
                started = time.thread_time()
                if built := ant.build(trail, stopped):
                    tour = ant.improve(built, stopped)
                    returns.append(_Return(index, tour, time.thread_time() - started))
            return returns

        tasks = [send_ants] * min(self._pool.slots, self._params.ants)
        returns = list[_Return]()
        try:
            hand_out(self._pool, run, tasks, returns.extend, patience=PATIENT)
        finally:  # even a stopped cycle may hold the best season
            returns.sort(key=lambda back: back.ant)
            for _, tour, cpu_seconds in returns:
                run.count(1, cpu_seconds)
                if run.distance is None or tour.distance < run.distance:
                    run.offer(schedule_of(tour.round_of), tour.distance, record=False)
        return [back.tour for back in returns]

    def _learn_and_record(self, tours: list[Tour]) -> None:
        cycle_best = min(tours, key=lambda tour: tour.distance)
        similarity = _similarity(cycle_best, self._global_best) if self._global_best else None
        self._learn(cycle_best)
        self._run.details["cycles"] = self.cycles
        self._run.record(
            cycle=self.cycles,
            iteration_best=in_user_unit(self._run.instance, cycle_best.distance),
            similarity=similarity,
            backjumps=sum(ant.backjumps for ant in self._ants),
            restarts=sum(ant.restarts for ant in self._ants),
            reinitialised=self.was_reset,
        )


def _similarity(tour: Tour, other: Tour) -> float:
    """The share of the games that two seasons play in the same round."""
    n = len(tour.round_of)
    return (np.count_nonzero(tour.round_of == other.round_of) - n) / (n * (n - 1))
