"""What a proof would cost, from independent samples of its tree."""

import math
import time
from statistics import mean, stdev
from typing import NamedTuple

import numpy as np

from ttpbench.exact.params import ExactParams
from ttpbench.exact.pieces import PIECE, whole_tree
from ttpbench.exact.sampling import Sample, estimate_nodes
from ttpbench.exact.tuned import TunedTree
from ttpbench.exact.tuned_job import TunedJob
from ttpbench.exact.worker import poller, release_tables, tables_for
from ttpbench.model.estimate import Estimate
from ttpbench.model.instance import Array, in_user_unit
from ttpbench.runtime.dispatch import each_outcome
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

_SAMPLES, _POPULATION = 16, 10_000
_T_QUANTILE = 2.131  # Student's t with 15 degrees of freedom, for a 95% interval
_TIMED_SUBTREES = 10


class _Measurement(NamedTuple):
    nodes: float
    timed_nodes: int
    timed_seconds: float


def estimate_proof(run: Run, pool: Pool, params: ExactParams, seed: int) -> Estimate:
    """For one pass below the cutoff, or below the run's best schedule."""
    tree = TunedTree(run, params)
    limit = tree.last_limit()
    job = tree.job(max(0, limit - tree.root))
    samples = [(job, limit, [seed, number]) for number in range(_SAMPLES)]
    run.activity = "sampling the tree"
    try:
        measured = [outcome for _, outcome in each_outcome(pool, run, _measure, samples)]
    finally:
        pool.broadcast(release_tables, job.key)

    counts = [measurement.nodes for measurement in measured]
    nodes = mean(counts)
    # The counts are skewed, so the interval is a factor either way.
    factor = math.exp(_T_QUANTILE * stdev(counts) / math.sqrt(_SAMPLES) / nodes) if nodes else 1
    timed_nodes = sum(measurement.timed_nodes for measurement in measured)
    pace = sum(measurement.timed_seconds for measurement in measured) / max(timed_nodes, 1)
    return Estimate(
        instance=run.instance,
        target=params.cutoff or in_user_unit(run.instance, limit + tree.grain),
        nodes=round(nodes),
        nodes_interval=(round(nodes / factor), round(nodes * factor)),
        cpu_seconds=nodes * pace,
        cpu_seconds_interval=(nodes * pace / factor, nodes * pace * factor),
        seconds=run.seconds,
    )


def _measure(channel: str, job: TunedJob, limit: int, seed: list[int]) -> _Measurement:
    poll, random, n = poller(channel), np.random.default_rng(seed), len(job.ticks)
    league = tables_for(job, poll)
    to_time = [whole_tree()]

    def on_level(paths: Array) -> None:
        poll()
        if paths.shape[1] == n // 2 and len(paths):
            pieces = np.zeros(_TIMED_SUBTREES, PIECE)
            pieces["length"], pieces["moves"][:, : n // 2] = (
                n // 2,
                random.choice(paths, len(pieces)),
            )
            to_time[:] = np.split(pieces, len(pieces))

    start = Sample(whole_tree(), np.ones(1))
    nodes = estimate_nodes(league, start, limit, _POPULATION, random, on_level)

    timed_nodes, seconds = 0, 0.0
    for piece in to_time:
        searcher = job.searcher(league, piece, limit)
        started = time.perf_counter()
        searcher.advance()
        seconds += time.perf_counter() - started
        timed_nodes += searcher.nodes
    return _Measurement(nodes, timed_nodes, seconds)
