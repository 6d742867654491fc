"""Trials: independent runs of a heuristic that share one call's time or nodes."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from ttpbench.model import Instance, Result, Schedule, Status, check
from ttpbench.parallel.tasks import PATIENT, hand_out
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.base import Search, Solver, run_alone
from ttpbench.solvers.run import Run

_SECONDS_TO_RETURN = 0.2  # of a trial

Job = Callable[[], tuple[Solver, Any]]  # gives a worker a method and its params


def prepared(job: Job, instance: Instance) -> tuple[Solver, Any]:
    """Unpack a job on a worker, and compile its method's kernels."""
    solver, params = job()
    solver.prepare(solver, instance)
    return solver, params


def run_trials(search: Search, solver: Solver, job: Job, count: int | None) -> None:
    """Make independent runs, one to a slot at a time, and keep the best."""
    run = search.run
    slots = max(search.pool.slots, 1)
    # Fixed work gives the same result on any number of workers, so it is one run, as on threads.
    single = not count and (run.by_work or bool(solver.own_budget(search.params)))
    count = count or (1 if single else slots)
    nodes = None if run.node_limit is None else -(-run.node_limit // count)
    run.limit_nodes(None)  # each trial keeps to its share, and none is cut short by another's
    seconds = None
    stops: list[str | None] = []
    leader = math.inf, 0  # its distance and seed, so that no tie goes by who came back first
    if run.time_limit is not None:
        seconds = max(0, run.time_limit / math.ceil(count / slots) - _SECONDS_TO_RETURN)

    first_trials = min(count, slots)
    if solver.is_function:  # its kernels compile in its first trials
        run.grace = PATIENT

    def take(outcome: tuple[int, Result, float]) -> None:
        nonlocal leader
        seed, result, compiling_seconds = outcome
        stops.append(result.stopped_by)
        run.excuse(compiling_seconds / first_trials)
        if len(stops) >= first_trials:
            run.grace = 0
        run.count(result.nodes, result.cpu_seconds)
        if result.stopped_by == "error":
            failure.update(notes=result.notes, traceback=result.details["traceback"])
        if result.schedule and result.distance is not None and (result.distance, seed) < leader:
            leader = result.distance, seed
            run.offer(result.schedule, record=False)
            run.schedule = result.schedule
            run.details = dict(result.details)
        if result.status == Status.INFEASIBLE:
            run.infeasible = True
            run.details = dict(result.details)
        if not result.schedule and result.notes and result.stopped_by not in ("error", "memory"):
            reasons[result.status] = result.notes
        for row in (
            result._history if single else [{"seed": seed, "trial_distance": result.distance}]
        ):
            run.record(**row)
        run.activity = f"{len(stops)} of {count} trials"

    run.activity = f"0 of {count} trials"
    failure = dict[str, Any]()
    reasons: dict[Status, tuple[str, ...]] = {}  # for having no season
    trial = partial(_trial, job, run.instance, seconds, nodes, search.start or run.schedule)
    tasks = [partial(trial, search.seed + number) for number in range(count)]
    with run.stopping_gracefully():
        hand_out(search.pool, run, tasks, take, lambda: not run.infeasible, PATIENT)
    run.stopped_by = run.stopped_by or next(
        (why for why in ("memory", "time", "nodes") if why in stops), None
    )
    if reasons and not run.schedule:  # a bound would suggest that there is a season
        run.lower_bound = None
        run.notes += reasons.get(Status.INFEASIBLE) or reasons.get(Status.UNKNOWN, ())
    if failure:
        run.stopped_by = "error"
        run.details["traceback"] = failure["traceback"]
        run.notes += failure["notes"]


def _trial(
    job: Job,
    instance: Instance,
    seconds: Any,
    nodes: int | None,
    start: Schedule | None,
    seed: int,
    channel: str,
) -> tuple[int, Result, float]:
    solver, params = prepared(job, instance)
    run = Run(instance, solver.name, seconds, StopNotice(channel))
    run.limit_nodes(nodes)
    if start and check(instance, start).valid:
        run.offer(start)
    with run.under_way():
        run_alone(solver.function, run, copy.copy(params), seed, start)
    return seed, run.result(), run.excused_seconds
