"""A schedule for an exact search to start from, after an amount of work that is fixed."""

import math

import numpy as np

from ttpbench.parallel import Room
from ttpbench.parallel.machine import free_bytes
from ttpbench.parallel.worker import own_table_cache
from ttpbench.solvers.base import Search
from ttpbench.solvers.beam import BeamParams
from ttpbench.solvers.beam.kind import Found, Kind
from ttpbench.solvers.beam.plan import plan_for
from ttpbench.solvers.branch_bound import MOST_TEAMS_IN_SECONDS

_NODES_A_BEAM = 20_000, 300_000, 5_000_000
_REBUILDS = 8  # after each fresh beam, and together about as costly
_SHARE_OF_TIME = 0.1  # no beam starts after this


def find_first_schedule(search: Search) -> None:
    """Offer the seasons of ever wider beams, and rebuild the best after each."""
    run = search.run
    run.activity = "looking for a first schedule"
    seconds = _SHARE_OF_TIME * (run.time_limit or math.inf)
    room = Room(math.inf if run.by_work else free_bytes(), slots=1)  # they run in this process
    plan = plan_for(run.instance, BeamParams().noise, seconds, room)
    generator = np.random.default_rng(search.seed)

    def offer_beam(kind: Kind, given: Found | None, nodes: int) -> None:
        if run.schedule and run.seconds > seconds:
            return
        width = max(1, min(nodes // kind.nodes_per_width, kind.widest))
        if found := kind.attempt(given, width, generator, run.poll).found:
            run.offer(found.schedule)

    small = run.instance.n <= MOST_TEAMS_IN_SECONDS  # the widest would outlast its estimate
    with own_table_cache():
        for nodes in _NODES_A_BEAM[: -1 if small else None]:
            if plan.fresh:
                offer_beam(plan.fresh, None, nodes)
            for _ in range(_REBUILDS):
                if run.schedule and run.distance is not None:
                    best = Found(run.distance, run.schedule)
                    offer_beam(plan.rebuilding[-1], best, nodes // _REBUILDS)
