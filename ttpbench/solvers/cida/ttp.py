"""`--method cida`: the thesis's switches, turned into a problem for the deepening driver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ttpbench.bounds.team_travel import opening_state, table_bytes, table_shape, travel_left
from ttpbench.model import Array, InputError, Instance, in_user_unit, require_whole, streak_limit
from ttpbench.model.conditions import Terms
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.tasks import hand_out
from ttpbench.parallel.worker import release_tables, tables_key
from ttpbench.solvers.base import Search
from ttpbench.solvers.cida import CidaParams, ttp_kernel, with_defaults
from ttpbench.solvers.cida.deepening import Deepening, IterationRow
from ttpbench.solvers.cida.descent import INFINITE
from ttpbench.solvers.cida.domains import new_domains
from ttpbench.solvers.cida.extra_bound import BoundedProblem
from ttpbench.solvers.cida.iteration import Solution
from ttpbench.solvers.cida.problem import Problem
from ttpbench.solvers.cida.ttp_kernel import Season, Settings, travel_left_by_search
from ttpbench.solvers.run import Run
from ttpbench.solvers.tracing import Packed, packed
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
    team_order(instance, params.team_order)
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
    order = team_order(instance, params.team_order)
    if checkpoint.state.get("team_order", order.tolist()) != order.tolist():
        raise InputError("the checkpoint is for another order of the teams, as their names differ")
    problem: Problem
    problem, doubt = problem_for(instance, order, params)
    if doubt:
        run.withhold_proof(f"This is no proof: {doubt}.")
    unchecked = params.extra_bound is not None
    if unchecked:
        run.withhold_proof("This is no proof: it rests on extra_bound, which nothing checks.")

    def note_what_it_would_show(threshold: int) -> None:
        if unchecked and not doubt:
            _note_if_bound_holds(run, threshold)

    if run.schedule:  # from a checkpoint: the first schedule ends the search
        note_what_it_would_show(checkpoint.state["threshold"])
        return
    if unchecked:
        bound = packed(params.extra_bound)
        _compile_everywhere(search, bound)
        problem = BoundedProblem(problem, instance, order, bound)
    params = with_defaults(replace(params, extra_bound=None), depth=n // 2, step=n)

    def announce_threshold() -> None:
        note_what_it_would_show(deepening.threshold)
        if deepening.threshold < INFINITE:
            run.raise_bound(deepening.threshold)
            run.activity = f"threshold {in_user_unit(instance, deepening.threshold):,}"

    def report(row: IterationRow, solution: Solution | None) -> None:
        if solution:
            claimed = None if unchecked else row.threshold
            run.offer(schedule_from_path(solution.path, order), claimed, record=False)
        announce_threshold()
        run.record(**row._asdict() | {"threshold": in_user_unit(instance, row.threshold)})

    try:
        run.activity = "building tables"
        deepening = deepening_for(problem, params, run, pool)
        run.details |= {"subtrees": len(deepening.forest), "table_seconds": deepening.table_seconds}
        if checkpoint.state:
            deepening.restore(checkpoint.state)
        checkpoint.follow(lambda: deepening.state() | {"team_order": order.tolist()})
        announce_threshold()
        run.infeasible = deepening.solve(report, run.details) is None and not (doubt or unchecked)
    finally:
        pool.broadcast(release_tables, problem.key)


def _compile_everywhere(search: Search, bound: Packed) -> None:
    """Have every worker compile a user's bound, off the clock."""
    run = search.run
    league = Instance(1 - np.eye(4))
    order = np.arange(league.n)
    rehearsal = BoundedProblem(problem_for(league, order, CidaParams())[0], league, order, bound)
    started = run.seconds
    run.activity = "compiling extra_bound"
    run.grace = math.inf
    try:
        hand_out(search.pool, run, [rehearsal.compile] * search.pool.slots, lambda _done: None)
    finally:
        run.grace = 0
        run.excuse(run.seconds - started)


def _note_if_bound_holds(run: Run, threshold: int) -> None:
    """Put in the details what the search has shown so far, if the user's bound is true."""
    shown: dict[str, Any] = {"lower_bound": None}
    if threshold >= INFINITE:
        shown["status"] = "infeasible"
        run.notes.append("extra_bound rules out every season.")
    elif run.distance is not None and run.distance < threshold:
        shown["status"] = "refuted"
        run.notes.append("extra_bound is false: this season is shorter than it allows.")
    else:
        shown["status"] = "optimal" if run.schedule else "bound"
        shown["lower_bound"] = in_user_unit(run.instance, threshold)
    run.details |= {f"{name}_if_bound_holds": value for name, value in shown.items()}


def team_order(instance: Instance, given: str | Sequence[str | int]) -> Array:
    """The league's teams, counted from 0, in the order of the search."""
    if given == "given":
        return np.arange(instance.n)
    if isinstance(given, str):
        return remotest_first(instance.ticks if given == "greatest" else -instance.ticks)
    if 0 in given and all(isinstance(team, int) for team in given):  # as from `np.argsort`
        order = list(given)
    else:
        order = [instance.teams.index(Terms(instance.teams).team(team)) for team in given]
    for team, name in enumerate(instance.teams):
        if order.count(team) != 1:
            raise InputError(f"team_order must have {name} once, not {order.count(team)} times")
    if len(order) > instance.n:
        raise InputError(f"team_order has {len(order)} teams, {instance.name} has {instance.n}")
    return np.array(order)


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
