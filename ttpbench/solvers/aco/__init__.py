"""`aco`: the thesis's ant colony, AFC-TTP (chapters 3 and 4)."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Literal

from ttpbench.model import CLASSIC_RULES, InputError, Params, ranged
from ttpbench.solvers.base import Lazy, Solver, rehearse

_LARGEST_COUNT = 10**12


@dataclass(frozen=True, kw_only=True)
class AcoParams(Params):
    """The options of `aco`, with the thesis's final settings. docs/aco.md says more.

    Args:
        cycles: Stop after this many. There is then no time limit unless one is given.
        ants: How many seasons are built in a cycle.
        backjumping: `safe` passes a dead end's causes on to the game that it jumps back to, and
            misses no season. `unsafe` forgets them, and is faster.
        restarts: Let an ant that is stuck begin its season again.
        restart_factor: b. An ant restarts after b backjumps for each variable.
        restart_variables: Whether those are the season's `games`, or the `teams`. The thesis can
            be read either way.
        patterns: Fix the rounds that a lopsided remainder of home and away games forces.
        rule: `as` draws a game in proportion to its weight. `acs` mostly takes the heaviest.
        q0: How often `acs` takes the heaviest.
        alpha: The exponent of the heuristic information, which favours short trips.
        beta: The exponent of the pheromone. These two names are the thesis's.
        rho: The share of the pheromone that is kept from one cycle to the next.
        update_schedule: Which ants lay pheromone: the cycle's best (IB) in turn with the best
            ever (GB) or the best since the last reset (RB).
        reinitialise_after: The cycles without a new best before a reset. By default 20n.
        tabu_iterations: Of local search, for each ant. By default 5n(n - 1).
        tabu_tenure: The fewest iterations for which a move stays tabu. By default 3n / 4.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.solve(ttp.load("NL4"), "aco", params=ttp.AcoParams(cycles=3)).distance
        8276
    """

    cycles: int | None = ranged(None, 1, _LARGEST_COUNT)
    ants: int = ranged(5, 1, 1000)
    backjumping: Literal["safe", "unsafe"] = "unsafe"
    restarts: bool = True
    restart_factor: float = ranged(100, 0, _LARGEST_COUNT)
    restart_variables: Literal["games", "teams"] = "games"
    patterns: bool = True
    rule: Literal["as", "acs"] = "acs"
    q0: float = ranged(0.9, 0, 1)
    alpha: float = ranged(0, 0, 10)
    beta: float = ranged(1, 0, 10)
    rho: float = ranged(0.8, 0, 1)
    update_schedule: Literal["GB+IB", "RB+IB", "RB/GB+IB"] = "RB+IB"
    reinitialise_after: int | None = ranged(None, 1, _LARGEST_COUNT)
    tabu_iterations: int | None = ranged(None, 0, _LARGEST_COUNT)
    tabu_tenure: int | None = ranged(None, 1, _LARGEST_COUNT)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rho == 1:
            raise InputError("rho must be below 1, or no pheromone would evaporate")


ACO = Solver(
    name="aco",
    function=Lazy("aco.cycles:solve"),
    params=AcoParams,
    revision=1,
    rules=CLASSIC_RULES,
    prepare=rehearse,
    own_budget=attrgetter("cycles"),
    takes_start=False,
)
