"""CIDA* on the travelling salesman problem, as in the thesis's Section 6.4."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.exact.params import CidaParams
from ttpbench.model.errors import InputError, params_for, require_number, require_whole
from ttpbench.model.instance import Array
from ttpbench.model.result import Status
from ttpbench.parallel.threads import ThreadPool, require_workers
from ttpbench.runtime.control import Control, Stopped

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["TspResult", "random_cities", "solve"]

# A set of cities and the length of its spanning tree share one word.
_MOST_CITIES, _LONGEST_EDGE = 32, 10**7


@dataclass(frozen=True, kw_only=True, eq=False)
class TspResult:
    """Like `Result`. The tour starts at city 0, and is None if the search was stopped."""

    status: Status
    distance: int | None
    lower_bound: int
    tour: list[int] | None
    nodes: int
    seconds: float
    cpu_seconds: float
    stopped_by: str | None
    history: "pd.DataFrame"


def random_cities(count: int, seed: int) -> Array:
    """The rounded distances between cities strewn over a square of side 1,000."""
    require_whole("the number of cities", count, least=3, most=_MOST_CITIES)
    require_whole("the seed", seed, least=0)
    points = np.random.default_rng(seed).integers(0, 1000, (count, 2), endpoint=True)
    return np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)


def solve(
    distances: ArrayLike,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    params: Any = None,
    stop: threading.Event | None = None,
) -> TspResult:
    """The shortest tour. Of the `CidaParams`, only those of chapter 6 apply."""
    matrix = _checked(distances)
    require_number("seconds", seconds or 0, least=0)
    require_workers(workers)
    params = params_for(CidaParams, "cida", params)
    require_whole("subtree_depth", params.subtree_depth or 0, least=0, most=len(matrix) - 1)
    _compile()
    return _solve(matrix, params, Control(seconds, stop), workers)


def _solve(matrix: Array, params: CidaParams, control: Control, workers: int | None) -> TspResult:
    import pandas as pd

    from ttpbench.exact.cida.deepening import Deepening, IterationRow
    from ttpbench.exact.cida.tsp import TspProblem
    from ttpbench.exact.worker import release_tables

    params = replace(
        params,
        subtree_depth=2 if params.subtree_depth is None else params.subtree_depth,
        deepening_step=params.deepening_step or 3,
    )
    problem, deepening, solution = TspProblem(matrix), None, None
    rows: list[IterationRow] = []
    with control.catching_interrupts(), ThreadPool(workers) as pool, suppress(Stopped):
        deepening = Deepening(problem, params, control, pool)
        solution = deepening.solve(lambda row, _solution: rows.append(row))
    release_tables(problem.key)

    tour = None if solution is None else [0, *solution.path.tolist()]
    distance = None if tour is None else int(matrix[tour, np.roll(tour, -1)].sum())
    lower_bound = deepening.threshold if deepening else 0
    if tour and (sorted(tour) != list(range(len(matrix))) or distance != lower_bound):
        raise AssertionError(f"cida returned {tour}, which is no tour of {lower_bound}")
    return TspResult(
        status=Status.OPTIMAL if tour else Status.BOUND,
        distance=distance,
        lower_bound=lower_bound,
        tour=tour,
        nodes=control.nodes,
        seconds=control.seconds,
        cpu_seconds=control.cpu_seconds,
        stopped_by=control.stopped_by,
        history=pd.DataFrame(rows, columns=IterationRow._fields),
    )


def _checked(distances: ArrayLike) -> Array:
    try:
        matrix = np.array(distances, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("distances must be a square matrix of numbers") from None
    if matrix.ndim != 2 or not np.array_equal(matrix, matrix.T):
        raise InputError("distances must be a square, symmetric matrix of numbers")
    require_whole("the number of cities", len(matrix), least=3, most=_MOST_CITIES)
    if not ((matrix >= 0) & (matrix <= _LONGEST_EDGE) & (matrix == np.rint(matrix))).all():
        raise InputError(f"distances must be whole numbers from 0 to {_LONGEST_EDGE:,}")
    return np.ascontiguousarray(matrix, dtype=np.int64)


@cache
def _compile() -> None:
    from ttpbench.runtime.jit import announcing_compilation

    with announcing_compilation():
        _solve(random_cities(5, seed=0), CidaParams(), Control(), workers=1)
