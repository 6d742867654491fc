"""What it costs to open the thesis's algorithms: a loop over `Colony`, and a trivial bound.

Times are the process's CPU time. The two sides take turns, and each has the median of its runs.
"""

import time
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from statistics import median

from numba import njit

import ttpbench as ttp
from experiments.measure.tools import print_table
from ttpbench.solvers.aco import ACO
from ttpbench.solvers.base import run_alone
from ttpbench.solvers.run import Run

_TURNS = 5
_CYCLES = {"NL6": 200, "NL10": 25, "NL16": 3}


def report(_options: Namespace) -> None:
    header = ["Instance", "Cycles", "aco", "The loop", "Ratio"]
    rows = (
        [name, cycles, *_compare(partial(_aco, name, cycles), partial(_loop, name, cycles))]
        for name, cycles in _CYCLES.items()
    )
    print_table("The same seasons from aco and from a loop over Colony, in seconds", header, rows)

    header = ["Instance", "Without", "With", "Ratio"]
    rows = (
        [name, *_compare(partial(_cida, name, None), partial(_cida, name, _nothing))]
        for name in ("NL6", "SUP6", "CIRC8")
    )
    print_table("The same nodes of cida with an extra_bound of 0, in seconds", header, rows)


def _compare(first: Callable[[], object], second: Callable[[], object]) -> list[float]:
    assert first() == second()  # which also compiles
    turns = [[_cpu_seconds(first), _cpu_seconds(second)] for _ in range(_TURNS)]
    usual, opened = map(median, zip(*turns, strict=True))
    return [usual, opened, opened / usual]


def _cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def _aco(name: str, cycles: int) -> ttp.Schedule | None:
    """Run it without `solve`, whose lower bound would be charged to this side alone."""
    run = Run(ttp.load(name), "aco")
    run_alone(ACO.function, run, ttp.AcoParams(cycles=cycles), 3)
    return run.schedule


def _loop(name: str, cycles: int) -> ttp.Schedule | None:
    colony = ttp.Colony(ttp.load(name), seed=3)
    for _ in range(cycles):
        colony.update([colony.improve(colony.build()) for _ in range(5)])
    return colony.best


@njit
def _nothing(_partial: object) -> float:
    return 0.0


def _cida(name: str, bound: object) -> tuple[float | None, int]:
    result = ttp.solve(ttp.load(name), "cida", params={"extra_bound": bound}, workers=1)
    return result.distance, result.nodes
