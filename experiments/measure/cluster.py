"""Dask against threads, the driver's cost, and the estimator against the truth."""

import time
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import ttpbench as ttp
from experiments.measure.tools import print_table
from ttpbench.parallel.clusters import open_cluster
from ttpbench.parallel.dask_pool import slice_seconds_for

EIGHT_TEAMS = ["NL8", "SUP8", "GAL8", "CIRC8", "CON8", "LINE8", "INCR8"]
TEN_TEAMS = {"NL10": 59436, "SUP10": 316329, "GAL10": 4535, "CIRC10": 242}
TARGET = 58300
SHORT_BOUNDS = {"NL10": 58200, "GAL12": 6985, "SUP14": 557_100}


def report(_options: Namespace) -> None:
    nl10 = ttp.load("NL10")
    rows: list[list[object]] = []
    for workers in (1, 2):
        with open_cluster("local", workers) as client:
            ttp.solve(ttp.load("NL4"), "exact", client=client)
            result, (tasks, cpu, seconds) = _under_way(nl10, client)
        share = f"{cpu / seconds:.1%}"
        rows.append([f"dask, {workers}", result.nodes, result.seconds, share, 1000 * cpu / tasks])
    result = ttp.bound(nl10, TARGET, workers=2)
    rows.append(["threads, 2", result.nodes, result.seconds, None, None])
    header = ["Workers", "Nodes", "Seconds", "Driver and scheduler, of a core", "ms a task"]
    print_table(f"bound NL10 --target {TARGET}", header, rows)

    header = ["Workers", "Slice seconds", "Driver's load", "Efficiency"]
    print_table("A projection", header, (_projection(count, cpu / tasks) for count in (120, 1000)))


def _under_way(league: ttp.Instance, client: Any) -> tuple[ttp.Result, list[float]]:
    """Tasks, the driver's CPU time and seconds from the first nodes on, as set-up is paid once."""
    first: list[float] = []

    def counters() -> list[float]:
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
        return [sum(tasks.values()), time.process_time(), time.perf_counter()]

    def watch(now: ttp.Progress) -> None:
        if now.nodes and not first:
            first.extend(counters())

    result = ttp.bound(league, TARGET, client=client, progress=watch)
    return result, [end - start for start, end in zip(first, counters(), strict=True)]


def _projection(workers: int, cost: float) -> list[object]:
    """The driver as a single server with random arrivals, for which each worker waits in turn."""
    slice_seconds = slice_seconds_for(workers)
    load = workers * cost / slice_seconds
    efficiency = slice_seconds / (slice_seconds + cost / (1 - load)) if load < 1 else 1 / load
    return [workers, slice_seconds, f"{load:.0%}", f"{efficiency:.1%}"]


def report_estimates(_options: Namespace) -> None:
    header = ["Instance", "Target", "Estimated nodes", "Of the true", "Of its CPU time", "Seconds"]
    print_table("estimate", header, _estimates())


def _estimates() -> Iterator[list[object]]:
    optima = {name: ttp.solve(ttp.load(name), "exact").distance for name in EIGHT_TEAMS}
    for name, target in (optima | SHORT_BOUNDS).items():
        guess = ttp.estimate(ttp.load(name), target)
        truth = ttp.bound(ttp.load(name), target)
        of_nodes = truth.nodes and guess.nodes / truth.nodes
        of_time = guess.cpu_seconds / truth.cpu_seconds
        yield [name, target, guess.nodes, of_nodes, of_time, guess.seconds]
    for name, target in TEN_TEAMS.items():
        guess = ttp.estimate(ttp.load(name), target)
        yield [name, target, f"{guess.nodes:.1e}", None, None, guess.seconds]
