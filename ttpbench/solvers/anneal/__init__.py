"""`anneal`: a race of annealings from many starts, with the moves of Anagnostopoulos et al."""

from dataclasses import dataclass

from ttpbench.model import InputError, Params, ranged
from ttpbench.solvers.base import Lazy, Solver
from ttpbench.solvers.local_search import HONOURED_RULES


@dataclass(frozen=True, kw_only=True)
class AnnealParams(Params):
    """The options of `anneal`. By default they follow from the league's size.

    Args:
        start_temperature: As a share of the mean distance. A move that adds this much travel is
            taken about one time in three.
        end_temperature: The same, at the end of an annealing.
    """

    start_temperature: float | None = ranged(None, 0.0001, 100)
    end_temperature: float | None = ranged(None, 0.0001, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.end_temperature or 0) > (self.start_temperature or 100):
            raise InputError("end_temperature must not be above start_temperature")


ANNEAL = Solver(
    name="anneal",
    function=Lazy("anneal.race:solve"),
    params=AnnealParams,
    revision=6,
    rules=HONOURED_RULES,
    prepare=Lazy("anneal.race:prepare"),
    checkpoint=("anneal", Params),
    mends_start=True,
    spreads=True,
)
