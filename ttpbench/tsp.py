"""CIDA* on the travelling salesman problem, as in the thesis's Section 6.4."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.model import Array, InputError, Status, require_whole
from ttpbench.model.params import params_for
from ttpbench.parallel import ThreadPool
from ttpbench.parallel.control import Control, Stopped, require_limits
from ttpbench.solvers.cida import CidaParams, with_defaults

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["TspResult", "random_cities", "solve"]

# A set of cities and the length of its spanning tree share one word.
_MOST_CITIES = 32
_LONGEST_EDGE = 10**7


@dataclass(frozen=True, kw_only=True, eq=False)
class TspResult:
    """What `tsp.solve` returns. It is like a `Result`, with a tour in place of a schedule.

    Attributes:
        tour: The cities in order, from city 0. None if the search was stopped.
        history: A DataFrame with a row an iteration.
        details: As for `cida`.
    """

    status: Status
    distance: int | None
    lower_bound: int
    tour: list[int] | None
    nodes: int
    seconds: float
    cpu_seconds: float
    stopped_by: str | None
    history: "pd.DataFrame"
    details: dict[str, Any] = field(default_factory=dict)


def random_cities(count: int, seed: int) -> Array:
    """Strew cities over a square of side 1,000.

    Args:
        count: From 3 to 32.
        seed: Of their places.

    Returns:
        The matrix of their rounded distances.
    """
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
    """Find the shortest tour, as a `TspResult`.

    Args:
        distances: A symmetric matrix of whole numbers, for up to 32 cities.
        params: A dict or `CidaParams`, of which those that do not speak of teams or games apply.
        seconds, workers, stop: As for `ttpbench.solve`.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.tsp.solve([[0, 3, 4], [3, 0, 5], [4, 5, 0]]).distance
        12
    """
    matrix = _checked(distances)
    require_limits(seconds, workers, stop)
    params = params_for(CidaParams, "cida", params)
    require_whole("subtree_depth", params.subtree_depth or 0, least=0, most=len(matrix) - 1)
    if params.extra_bound:
        raise InputError("extra_bound bounds a season, and not a tour")
    _compile()
    return _solve(matrix, params, Control(seconds, stop), workers)


def _solve(matrix: Array, params: CidaParams, control: Control, workers: int | None) -> TspResult:
    import pandas as pd

    from ttpbench.parallel.worker import release_tables
    from ttpbench.solvers.cida.deepening import Deepening, IterationRow
    from ttpbench.solvers.cida.tsp import TspProblem

    params = with_defaults(params, depth=2, step=3)
    problem = TspProblem(matrix)
    deepening = None
    solution = None
    rows = list[IterationRow]()
    details = dict[str, Any]()
    with control.catching_interrupts(), ThreadPool(workers) as pool, suppress(Stopped):
        deepening = Deepening(problem, params, control, pool)
        solution = deepening.solve(lambda row, _solution: rows.append(row), details)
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
        details=details,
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
    from ttpbench.compiled import announcing_compilation

    with announcing_compilation():
        _solve(random_cities(5, seed=0), CidaParams(), Control(), workers=1)
