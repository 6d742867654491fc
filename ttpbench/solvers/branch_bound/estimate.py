"""What a proof would cost, from independent samples of its tree."""

import math
import time
from functools import partial
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np

from ttpbench.model import Array, in_user_unit
from ttpbench.model.result import Estimate
from ttpbench.parallel.tasks import hand_out
from ttpbench.parallel.worker import poller, release_tables, tables_for
from ttpbench.solvers.base import Search
from ttpbench.solvers.branch_bound.job import BoundingJob, SearchTree
from ttpbench.solvers.branch_bound.sampling import Sample, estimate_nodes
from ttpbench.solvers.tree.subproblems import SUBPROBLEM, whole_tree

_SAMPLES = 16
_POPULATION = 10_000
_T_QUANTILE = 2.131  # Student's t with 15 degrees of freedom, for a 95% interval
_TIMED_CALLS = 8  # of the kernel
_TIMED_DEPTH = 2  # in games; a deeper subtree can cost more to open than to search


class _Measurement(NamedTuple):
    nodes: float
    timed_nodes: int
    timed_seconds: float


def estimate_proof(search: Search) -> None:
    """Estimate the cost of one pass below the cutoff, or below the run's best schedule."""
    run = search.run
    pool = search.pool
    params = search.params
    tree = SearchTree(run, params)
    limit = tree.last_limit()
    job = tree.job(max(0, limit - tree.root), tree.shares_for(limit))
    samples = [partial(_measure, job, limit, [search.seed, number]) for number in range(_SAMPLES)]
    run.activity = "sampling the tree"
    measured = list[_Measurement]()
    try:
        hand_out(pool, run, samples, measured.append)
    finally:
        pool.broadcast(release_tables, job.key)

    counts = [measurement.nodes for measurement in measured]
    nodes = mean(counts)
    # The counts are skewed, so the interval is a factor either way.
    factor = math.exp(_T_QUANTILE * stdev(counts) / math.sqrt(_SAMPLES) / nodes) if nodes else 1
    timed_nodes = sum(measurement.timed_nodes for measurement in measured)
    pace = sum(measurement.timed_seconds for measurement in measured) / max(timed_nodes, 1)
    run.details["estimate"] = Estimate(
        instance=run.instance,
        target=params.cutoff or in_user_unit(run.instance, limit + tree.granularity),
        nodes=round(nodes),
        nodes_interval=(round(nodes / factor), round(nodes * factor)),
        cpu_seconds=nodes * pace,
        cpu_seconds_interval=(nodes * pace / factor, nodes * pace * factor),
        seconds=run.seconds,
    )


def _measure(job: BoundingJob, limit: int, seed: list[int], channel: str) -> _Measurement:
    poll = poller(channel)
    random = np.random.default_rng(seed)
    tables = tables_for(job, poll)
    to_time = whole_tree()

    def on_level(paths: Array) -> None:
        nonlocal to_time
        poll()
        if paths.shape[1] == _TIMED_DEPTH and len(paths):
            to_time = np.zeros(len(paths), SUBPROBLEM)
            to_time["length"] = _TIMED_DEPTH
            to_time["moves"][:, :_TIMED_DEPTH] = random.permutation(paths)

    start = Sample(whole_tree(), np.ones(1))
    nodes = estimate_nodes(tables, start, limit, _POPULATION, random, on_level)

    searcher = job.searcher(tables, to_time, limit)
    started = time.thread_time()
    for _ in range(_TIMED_CALLS):
        searcher.advance()
    return _Measurement(nodes, searcher.nodes, time.thread_time() - started)
