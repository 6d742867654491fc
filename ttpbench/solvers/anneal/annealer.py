"""A random walk for each worker, whose temperature falls with the clock.

It walks over double round robins, and allows violations at a penalty.
"""

import math
import time
from functools import partial
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, kernel
from ttpbench.compiled.randomness import new_seed, random_below, random_fraction, random_state
from ttpbench.model import Array, Instance, Schedule
from ttpbench.parallel.tasks import Task, hand_out
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.base import Search
from ttpbench.solvers.local_search import moves
from ttpbench.solvers.local_search.construction import ensure_schedule
from ttpbench.solvers.local_search.moves import Move, Plan

# In mean distances. A hot walk forgets its start, and a cold one keeps its outline.
_COLD = 0.14, 0.035
_HOT_AT_TEN_TEAMS = 0.55, 0.18
_MOST_TEAMS_FOR_HEAT = 14
_ANNEALING_SECONDS_AT_TEN_TEAMS = 10
_LOST_PENALTY = 5  # a walk that has not mended its violations at this penalty will not

_SHORTEST_SLICE, _FEWEST_SLICES = 0.1, 40
_MOVES_PER_CALL = 1 << 15

WALK = np.dtype(
    [("distance", np.int64), ("violations", np.int64), ("best", np.int64), ("penalty", np.float64)]
)

_HOPELESS = 14  # temperatures; a move this bad would be taken once in a million times
_MOVES_PER_ADJUSTMENT = 4096
_PENALTY_STEP = 0.01
_SHARE_VALID = 0.25  # of the time; the penalty rises and falls to keep it so
_SHARES = {
    moves.SWAP_HOMES: 30,
    moves.SWAP_ROUNDS: 1,
    moves.PARTIAL_SWAP_ROUNDS: 50,
    moves.SWAP_TEAMS: 1,
    moves.PARTIAL_SWAP_TEAMS: 18,
}
_KINDS = np.repeat(list(_SHARES), list(_SHARES.values()))


class _Walker(NamedTuple):
    annealing: int  # which of the run's annealings it is in
    round_of: Array
    violations: int
    penalty: float
    last_valid: Array


class _Outcome(NamedTuple):
    walker: _Walker
    better: Schedule | None
    tries: int
    cpu_seconds: float


def solve(search: Search) -> None:
    Annealer(search, refining=bool(search.best)).solve()


class Annealer:
    """It is `refining` if the run's schedule is a good one, which is not to be forgotten."""

    def __init__(self, search: Search, refining: bool) -> None:
        self._search, self._started = search, search.seconds
        self._resting: list[_Walker] = []  # between two tasks
        instance, params, n = search.instance, search.params, search.instance.n
        self._unit = max(instance.ticks.sum() / (n * (n - 1)), 1)
        hot = not refining and (n <= _MOST_TEAMS_FOR_HEAT or instance.rules.mirrored)
        first, last = np.multiply(_HOT_AT_TEN_TEAMS, min(1, 10 / n)) if hot else _COLD
        self._first = params.start_temperature or max(first, params.end_temperature or 0)
        self._last = params.end_temperature or self._first * last / first
        enough = max(_ANNEALING_SECONDS_AT_TEN_TEAMS * (n / 10) ** 6, 1)
        seconds = max(search.seconds_left, 1e-6)
        self._annealing_seconds = seconds / max(1, round(seconds / enough))

    def solve(self) -> None:
        search = self._search
        if ensure_schedule(search.run, new_seed(search.rng)):
            search.run.activity = "annealing"
            hand_out(search.pool, search.run, self._next_task, self._take, search.running)

    def _next_task(self) -> Task:
        search, run = self._search, self._search.run
        annealing, share = divmod((run.seconds - self._started) / self._annealing_seconds, 1)
        walker = self._resting.pop() if self._resting else None
        if not walker or walker.annealing != annealing:
            assert run.schedule
            best = moves.rounds_of(run.schedule)
            walker = _Walker(int(annealing), best, 0, self._unit, best)
        temperature = float(self._unit * self._first * (self._last / self._first) ** share)
        usual = max(search.pool.slice_seconds, _SHORTEST_SLICE)
        seconds = min(usual, self._annealing_seconds / _FEWEST_SLICES)
        task = partial(_walk_task, run.instance, walker, temperature, run.distance or 0, seconds)
        return partial(task, new_seed(search.rng))

    def _take(self, outcome: _Outcome) -> None:
        run, walker = self._search.run, outcome.walker
        run.count(outcome.tries, outcome.cpu_seconds)
        if outcome.better:
            run.offer(outcome.better)
        if walker.violations and walker.penalty > _LOST_PENALTY * self._unit * max(1, self._first):
            valid = walker.last_valid
            walker = _Walker(walker.annealing, valid, 0, 2 * self._unit, valid)
        self._resting.append(walker)


