"""Stops the clock of a user's function while numba compiles, as it stands still for ours."""

from contextlib import AbstractContextManager
from contextvars import ContextVar

from numba.core import event

from ttpbench.parallel.control import off_the_clock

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
