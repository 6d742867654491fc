"""What a worker does for the beam search: a few fresh beams, or a spell of rebuilding."""

import math
import time
from contextlib import suppress
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ttpbench.parallel.control import Stopped, Stopwatch
from ttpbench.parallel.worker import poller
from ttpbench.solvers.beam.kind import NARROWEST, Found, Kind


class Line(NamedTuple):
    """One worker's line of work, from task to task."""

    found: Found | None = None
    improved_at: float = -math.inf
    paced: bool = False


class Outcome(NamedTuple):
    kind: Kind  # steered as the beam was that gave `found`
    line: Line  # as it was handed out
    found: Found | None
    nodes: int
    cpu_seconds: float
    lower_bound: int
    search_seconds: float


def run_beams(
    kind: Kind,
    line: Line,
    widths: list[int],
    seconds: float,
    by_work: bool,
    seed: int,
    channel: str,
) -> Outcome:
    """Rebuild for about so long or, if nothing has been found, run a fresh beam of each width."""
    generator = np.random.default_rng(seed)
    poll = poller(channel)
    cpu_started = time.thread_time()
    nodes = 0
    lower_bound = 0
    stopwatch = Stopwatch(by_work)
    found = line.found
    alike = kind
    with suppress(Stopped):
        lower_bound = kind.lower_bound(poll)
        stopwatch = Stopwatch(by_work)
        for width in cycle(widths) if line.found else widths:
            attempt = kind.attempt(found if line.found else None, width, generator, poll)
            # An equally long season is a new place to go on from.
            if attempt.found and (not found or attempt.found.distance <= found.distance):
                found = attempt.found
                alike = attempt.alike
            nodes += max(attempt.nodes, NARROWEST * by_work)  # or dying beams would cost nothing
            if line.found and stopwatch.read(nodes) >= seconds:
                break
    cpu_seconds = time.thread_time() - cpu_started
    return Outcome(alike, line, found, nodes, cpu_seconds, lower_bound, stopwatch.read(nodes))