def _walk_task(
    instance: Instance,
    walker: _Walker,
    temperature: float,
    to_beat: int,
    seconds: float,
    seed: int,
    channel: str,
) -> _Outcome:
    cpu_started, deadline = time.thread_time(), time.perf_counter() + seconds
    annealing, start, violations, penalty, last_valid = walker
    plan, best = moves.new_plan(instance), start.copy()
    state = np.array([(moves.load_plan(plan, best), violations, to_beat, penalty)], WALK)
    random, stop, tries = random_state(seed), StopNotice(channel), 0
    while not tries or (time.perf_counter() < deadline and not stop.is_set()):
        walk(plan, state, best, _MOVES_PER_CALL, temperature, instance.rules.mirrored, random)
        tries += _MOVES_PER_CALL
        if not state[0]["violations"]:
            last_valid = plan.round_of.copy()
    _, violations, distance, penalty = state[0].tolist()
    schedule = moves.schedule_of(best) if distance < to_beat else None
    walker = _Walker(annealing, plan.round_of, violations, penalty, last_valid)
    return _Outcome(walker, schedule, tries, time.thread_time() - cpu_started)


@kernel
def walk(
    plan: Plan,
    state: Array,
    best_round_of: Array,
    tries: int,
    temperature: float,
    mirrored: bool,
    random: Array,
) -> None:
    status, n = state[0], len(plan.ticks)
    for tried in range(tries):
        if tried % _MOVES_PER_ADJUSTMENT == 0:
            change = _PENALTY_STEP * (_SHARE_VALID - (not status["violations"]))
            status["penalty"] = max(status["penalty"] * (1 + change), temperature)
        move = twin = _random_move(n, random)
        distance, violations = moves.move_delta(plan, move, False)
        doubled = False
        if mirrored:
            twin, doubled = moves.mirror_image(plan, move)
        if doubled:
            penalty = status["penalty"]
            if distance + violations * penalty > _HOPELESS * temperature + penalty:
                continue
            moves.make_move(plan, move)
            more_distance, more_violations = moves.move_delta(plan, twin, False)
            distance, violations = distance + more_distance, violations + more_violations
        cost = (distance + violations * status["penalty"]) / temperature
        if cost > 0 and (cost > _HOPELESS or random_fraction(random) >= math.exp(-cost)):
            if doubled:
                moves.make_move(plan, move)  # each move is its own inverse
            continue
        moves.make_move(plan, twin)
        status["distance"] += distance
        status["violations"] += violations
        if status["distance"] < status["best"] and not status["violations"]:
            status["best"] = status["distance"]
            for host in range(n):
                for guest in range(n):
                    best_round_of[host, guest] = plan.round_of[host, guest]


@inlined
def _random_move(n: int, random: Array) -> Move:
    kind, rounds = _KINDS[random_below(random, len(_KINDS))], 2 * n - 2
    if moves.SWAP_ROUNDS <= kind <= moves.PARTIAL_SWAP_ROUNDS:
        first, second = _random_pair(rounds, random)
        return kind, first + 1, second + 1, random_below(random, n)
    first, second = _random_pair(n, random)
    return kind, first, second, 1 + random_below(random, rounds)


@inlined
def _random_pair(count: int, random: Array) -> tuple[int, int]:
    first, second = random_below(random, count), random_below(random, count - 1)
    return first, second + (second >= first)
