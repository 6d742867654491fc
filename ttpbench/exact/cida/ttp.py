"""`--method cida`: the thesis's switches, turned into a problem for the deepening driver."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ttpbench.bounds.afresh import new_scratch, travel_left_afresh
from ttpbench.bounds.team_travel import opening_state, table_bytes, table_shape, travel_left
from ttpbench.exact.checkpoint import Checkpoint
from ttpbench.exact.cida.deepening import Deepening, IterationRow
from ttpbench.exact.cida.descent import INFINITE
from ttpbench.exact.cida.iteration import Solution
from ttpbench.exact.cida.ttp_kernel import (
    NO_PIVOT,
    PIVOT_A,
    PIVOT_H,
    PLY,
    TEAM,
    Season,
    Settings,
    extend_season,
    search_season,
)
from ttpbench.exact.games import remotest_first, reordered, schedule_from_path
from ttpbench.exact.params import CidaParams
from ttpbench.exact.symmetry import among, find_symmetries
from ttpbench.exact.worker import release_tables
from ttpbench.model.errors import InputError, require_whole
from ttpbench.model.instance import Array, Instance, in_user_unit, streak_limit
from ttpbench.runtime.memory import require_memory
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run

_MOST_TEAMS_WITHOUT_DATABASE = 8


@dataclass(frozen=True, eq=False)
class TtpProblem:
    ticks: Array
    symmetries: Array
    settings: Settings

    @cached_property
    def key(self) -> str:
        fields = ("cida", self.ticks.tolist(), self.symmetries.tolist(), self.settings)
        return hashlib.sha256(repr(fields).encode()).hexdigest()

    @property
    def depth(self) -> int:
        return len(self.ticks) * (len(self.ticks) - 1)

    @property
    def settled_depth(self) -> int:
        return self.depth - len(self.ticks) // 2

    @property
    def nodes_per_call(self) -> int:
        return 100_000 if self.settings.pattern_database else 200

    @property
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        return search_season, extend_season

    def build_tables(self, poll: Callable[[], None]) -> Array:
        n, max_streak = len(self.ticks), self.settings.max_streak
        database = np.empty(
            (n * self.settings.pattern_database, *table_shape(n, max_streak)), np.int64
        )
        for team in range(len(database)):
            database[team] = travel_left(self.ticks, team, max_streak, poll)
        return database

    def at_root(self, tables: Array) -> tuple[Season, int]:
        n, scratch = len(self.ticks), new_scratch()
        teams, plies = np.zeros((2 * n - 1, n), TEAM), np.zeros(self.depth + 1, PLY)
        teams["cached_label"], plies["unpaired"][0] = -1, (1 << n) - 1
        for team, opening in enumerate(teams[0]):
            state = opening_state(n, team)
            opening["to_visit"], opening["homes_left"], opening["at"], opening["streak"] = state
            opening["opponent"] = team
            opening["estimate"] = (
                tables[team][state]
                if self.settings.pattern_database
                else travel_left_afresh(self.ticks, team, state, self.settings.max_streak, scratch)
            )
        # Copies, as arrays that came over a network are read-only, and would need another kernel.
        ticks, symmetries = self.ticks.copy(), self.symmetries.copy()
        first_round = np.zeros(n // 2, np.uint8)
        season = Season(
            self.settings, ticks, tables, symmetries, teams, plies, first_round, scratch
        )
        return season, int(teams[0]["estimate"].sum())


def require_suitable(instance: Instance, params: CidaParams) -> None:
    n = instance.n
    require_whole("subtree_depth", params.subtree_depth or 0, least=0, most=n * (n - 1))
    if params.pattern_database:
        require_memory((n + 1) * table_bytes(n, streak_limit(instance)), "the pattern databases")
    elif n > _MOST_TEAMS_WITHOUT_DATABASE:
        raise InputError(f"past {_MOST_TEAMS_WITHOUT_DATABASE} teams, cida needs pattern_database")


def solve_by_cida(run: Run, pool: Pool, params: CidaParams, checkpoint: Checkpoint) -> None:
    instance, n = run.instance, run.instance.n
    order = _team_order(instance.ticks, params.team_order)
    problem, doubt = _problem(instance, order, params)
    if doubt:
        run.withhold_proof(f"This is no proof: {doubt}.")
    if run.schedule:  # from a checkpoint: the first schedule ends the search
        return
    params = replace(
        params,
        subtree_depth=n // 2 if params.subtree_depth is None else params.subtree_depth,
        deepening_step=params.deepening_step or n,
    )

    def announce_threshold() -> None:
        if deepening.threshold < INFINITE:
            run.raise_bound(deepening.threshold)
            run.activity = f"threshold {in_user_unit(instance, deepening.threshold):,}"

    def report(row: IterationRow, solution: Solution | None) -> None:
        if solution:
            run.offer(schedule_from_path(solution.path, order), claimed=row.threshold)
        announce_threshold()
        run.record(**row._asdict() | {"threshold": in_user_unit(instance, row.threshold)})

    try:
        run.activity = "building tables"
        deepening = Deepening(problem, params, run, pool)
        run.details |= {"subtrees": len(deepening.forest), "table_seconds": deepening.table_seconds}
        if checkpoint.state:
            deepening.restore(checkpoint.state)
        checkpoint.follow(deepening.state)
        announce_threshold()
        run.infeasible = deepening.solve(report) is None and not doubt
    finally:
        pool.broadcast(release_tables, problem.key)


def _team_order(ticks: Array, name: str) -> Array:
    if name == "given":
        return np.arange(len(ticks))
    return remotest_first(ticks if name == "greatest" else -ticks)


def _problem(instance: Instance, order: Array, params: CidaParams) -> tuple[TtpProblem, str | None]:
    """The problem, and why its tree may lack every optimal season, if it may."""
    n, ticks = instance.n, reordered(instance.ticks, order)
    if params.symmetries == "all":
        symmetries = find_symmetries(ticks)
    else:
        shifts = range(n if params.symmetries == "rotations" else 0)
        symmetries = among(ticks, [tuple(np.argsort(order)[(order + s) % n]) for s in shifts])

    doubt = None
    if not instance.symmetric:
        doubt = "the pivot rule needs symmetric distances"
    elif symmetries[:, 0].any():
        doubt = "the pivot rule and symmetries that move the pivot can together lose the optimum"
    choices = {"A": PIVOT_A, "H": PIVOT_H, "none": NO_PIVOT, "auto": NO_PIVOT if doubt else PIVOT_A}
    settings = Settings(
        max_streak=streak_limit(instance),
        no_repeat=instance.rules.no_repeat,
        pattern_database=params.pattern_database,
        pattern_matching=params.pattern_matching,
        team_cache=params.team_cache,
        pivot=choices[params.pivot],
    )
    return TtpProblem(ticks, symmetries, settings), None if settings.pivot == NO_PIVOT else doubt
