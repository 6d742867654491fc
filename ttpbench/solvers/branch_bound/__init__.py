"""`exact`: branch and bound over batches of partial seasons. docs/exact.md has the method."""

from dataclasses import dataclass, replace

from ttpbench.model import Instance, Params, ranged
from ttpbench.model.proof import MOST_PARTS
from ttpbench.model.rules import BENCHMARK_RULES, SINGLE_RULES
from ttpbench.solvers.base import Lazy, Solver, rehearse

MOST_TEAMS_IN_SECONDS = 8  # to a proof


@dataclass(frozen=True, kw_only=True)
class ExactParams(Params):
    """The options of `exact`, `bound` and `estimate`.

    Args:
        cutoff: Look only for schedules shorter than this, in a single pass.
        midpoint: Search a season in one direction only, if the distances are symmetric.
        symmetries: Skip first rounds that a relabelling of the teams turns into one another.
        swaps: Skip a classic season in which some teams would do better to swap two rounds.
        parts: Search in a single pass of so many parts, each of which `ttpbench verify` can repeat.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.solve(ttp.load("NL4"), "exact", params=ttp.ExactParams(midpoint=False))
        <Result NL4: 8,276, proven optimal>
    """

    cutoff: float | None = ranged(None, least=0)
    midpoint: bool = True
    symmetries: bool = True
    swaps: bool = True
    parts: int | None = ranged(None, least=1, most=MOST_PARTS)


def _prepare(_solver: Solver, instance: Instance) -> None:
    rehearse(BOUND, instance)
    if instance.n > MOST_TEAMS_IN_SECONDS:
        rehearse(SAMPLING, instance)  # which also gives a proof's share done


# Both go on from the run's best schedule, if it has one. solvers/exact.py hands them a first.
BOUND = Solver(
    name="exact",
    function=Lazy("branch_bound.search:raise_bound"),
    params=ExactParams,
    revision=7,
    rules=BENCHMARK_RULES | SINGLE_RULES,
    most_teams=16,  # a move is two teams in a byte
    require_suitable=Lazy("branch_bound.search:require_suitable"),
    prepare=_prepare,
    proves=True,
    checkpoint=("exact", ExactParams),
    spreads=True,
)
SAMPLING = replace(BOUND, function=Lazy("branch_bound.estimate:estimate_proof"), prepare=rehearse)
