"""The TTP with a user's bound on the travel left, which is asked as each round opens.

A node's f is the greatest of its own f, its parent's f, and the travel so far plus that bound. So
f never falls along a path, whatever the function returns.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, kernel, unsigned
from ttpbench.model import Array, Instance
from ttpbench.solvers.cida.descent import (
    INFINITE,
    Iteration,
    Workspace,
    new_workspace,
    search_subproblems,
)
from ttpbench.solvers.cida.problem import Problem, implements, list_moves, play
from ttpbench.solvers.cida.ttp_kernel import Season, extend_season
from ttpbench.solvers.hooks import UsersFunction
from ttpbench.solvers.partial_season import Hook, ask, log_game
from ttpbench.solvers.tracing import Packed
from ttpbench.solvers.tree.subproblems import no_subproblems

_MOVES = 256
_MOST_KEPT = 32
_latest: dict[bytes, UsersFunction] = {}
_compiling = threading.Lock()


class BoundedSeason(NamedTuple):
    season: Season
    hook: Hook
    order: Array  # [team of the search], the league's team
    own_f: Array  # [depth, move], a child's f without the user's bound
    ticks_per_unit: float


class _State(NamedTuple):
    """A thread's season, and what its hook needs."""

    bounded: BoundedSeason
    function: UsersFunction
    held: object


class BoundedProblem(Problem):
    """Wraps the plain problem, whose tables and forest it shares."""

    def __init__(self, plain: Problem, league: Instance, order: Array, bound: Packed) -> None:
        self.key = plain.key
        self.depth = plain.depth
        self.settled_depth = plain.settled_depth
        self.nodes_per_call = plain.nodes_per_call
        self._plain = plain
        self._league = league
        self._order = order
        self._bound = bound

    @property
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        return _search, _extend

    def build_tables(self, poll: Callable[[], None]) -> Any:
        return self._plain.build_tables(poll)

    def at_root(self, tables: Any) -> tuple[_State, int]:
        season, root_f = self._plain.at_root(tables)
        function = _compiled(self._bound)
        hook, held = function.new_hook(self._league)
        own_f = np.zeros((self.depth, _MOVES), np.int64)
        ticks_per_unit = 10.0**self._league.decimals
        bounded = BoundedSeason(season, hook, self._order.copy(), own_f, ticks_per_unit)
        return _State(bounded, function, held), root_f

    def compile(self, _channel: str) -> bool:
        """Compile the function and the kernel in this process. Meant for a tiny league."""
        state, _ = self.at_root(self.build_tables(lambda: None))
        _search(state, Iteration(0, 0, 0, 0), new_workspace(0), no_subproblems(), 0, 0)
        return True


def _compiled(bound: Packed) -> UsersFunction:
    """Unpack and compile a bound, once in a process and not for every slice."""
    with _compiling:
        if bound.content not in _latest:
            _latest[bound.content] = UsersFunction(bound(), "extra_bound", ("partial",))
            for old in list(_latest)[:-_MOST_KEPT]:
                del _latest[old]
        return _latest[bound.content]


def _search(state: _State, *others: Any) -> int:
    with state.function.blamed():
        return _search_bounded(state.bounded, *others)


def _extend(state: _State, *others: Any) -> int:
    return extend_season(state.bounded.season, *others)


@implements(list_moves, BoundedSeason)
def _list_games(
    bounded: BoundedSeason, path: Array, depth: int, f: int, moves: Array, values: Array
) -> int:
    season = bounded.season
    ply = season.plies[unsigned(depth)]
    own_f = bounded.own_f[unsigned(depth - 1), path[unsigned(depth - 1)]] if depth else f
    if ply["unpaired"] == (1 << len(season.ticks)) - 1:
        f = max(f, _users_f(bounded, ply["round"], own_f))
        if f >= INFINITE:
            return 0
    count = list_moves(season, path, depth, own_f, moves, values)
    for branch in range(count):
        bounded.own_f[unsigned(depth), moves[branch]] = values[branch]
        values[branch] = max(values[branch], f)
    return count


@implements(play, BoundedSeason)
def _play_game(bounded: BoundedSeason, depth: int, move: int) -> None:
    play(bounded.season, depth, move)


@inlined
def _users_f(bounded: BoundedSeason, round_: int, own_f: int) -> int:
    """The travel so far, plus the user's bound on the rest."""
    hook = bounded.hook
    order = bounded.order
    units_per_tick = 1 / bounded.ticks_per_unit
    travelled = own_f
    for team in range(len(order)):
        now = bounded.season.teams[unsigned(round_), team]
        travelled -= now["estimate"]
        hook.least_left[unsigned(order[team])] = now["estimate"] * units_per_tick
        if round_:
            opponent = order[unsigned(now["opponent"])]
            log_game(hook.log, round_ - 1, order[team], opponent, now["at"] == team)
    left = ask(hook, round_, 0, 0) * bounded.ticks_per_unit
    # To the nearest tick, so that an error of rounding does not make a true bound false.
    return travelled + int(min(max(left, 0.0), INFINITE) + 0.5)


@kernel
def _search_bounded(
    state: BoundedSeason,
    iteration: Iteration,
    work: Workspace,
    stack: Array,
    height: int,
    budget: int,
) -> int:
    return search_subproblems(state, iteration, work, stack, height, budget)
