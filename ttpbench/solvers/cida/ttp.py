"""`--method cida`: the thesis's switches, turned into a problem for the deepening driver."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ttpbench.bounds.team_travel import opening_state, table_bytes, table_shape, travel_left
from ttpbench.model import Array, InputError, Instance, in_user_unit, require_whole, streak_limit
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import release_tables, tables_key
from ttpbench.solvers.base import Search
from ttpbench.solvers.cida import CidaParams, ttp_kernel, with_defaults
from ttpbench.solvers.cida.deepening import Deepening, IterationRow
from ttpbench.solvers.cida.descent import INFINITE
from ttpbench.solvers.cida.domains import new_domains
from ttpbench.solvers.cida.iteration import Solution
from ttpbench.solvers.cida.problem import Problem
from ttpbench.solvers.cida.ttp_kernel import Season, Settings, travel_left_by_search
from ttpbench.solvers.tree.subproblems import remotest_first, reordered, schedule_from_path
from ttpbench.solvers.tree.symmetry import among, find_symmetries, first_created_rounds

NODES_PER_CALL = 100_000
_MOST_TEAMS_WITHOUT_DATABASE = 8
_MOST_TEAMS_TO_LIST_ROUNDS = 10


class TtpProblem(Problem):
    def __init__(self, ticks: Array, symmetries: Array, kept: Array, settings: Settings) -> None:
        self.ticks = ticks
        self.settings = settings
        self.symmetries = symmetries
        self.kept_rounds = kept
        self.key = tables_key("cida", ticks, settings)
        n = len(ticks)
        self.depth = n * (n - 1)
        self.settled_depth = n * (n - 1) - n // 2
        self.nodes_per_call = NODES_PER_CALL if settings.pattern_database else 200

    @property
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        return ttp_kernel.search_season, ttp_kernel.extend_season

    def build_tables(self, poll: Callable[[], None]) -> Array:
        n = len(self.ticks)
        limit = self.settings.max_streak
        database = np.empty((n * self.settings.pattern_database, *table_shape(n, limit)), np.int64)
        for team in range(len(database)):
            database[team] = travel_left(self.ticks, team, limit, poll)
        return database

    def at_root(self, tables: Array) -> tuple[Season, int]:
        n = len(self.ticks)
        rules = self.settings
        scratch = ttp_kernel.new_scratch()
        # Copies, as arrays that came over a network are read-only, and would need another kernel.
        ticks = self.ticks.copy()
        symmetries = self.symmetries.copy()
        kept = self.kept_rounds.copy()
        teams = np.zeros((2 * n - 1, n), ttp_kernel.TEAM)
        plies = np.zeros(self.depth + 1, ttp_kernel.PLY)
        teams["cached_label"] = -1
        plies["unpaired"][0] = (1 << n) - 1
        for team, opening in enumerate(teams[0]):
            state = opening_state(n, team)
            opening["to_visit"], opening["homes_left"], opening["at"], opening["streak"] = state
            opening["opponent"] = team
            if rules.pattern_database:
                opening["estimate"] = tables[team][state]
            else:
                opening["estimate"] = travel_left_by_search(
                    ticks, team, state, rules.max_streak, scratch
                )
        domains = new_domains(n, rules.max_streak, rules.no_repeat, rules.pattern_matching)
        first_round = np.zeros(n // 2, np.uint8)
        season = Season(
            rules, ticks, tables, symmetries, teams, plies, first_round, kept, domains, scratch
        )
        return season, int(teams[0]["estimate"].sum())


def require_suitable(instance: Instance, params: CidaParams) -> None:
    n = instance.n
    require_whole("subtree_depth", params.subtree_depth or 0, least=0, most=n * (n - 1))
    if params.kept_round != "least" and n > _MOST_TEAMS_TO_LIST_ROUNDS:
        raise InputError(f"past {_MOST_TEAMS_TO_LIST_ROUNDS} teams, kept_round must be least")
    if params.pattern_database:
        require_memory((n + 1) * table_bytes(n, streak_limit(instance)), "the pattern databases")
    elif n > _MOST_TEAMS_WITHOUT_DATABASE:
        raise InputError(f"past {_MOST_TEAMS_WITHOUT_DATABASE} teams, cida needs pattern_database")


def solve(search: Search, deepening_for: Callable[..., Deepening] = Deepening) -> None:
    run = search.run
    pool = search.pool
    params = search.params
    checkpoint = search.checkpoint
    instance = run.instance
    n = run.instance.n
    order = team_order(instance.ticks, params.team_order)
    problem, doubt = problem_for(instance, order, params)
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
        deepening = deepening_for(problem, params, run, pool)
        run.details |= {"subtrees": len(deepening.forest), "table_seconds": deepening.table_seconds}
        if checkpoint.state:
            deepening.restore(checkpoint.state)
        checkpoint.follow(deepening.state)
        announce_threshold()
        run.infeasible = deepening.solve(report, run.details) is None and not doubt
    finally:
        pool.broadcast(release_tables, problem.key)


def team_order(ticks: Array, name: str) -> Array:
    if name == "given":
        return np.arange(len(ticks))
    return remotest_first(ticks if name == "greatest" else -ticks)


def problem_for(
    instance: Instance, order: Array, params: CidaParams
) -> tuple[TtpProblem, str | None]:
    """The problem, and why its tree may lack every optimal season, if it may."""
    n = instance.n
    ticks = reordered(instance.ticks, order)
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
    doubt = None if pivot == "none" else doubt
    kept = np.zeros(0, np.int64)
    if len(symmetries) and params.kept_round != "least":
        by_distances = params.kept_round == "first by distances"
        kept = first_created_rounds(ticks, symmetries, params.home_first, by_distances)
        doubt = "first rounds with like distances need not be alike" if by_distances else doubt
    given = vars(params) | vars(instance.rules)
    given |= {"max_streak": streak_limit(instance), "pivot": ttp_kernel.PIVOTS.index(pivot)}
    settings = Settings(*(given[name] for name in Settings._fields))
    return TtpProblem(ticks, symmetries, kept, settings), doubt
