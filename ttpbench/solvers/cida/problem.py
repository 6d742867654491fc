"""What a problem supplies to be solved by CIDA*. `tsp.py` is the shortest example.

In compiled code it is a named tuple of arrays, with `list_moves` and `play` implemented for it.
Moves are bytes, all solutions have the same number of them, and the estimate f never falls along
a path and is exact at its end.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from ttpbench.compiled import INLINED, Function
from ttpbench.model import Array


class Problem(ABC):
    """The picklable description, from which a worker builds tables and makes the named tuple."""

    key: str  # equal for problems with the same tables
    depth: int  # the moves in a solution
    settled_depth: int  # from here on, f is the cost of any solution below
    nodes_per_call: int  # a few milliseconds' worth

    @property
    @abstractmethod
    def kernels(self) -> tuple[Callable[..., Any], Callable[..., Any]]:
        """`descent.search_subproblems` and `iteration.extend_paths`, compiled for the tuple."""

    @abstractmethod
    def build_tables(self, poll: Callable[[], None]) -> Any: ...

    @abstractmethod
    def at_root(self, tables: Any) -> tuple[Any, int]:
        """A new named tuple for one thread, and the root's f."""


MOST_BRANCHES = 32


def list_moves(state: Any, path: Array, depth: int, f: int, moves: Array, values: Array) -> int:
    """Write the legal moves after `path[:depth]`, whose estimate is f, and their estimates.

    Returns their count. The buffers have one cell to spare.
    """
    raise NotImplementedError


def play(state: Any, depth: int, move: int) -> None:
    """Derive the state at `depth + 1`. Those up to `depth` must stay as they are."""
    raise NotImplementedError


def implements(operation: Callable[..., Any], state_type: type) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        @overload(operation, jit_options=INLINED, strict=False)
        def choose(state: Any, *_rest: Any) -> Function | None:
            return function if getattr(state, "instance_class", None) is state_type else None

        return function

    return register
