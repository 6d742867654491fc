"""`--method anneal`: a walk for each worker, cooled by the clock."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ttpbench.heuristics.anneal.kernel import WALK, walk
from ttpbench.heuristics.anneal.params import AnnealParams
from ttpbench.heuristics.moves import as_schedule, load_plan, new_plan
from ttpbench.heuristics.relay import Effort, ensure_schedule, relay, task_seeds
from ttpbench.model.instance import Array, Instance
from ttpbench.runtime.notices import StopNotice
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.randomness import random_state
from ttpbench.runtime.run import Run

# In mean distances. A hot walk forgets its start, and a cold one keeps its outline.
_COLD = 0.14, 0.035
_HOT_AT_TEN_TEAMS = 0.55, 0.18
_MOST_TEAMS_FOR_HEAT = 14
_COOLING_SECONDS_AT_TEN_TEAMS = 10
_LOST_PENALTY = 5  # a walk that has not mended its faults at this price will not

_SHORTEST_SLICE, _FEWEST_SLICES = 0.1, 40
_MOVES_PER_CALL = 1 << 15


class _Walker(NamedTuple):
    round_of: Array
    faults: int
    penalty: float
    last_valid: Array


class Cooling:
    """It is `refining` if the run's schedule is a good one, which is not to be forgotten."""

    def __init__(
        self, run: Run, pool: Pool, params: AnnealParams, seed: int, until: float, refining: bool
    ) -> None:
        self._run, self._pool, self._until = run, pool, until
        self._seeds, self._started = task_seeds(seed), run.seconds
        self._walkers: dict[int, tuple[int, _Walker]] = {}  # with the cooling that each is in
        instance, n = run.instance, run.instance.n
        self._unit = max(instance.ticks.sum() / (n * (n - 1)), 1)
        hot = not refining and (n <= _MOST_TEAMS_FOR_HEAT or instance.rules.mirrored)
        first, last = np.multiply(_HOT_AT_TEN_TEAMS, min(1, 10 / n)) if hot else _COLD
        self._first = params.start_temperature or max(first, params.end_temperature or 0)
        self._last = params.end_temperature or self._first * last / first
        enough = max(_COOLING_SECONDS_AT_TEN_TEAMS * (n / 10) ** 6, 1)
        seconds = max(until - self._started, 1e-6)
        self._cooling_seconds = seconds / max(1, round(seconds / enough))

    def search(self) -> None:
        if ensure_schedule(self._run, next(self._seeds)):
            self._run.activity = "annealing"
            relay(self._run, self._pool, self, self._until)

    def next_task(self, lane: int) -> tuple[Callable[..., Effort], tuple[Any, ...]]:
        run = self._run
        cooling, share = divmod((run.seconds - self._started) / self._cooling_seconds, 1)
        if lane not in self._walkers or self._walkers[lane][0] != cooling:
            self._walkers[lane] = int(cooling), self._from_best()
        temperature = self._unit * self._first * (self._last / self._first) ** share
        usual = max(self._pool.slice_seconds, _SHORTEST_SLICE)
        seconds = min(usual, self._cooling_seconds / _FEWEST_SLICES)
        return _walk_task, (
            run.instance,
            self._walkers[lane][1],
            temperature,
            run.distance,
            seconds,
            next(self._seeds),
        )

    def learn(self, lane: int, effort: Effort) -> None:
        walker: _Walker = effort.state
        if walker.faults and walker.penalty > _LOST_PENALTY * self._unit * max(1, self._first):
            walker = _Walker(walker.last_valid, 0, 2 * self._unit, walker.last_valid)
        self._walkers[lane] = self._walkers[lane][0], walker

    def _from_best(self) -> _Walker:
        assert self._run.schedule
        round_of = np.zeros((self._run.instance.n,) * 2, np.uint8)
        for round_, host, guest in self._run.schedule.games():
            round_of[host, guest] = round_ + 1
        return _Walker(round_of, 0, self._unit, round_of)


def _walk_task(
    channel: str,
    instance: Instance,
    walker: _Walker,
    temperature: float,
    to_beat: int,
    seconds: float,
    seed: int,
) -> Effort:
    cpu_started, deadline = time.thread_time(), time.perf_counter() + seconds
    plan, best, last_valid = new_plan(instance), walker.round_of.copy(), walker.last_valid
    state = np.array([(load_plan(plan, best), walker.faults, to_beat, walker.penalty)], WALK)
    random, stop, moves = random_state(seed), StopNotice(channel), 0
    while not moves or (time.perf_counter() < deadline and not stop.is_set()):
        walk(
            plan, state, best, _MOVES_PER_CALL, float(temperature), instance.rules.mirrored, random
        )
        moves += _MOVES_PER_CALL
        if not state[0]["faults"]:
            last_valid = plan.round_of.copy()
    _, faults, distance, penalty = state[0].tolist()
    schedule = as_schedule(best) if distance < to_beat else None
    walker = _Walker(plan.round_of, faults, penalty, last_valid)
    return Effort(schedule, moves, time.thread_time() - cpu_started, walker)
