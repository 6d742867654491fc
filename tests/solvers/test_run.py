import numpy as np
import pytest

import ttpbench as ttp
from tests.leagues import NL4_SEASON
from ttpbench.solvers.run import MOST_HISTORY_ROWS, Run


def test_a_solver_cannot_return_a_broken_or_miscounted_schedule(nl4):
    with pytest.raises(AssertionError, match="broke a rule"):
        Run(nl4, "faulty").offer(ttp.Schedule(np.array(NL4_SEASON)[:, [0, 3, 1, 2, 4, 5]]))
    with pytest.raises(AssertionError, match="added up"):
        Run(nl4, "faulty").offer(ttp.Schedule(NL4_SEASON), claimed=8000)


def test_a_bound_above_a_schedule_is_a_fault(nl4):
    run = Run(nl4, "faulty")
    run.offer(ttp.Schedule(NL4_SEASON))
    with pytest.raises(AssertionError, match="above a valid schedule"):
        run.raise_bound(8277)


def test_the_history_does_not_grow_for_ever(nl4):
    run = Run(nl4, "long")
    for cycle in range(3 * MOST_HISTORY_ROWS):
        run.record(cycle=cycle)
    cycles = run.result().history["cycle"]
    assert len(cycles) <= MOST_HISTORY_ROWS
    assert (cycles.iloc[0], cycles.iloc[-1]) == (0, cycle)
