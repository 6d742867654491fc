"""`--method beam`: fresh beams as wide as the time allows, each followed by rebuilding.

To rebuild is to keep the first rounds of a season, or of its reverse, and find the rest anew. When
that stops paying, a worker makes a fresh beam; and near the end it turns to the best season of all.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttpbench.bounds.arithmetic import round_up_to_grain
from ttpbench.exact.worker import poller, release_tables, tables_for
from ttpbench.heuristics.beam.guide import GuideRecipe, least_travel
from ttpbench.heuristics.beam.params import BeamParams
from ttpbench.heuristics.beam.search import Beam, bytes_per_member, no_games
from ttpbench.heuristics.beam.surcharges import NEVER
from ttpbench.heuristics.relay import Effort, ensure_schedule, relay, task_seeds
from ttpbench.model.instance import Instance
from ttpbench.model.schedule import Schedule
from ttpbench.runtime.control import Stopped
from ttpbench.runtime.memory import free_bytes, require_memory
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

# As shares of the time. Fewer teams gain more from width, and less from rebuilding.
_FRESH_BEAM_AT_16, _REBUILDING_AT_16, _SIZE_EXPONENT = 0.06, 0.2, 2.5
_WIDEST_REBUILD, _PATIENCE = 0.04, 0.05
_CAUTION = 0.3, 1.1  # each beam draws its own, so that they differ
_NARROWEST, _PACING_WIDTH = 256, 2048
_WIDTH_STEP, _WIDTHS = 4, 4  # rebuilding shares its time equally among widths this far apart
_MOST_ROUNDS_KEPT = 0.75
_REBUILD_SECONDS = 0.3
_MEMORY_IN_ALL, _MEMORY_FOR_BEAMS = 3.2e9, 0.4e9  # the second, however large the guide is
_MOST_SHARING_MEMORY = 8


class _Found(NamedTuple):
    distance: int  # in the guide's unit
    schedule: Schedule


class _Report(NamedTuple):
    found: _Found | None
    least_travel: int
    search_seconds: float


@dataclass
class _Lane:
    found: _Found | None = None
    improved_at: float = 0
    paced: bool = False


def require_suitable(instance: Instance, params: BeamParams) -> None:
    beam_bytes = (params.width or 0) * bytes_per_member(instance.n)
    require_memory(GuideRecipe(instance).bytes + beam_bytes, "the beam and its tables")


class Campaign:
    def __init__(self, run: Run, pool: Pool, params: BeamParams, seed: int, until: float) -> None:
        self._run, self._pool, self._params = run, pool, params
        self._recipe, self._seeds = GuideRecipe(run.instance), task_seeds(seed)
        self._started, self._until = run.seconds, until
        self._lanes: dict[int, _Lane] = {}
        self._nodes, self._search_seconds = 0, 0.0
        room = min(_MEMORY_IN_ALL, 0.8 * free_bytes()) - self._recipe.bytes
        self._memory = max(room, min(_MEMORY_FOR_BEAMS, 0.1 * free_bytes()))

    def search(self) -> None:
        if ensure_schedule(self._run, next(self._seeds)):
            self._run.activity = "building tables"
            try:
                relay(self._run, self._pool, self, self._until)
            finally:
                self._pool.broadcast(release_tables, self._recipe.key)

    def next_task(self, number: int) -> tuple[Callable[..., Effort], tuple[Any, ...]]:
        run, params, lane = self._run, self._params, self._lanes.setdefault(number, _Lane())
        whole, smallness = (
            self._until - self._started,
            (16 / max(run.instance.n, 10)) ** _SIZE_EXPONENT,
        )
        fresh_seconds = whole * _FRESH_BEAM_AT_16 * smallness
        time_for_more = (
            self._until - run.seconds > fresh_seconds + whole * _REBUILDING_AT_16 / smallness
        )
        if not params.resolve or run.seconds - lane.improved_at > _PATIENCE * whole:
            lane.found = None
        if params.resolve and not (lane.found or time_for_more) and self._nodes:
            assert run.schedule and run.distance is not None
            lane.found = _Found(int(run.distance * self._recipe.scale), run.schedule)
            lane.improved_at = run.seconds
        width = params.width or _PACING_WIDTH
        if lane.paced and self._nodes and not params.width:
            width = self._width_for(whole * _WIDEST_REBUILD if lane.found else fresh_seconds)
        if self._nodes and not lane.found:
            run.activity = f"beams {width:,} wide"
        seconds = max(_REBUILD_SECONDS, self._pool.slice_seconds)
        return _beam_task, (
            self._recipe,
            lane.found,
            width,
            params.noise,
            seconds,
            next(self._seeds),
        )

    def learn(self, number: int, effort: Effort) -> None:
        report: _Report = effort.state
        lane = self._lanes[number]
        if report.found and (not lane.found or report.found.distance < lane.found.distance):
            lane.improved_at = self._run.seconds
        # The first, narrow beams only measure the pace.
        lane.found = report.found if lane.paced or self._params.width else None
        lane.paced = True
        self._nodes += effort.nodes
        self._search_seconds += report.search_seconds
        bound = -(-report.least_travel // self._recipe.scale)
        self._run.raise_bound(round_up_to_grain(self._run.instance.ticks, bound))

    def _width_for(self, seconds: float) -> int:
        n = self._run.instance.n
        by_time = seconds * self._nodes / self._search_seconds / (n * (n - 1))
        sharing = min(max(1, self._pool.slots), _MOST_SHARING_MEMORY)
        return int(max(_NARROWEST, min(by_time, self._memory / sharing / bytes_per_member(n))))


def _beam_task(
    channel: str,
    recipe: GuideRecipe,
    found: _Found | None,
    width: int,
    noise: float,
    seconds: float,
    seed: int,
) -> Effort:
    """One fresh beam if nothing has been found, or else rebuilding for about so long."""
    instance, generator, poll = recipe.instance, np.random.default_rng(seed), poller(channel)
    cpu_started, nodes, least, started = time.thread_time(), 0, 0, time.perf_counter()
    with suppress(Stopped):
        guide = tables_for(recipe, poll)
        least, started, fresh = least_travel(guide), time.perf_counter(), found is None
        while True:
            opening, ceiling, narrowing = no_games(instance.n), NEVER, 1
            if found:
                backwards = instance.symmetric and generator.random() < 0.5
                kept = generator.integers(1, int(_MOST_ROUNDS_KEPT * instance.rounds))
                opening = found.schedule.opponents[:, :: -1 if backwards else 1][:, :kept]
                ceiling = found.distance + 1  # an equally long season is a new place to go on from
                steps = _WIDTH_STEP ** np.arange(_WIDTHS)
                narrowing = generator.choice(steps, p=steps / steps.sum())
            narrow = max(min(width, _NARROWEST), int(width // narrowing))
            beam = Beam(
                guide, narrow, noise, int(generator.integers(2**62)), generator.uniform(*_CAUTION)
            )
            if schedule := beam.complete(opening, ceiling, poll):
                found = _Found(beam.distance, schedule)
            nodes += beam.nodes
            del beam  # before the next one is allocated
            if fresh or time.perf_counter() - started >= seconds:
                break
    report = _Report(found, least, time.perf_counter() - started)
    return Effort(
        found.schedule if found else None, nodes, time.thread_time() - cpu_started, report
    )
