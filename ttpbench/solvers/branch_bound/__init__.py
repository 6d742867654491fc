"""`exact`: branch and bound over batches of partial seasons. docs/exact.md has the method."""

from dataclasses import dataclass, replace

from ttpbench.model import CLASSIC_RULES, Instance, Params, ranged
from ttpbench.solvers.base import Lazy, Solver, rehearse


@dataclass(frozen=True, kw_only=True)
class ExactParams(Params):
    """The options of `exact`, `bound` and `estimate`.

    Args:
        cutoff: Look only for schedules shorter than this, in a single pass.
        midpoint: Search a season in one direction only, if the distances are symmetric.
        symmetries: Skip first rounds that a relabelling of the teams turns into one another.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.solve(ttp.load("NL4"), "exact", params=ttp.ExactParams(midpoint=False))
        <Result NL4: 8,276, proven optimal>
    """

    cutoff: float | None = ranged(None, least=0)
    midpoint: bool = True
    symmetries: bool = True


def _prepare(_solver: Solver, instance: Instance) -> None:
    rehearse(EXACT, instance)
    rehearse(ESTIMATE, instance)  # its sampling also gives a proof's share done


EXACT = Solver(
    name="exact",
    function=Lazy("branch_bound.search:solve"),
    params=ExactParams,
    revision=2,
    rules=CLASSIC_RULES | {"mirrored"},
    most_teams=16,  # a move is two teams in a byte
    require_suitable=Lazy("branch_bound.search:require_suitable"),
    prepare=_prepare,
    proves=True,
    checkpoint=("exact", ExactParams),
    spreads=True,
)
BOUND = replace(EXACT, function=Lazy("branch_bound.search:raise_bound"))
ESTIMATE = replace(EXACT, function=Lazy("branch_bound.estimate:estimate_proof"))
