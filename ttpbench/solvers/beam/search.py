"""Fresh beams as wide as the time allows, each followed by rebuilding.

To rebuild is to search near a good season. When that stops paying, a worker makes a fresh beam; and
near the end it turns to the best season of all.
"""

import math
from collections import Counter
from functools import partial

from ttpbench.compiled.randomness import new_seed
from ttpbench.parallel import Room
from ttpbench.parallel.control import NODES_PER_SECOND
from ttpbench.parallel.tasks import Task, hand_out
from ttpbench.parallel.worker import release_tables
from ttpbench.solvers.base import Search
from ttpbench.solvers.beam import takes_rounds
from ttpbench.solvers.beam.exchange import with_teams_exchanged
from ttpbench.solvers.beam.kind import Found, Kind, width_for
from ttpbench.solvers.beam.plan import Plan, plan_for
from ttpbench.solvers.beam.task import Line, Outcome, run_beams
from ttpbench.solvers.feasibility import ensure_season

_PACING_WIDTH = 2048
_REBUILD_SECONDS = 0.3
_DIVISIONS = 4, 16
_SHARE_OF_EXCHANGES = 0.5  # of the tasks, once rebuilding the best season has stopped paying


def solve(search: Search) -> None:
    BeamSearch(search).solve()


def room_for(search: Search) -> Room:
    """The memory to plan by. A budget of work stops for a lack of it, and does not adapt."""
    room = search.pool.room
    return room._replace(free_bytes=math.inf) if search.run.by_work else room


def plan_of(search: Search) -> Plan:
    return plan_for(search.instance, search.params.noise, search.seconds_left, room_for(search))


class BeamSearch:
    def __init__(self, search: Search, plan: Plan | None = None) -> None:
        self._search = search
        self._run = search.run
        self._params = search.params
        self._whole = search.seconds_left
        self._plan = plan or plan_of(search)
        self._fresh = self._plan.fresh  # steered as the best fresh beam so far was
        self._shortest_fresh = math.inf
        self._resting: list[Line] = []  # between two tasks
        self._nodes = Counter[type[Kind]]()
        self._search_seconds = dict.fromkeys(map(type, self._plan.rebuilding), 0.0)
        self._improved_at = search.seconds  # when the best season of all last did
        self._first_ended_at = math.inf  # of the beams, which had to wait for the tables

    def solve(self, patience: float = math.inf) -> None:
        """Search until the time is up, or for `patience` seconds if no beam beats the best.

        Those count from the end of the first beam, so that no table is built in vain.
        """
        search = self._search
        to_beat = self._run.distance

        def wanted() -> bool:
            winning = self._run.distance != to_beat
            patient = search.seconds < self._first_ended_at + patience
            return search.running() and (winning or patient)

        if ensure_season(search):
            self._run.activity = "building tables"
            try:
                hand_out(search.pool, self._run, self._next_task, self._take, wanted)
            finally:
                for kind in self._plan.rebuilding:
                    search.pool.broadcast(release_tables, kind.key)

    def _next_task(self) -> Task:
        search = self._search
        by_work = self._run.by_work
        line = self._to_rebuild(self._resting.pop() if self._resting else Line(paced=by_work))
        kinds = self._plan.rebuilding if line.found or not self._fresh else [self._fresh]
        kind = kinds[search.rng.integers(len(kinds))]
        widths = self._widths_for(kind, line)
        if self._nodes and not (line.found and self._fresh):
            self._run.activity = f"beams {widths[0]:,} wide"
        seconds = max(_REBUILD_SECONDS, search.pool.slice_seconds)
        if by_work:
            seconds = min(seconds, search.seconds_left)
        return partial(run_beams, kind, line, widths, seconds, by_work, new_seed(search.rng))

    def _to_rebuild(self, line: Line) -> Line:
        """Choose a line's season while that pays; then none, for a fresh beam; at last the best."""
        run = self._run
        search = self._search
        shares = self._plan.shares
        lately = search.seconds - shares.patience * self._whole
        if self._fresh:
            rebuilding = self._params.resolve
            if rebuilding and line.found and line.improved_at >= lately:
                return line
            needed = (shares.fresh_beam + shares.rebuilding) * self._whole
            if search.seconds_left > needed or not rebuilding or not self._nodes:
                return line._replace(found=None)
        assert run.schedule and run.distance is not None
        best = Found(run.distance, run.schedule)
        if line.found and line.found.distance <= run.distance:
            best = line.found
        stuck = self._improved_at < lately
        if stuck and takes_rounds(run.instance) and search.rng.random() < _SHARE_OF_EXCHANGES:
            best = with_teams_exchanged(run.instance, best.schedule, search.rng)
        return Line(best, paced=line.paced)

    def _take(self, outcome: Outcome) -> None:
        run = self._run
        line = outcome.line
        found = outcome.found
        now = self._search.seconds
        run.count(outcome.nodes, outcome.cpu_seconds)
        self._first_ended_at = min(self._first_ended_at, self._search.seconds)
        if found:
            if found.distance < (run.distance or 0):
                self._improved_at = now
            if not line.found or found.distance < line.found.distance:
                line = line._replace(improved_at=now)
            if not line.found and line.paced and found.distance <= self._shortest_fresh:
                self._shortest_fresh = found.distance
                self._fresh = outcome.kind
            run.offer(found.schedule)
        # The first, narrow beams only measure the pace.
        kept = found if line.paced or self._params.width else None
        self._resting.append(line._replace(found=kept, paced=True))
        self._nodes[type(outcome.kind)] += outcome.nodes
        self._search_seconds[type(outcome.kind)] += outcome.search_seconds
        run.raise_bound(outcome.lower_bound)

    def _widths_for(self, kind: Kind, line: Line) -> list[int]:
        """Give a task its share of the time: for one beam, or for several narrower fresh ones."""
        by_work = self._run.by_work
        nodes = self._nodes[type(kind)]
        if self._params.width or not (line.paced and (nodes or by_work)):
            return [self._params.width or _PACING_WIDTH]
        pace = NODES_PER_SECOND if by_work else nodes / self._search_seconds[type(kind)]
        shares = self._plan.shares
        seconds = (shares.widest_rebuild if line.found else shares.fresh_beam) * self._whole
        affordable = seconds * pace
        counts = [1]
        if not line.found:
            fewest_nodes = kind.narrowest_fresh * kind.nodes_per_width
            counts += [count for count in _DIVISIONS if affordable >= count * fewest_nodes]
        count = counts[self._search.rng.integers(len(counts))]
        return [width_for(kind, affordable / count)] * count
