"""Keeps compiling off the clock of a user's function, as it is kept off that of our methods."""

from contextlib import AbstractContextManager
from contextvars import ContextVar

import numpy as np
from numba.core import event

from ttpbench.compiled import announcing_compilation
from ttpbench.model import Instance
from ttpbench.parallel.control import off_the_clock
from ttpbench.solvers.feasibility import construct
from ttpbench.solvers.local_search.interface import kernel_for
from ttpbench.solvers.local_search.neighbourhood import Move, Neighbourhood

# The lock is taken again within itself, and is also held while a cached kernel is loaded.
_pauses: ContextVar[tuple[AbstractContextManager[None], ...]] = ContextVar("pauses", default=())


class _Pauser(event.Listener):
    def on_start(self, _event: object) -> None:
        pause = off_the_clock()
        pause.__enter__()
        _pauses.set((*_pauses.get(), pause))

    def on_end(self, _event: object) -> None:
        for pause in _pauses.get()[-1:]:
            pause.__exit__(None, None, None)
        _pauses.set(_pauses.get()[:-1])


event.register("numba:compiler_lock", _Pauser())


def prepare(_solver: object, instance: Instance) -> None:
    """Compile what `construct` and `Neighbourhood` need for this league."""
    league = Instance(1 - np.eye(4), rules={"rounds": kernel_for(instance).rehearsal_rounds})
    with announcing_compilation():
        around = Neighbourhood(league, construct(league))
        around.delta(move := Move("swap_homes", 0, 1))
        around.apply(move)
