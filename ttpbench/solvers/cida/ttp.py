"""`--method cida`: the thesis's switches, turned into a problem for the deepening driver."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ttpbench.bounds.team_travel import opening_state, table_bytes, table_shape, travel_left
from ttpbench.model import Array, InputError, Instance, in_user_unit, require_whole, streak_limit
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import release_tables
from ttpbench.solvers.base import Search
from ttpbench.solvers.cida import CidaParams, ttp_kernel, with_defaults
from ttpbench.solvers.cida.deepening import Deepening, IterationRow
from ttpbench.solvers.cida.descent import INFINITE
from ttpbench.solvers.cida.iteration import Solution
from ttpbench.solvers.cida.ttp_kernel import Season, Settings
from ttpbench.solvers.tree.subproblems import remotest_first, reordered, schedule_from_path
from ttpbench.solvers.tree.symmetry import among, find_symmetries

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
        return ttp_kernel.search_season, ttp_kernel.extend_season

    def build_tables(self, poll: Callable[[], None]) -> Array:
        n, max_streak = len(self.ticks), self.settings.max_streak
        database = np.empty(
            (n * self.settings.pattern_database, *table_shape(n, max_streak)), np.int64
        )
        for team in range(len(database)):
            database[team] = travel_left(self.ticks, team, max_streak, poll)
        return database

    def at_root(self, tables: Array) -> tuple[Season, int]:
        n, scratch = len(self.ticks), ttp_kernel.new_scratch()
        teams = np.zeros((2 * n - 1, n), ttp_kernel.TEAM)
        plies = np.zeros(self.depth + 1, ttp_kernel.PLY)
        teams["cached_label"], plies["unpaired"][0] = -1, (1 << n) - 1
        for team, opening in enumerate(teams[0]):
            state = opening_state(n, team)
            opening["to_visit"], opening["homes_left"], opening["at"], opening["streak"] = state
            opening["opponent"] = team
            opening["estimate"] = (
                tables[team][state]
                if self.settings.pattern_database
                else ttp_kernel.travel_left_by_search(
                    self.ticks, team, state, self.settings.max_streak, scratch
                )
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


def solve(search: Search) -> None:
    run, pool, params, checkpoint = search.run, search.pool, search.params, search.checkpoint
    instance, n = run.instance, run.instance.n
    order = _team_order(instance.ticks, params.team_order)
    problem, doubt = _problem(instance, order, params)
    if doubt:
        run.withhold_proof(f"This is no proof: {doubt}.")
    if run.schedule:  # from a checkpoint: the first schedule ends the search
        return
    params = with_defaults(params, depth=n // 2, step=n)

    def announce_threshold() -> None:
        if deepening.threshold < INFINITE:
            run.raise_bound(deepening.threshold)
            run.activity = f"threshold {in_user_unit(instance, deepening.threshold):,}"

    def report(row: IterationRow, solution: Solution | None) -> None:
        if solution:
            run.offer(schedule_from_path(solution.path, order), claimed=row.threshold, record=False)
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
    pivot = params.pivot.replace("auto", "none" if doubt else "A")
    settings = Settings(
        max_streak=streak_limit(instance),
        no_repeat=instance.rules.no_repeat,
        pattern_database=params.pattern_database,
        pattern_matching=params.pattern_matching,
        team_cache=params.team_cache,
        pivot=ttp_kernel.PIVOTS.index(pivot),
    )
    return TtpProblem(ticks, symmetries, settings), None if pivot == "none" else doubt
