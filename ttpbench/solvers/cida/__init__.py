"""`cida`: the thesis's concurrent iterative-deepening A* (chapters 6 and 7)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ttpbench.model import CLASSIC_RULES, InputError, Instance, Params, ranged
from ttpbench.model.conditions import Terms
from ttpbench.solvers.base import Lazy, Solver, rehearse


@dataclass(frozen=True, kw_only=True)
class CidaParams(Params):
    """The options of `cida`, one for each idea of the thesis. docs/cida.md says more.

    Args:
        subtree_depth: The moves from the root to each subtree of the forest, with 0 for plain
            IDA*. By default one round, or two cities.
        subtree_skipping: Skip a subtree that cannot lower the next threshold.
        forced_deepening: Take each threshold from deeper in the tree than the one before.
        deepening_step: λ, or how much deeper. By default the number of teams, or three cities.
        elite_paths: Begin a subtree by retracing the path on which it found the threshold.
        pattern_database: Look up each team's least travel left, and do not search for it.
        pattern_matching: Reject a game after which home and away games cannot be arranged.
        team_cache: Keep a team's estimates until its own past changes.
        team_order: As `given`, or by total distance with the `least` or `greatest` first. Or a
            list of all the teams, by their names or numbers.
        pivot: Symmetry-Breaking-`A` or -`H`, `none`, or `auto` for A wherever it is sound.
        symmetries: Use `all` those of the distances, only their `rotations`, or `none`.
        kept_round: Which of the first rounds that are images of one another is searched: the
            `least`, or as in the thesis the `first` created. `first by distances` also takes two
            for images if their teams travel equally far.
        home_first: Try a team's games at home before those away.
        forward_checking: Reject a game that leaves any team without a legal game in any round.
        replay_history: Without the team cache, work a team's state out from all its games. If
            false, its present state is used.
        count_cut_nodes: Count a game whose f is too high as a node too, as the thesis does.
        whole_subtrees: Give a worker one subtree at a time, never split one, and share the next
            threshold at once.
        simulated_processors: Take this many through whole subtrees in turn, on one core, by a
            clock that counts nodes.
        earlier_elite_paths: Keep one for every subtree that lowered the next threshold, as the
            thesis does, and not just for those that reached its final value.
        extra_bound: A numba function of `partial` that bounds the travel left. Nothing checks it,
            so the result is then never `optimal`, and has no `lower_bound`.

    Example:
        >>> import ttpbench as ttp
        >>> plain_ida = ttp.CidaParams(subtree_depth=0, forced_deepening=False)
        >>> ttp.solve(ttp.load("NL4"), "cida", params=plain_ida)
        <Result NL4: 8,276, proven optimal>
    """

    subtree_depth: int | None = ranged(None, least=0)
    subtree_skipping: bool = True
    forced_deepening: bool = True
    deepening_step: int | None = ranged(None, least=1)
    elite_paths: bool = True
    pattern_database: bool = True
    pattern_matching: bool = True
    team_cache: bool = True
    team_order: Literal["given", "least", "greatest"] | Sequence[str | int] = "greatest"
    pivot: Literal["auto", "A", "H", "none"] = "auto"
    symmetries: Literal["all", "rotations", "none"] = "all"
    kept_round: Literal["least", "first", "first by distances"] = "least"
    home_first: bool = True
    forward_checking: bool = False
    replay_history: bool = True
    count_cut_nodes: bool = False
    whole_subtrees: bool = False
    simulated_processors: int | None = ranged(None, 1, 10_000)
    earlier_elite_paths: bool = False
    extra_bound: Callable[..., float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        order = self.team_order
        if isinstance(order, list | tuple | range | np.ndarray) and np.iterable(order):
            object.__setattr__(self, "team_order", tuple(map(Terms().team, order)))
        elif order not in ("given", "least", "greatest"):
            raise InputError(
                "team_order must be one of given, least, greatest, or a list of the teams, "
                f"not {order!r:.60}"
            )
        if not (self.extra_bound is None or callable(self.extra_bound)):
            raise InputError(
                f"extra_bound must be a function, given from Python, not {self.extra_bound!r:.60}"
            )


def with_defaults(params: CidaParams, depth: int, step: int) -> CidaParams:
    depth = depth if params.subtree_depth is None else params.subtree_depth
    return replace(params, subtree_depth=depth, deepening_step=params.deepening_step or step)


CIDA = Solver(
    name="cida",
    function=Lazy("cida.ttp:solve"),
    params=CidaParams,
    revision=1,
    rules=CLASSIC_RULES,
    most_teams=16,  # a move is two teams in a byte
    require_suitable=Lazy("cida.ttp:require_suitable"),
    prepare=rehearse,
    proves=True,
    checkpoint=("cida", CidaParams),
    takes_start=False,
    spreads=True,
)


def _require_countable(instance: Instance, params: CidaParams) -> None:
    CIDA.require_suitable(instance, params)
    if params.extra_bound:
        raise InputError("a census takes no extra_bound")
    if params.forced_deepening or params.elite_paths or params.simulated_processors:
        raise InputError(
            "a census needs forced_deepening and elite_paths off, and no simulated_processors"
        )


# For a `Trial` alone.
CENSUS = replace(
    CIDA,
    name="census",
    function=Lazy("cida.census:solve"),
    most_teams=8,
    require_suitable=_require_countable,
)
