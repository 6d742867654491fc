"""A *pass* searches a whole tree below a bound, in slices that are spread over a pool.

Every part of the tree is at all times waiting, under way or searched, and it counts as searched
only once a worker's outcome has come back.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np

from ttpbench.model import Array
from ttpbench.parallel import Pool
from ttpbench.parallel.control import Control
from ttpbench.parallel.tasks import Dispatch
from ttpbench.parallel.worker import CLOSED, TableRecipe, noticed_bound, poller, tables_for
from ttpbench.solvers.checkpoint import fields_of, records_from

_STORED_AS = "pieces"  # what checkpoint format 1 calls the open subproblems
_SMALLEST_BATCH = 256
_LARGEST_BATCH = 16_384
_NODES_PER_SLICE = 2_000_000  # under a budget of nodes


class Searcher(Protocol):
    """A kernel with its subproblems. It looks for what lies below `bound`, and may lower it."""

    bound: int
    nodes: int

    def advance(self) -> bool:
        """Search for a few milliseconds, and say whether any work is left."""

    def unsearched(self) -> Array:
        """End the search, and return the work that is left as subproblems."""

    def findings(self) -> Any: ...


class Job(TableRecipe, Protocol):
    def searcher(self, tables: Any, subproblems: Array, bound: int) -> Searcher: ...


class SliceOutcome(NamedTuple):
    unsearched: Array
    findings: Any
    nodes: int
    cpu_seconds: float


def search_slice(
    job: Job, channel: str, subproblems: Array, bound: int, seconds: float, nodes: float
) -> SliceOutcome:
    """Search until the subproblems, the time or the nodes run out, or the bound falls.

    Only the driver passes a bound on. If workers told each other, one could prune by a schedule
    that was then lost with its finder.
    """
    cpu_started = time.thread_time()
    searcher = job.searcher(tables_for(job, poller(channel)), subproblems, bound)
    deadline = time.perf_counter() + seconds
    while (bound := noticed_bound(channel, bound)) != CLOSED:
        searcher.bound = bound
        if not searcher.advance() or searcher.bound < bound:
            break
        if time.perf_counter() >= deadline or searcher.nodes >= nodes:
            break
    unsearched = searcher.unsearched()
    cpu_seconds = time.thread_time() - cpu_started
    return SliceOutcome(unsearched, searcher.findings(), searcher.nodes, cpu_seconds)


class Pass(ABC):
    def __init__(self, subproblems: Array, bound: int, pool: Pool, control: Control) -> None:
        self.bound = bound
        self.nodes = 0
        self.seconds = 0.0
        self._waiting = subproblems
        self._control = control
        self._dispatch: Dispatch[Array] = Dispatch(pool)
        self._batch = _SMALLEST_BATCH

    @abstractmethod
    def next_job(self) -> Job:
        """The job for the slice that is being handed out."""

    @abstractmethod
    def absorb(self, findings: Any) -> None:
        """Take in what a slice found, and lower `bound` if that allows it."""

    @abstractmethod
    def share_done(self) -> float | None:
        """How far the pass has come, from 0 to 1, for the progress display alone."""

    @property
    def answered(self) -> bool:
        """Whether the rest of the tree no longer matters."""
        return False

    def slice_seconds(self) -> float:
        return self._dispatch.pool.slice_seconds

    def more_subproblems(self, count: int) -> Array:
        """Up to this many further subproblems, if there are too many to list at the start."""
        return self._waiting[:0]

    def open_subproblems(self) -> Array:
        return np.concatenate([self._waiting, *self._dispatch.under_way])

    def state(self) -> dict[str, Any]:
        """What a checkpoint stores. Work that is under way is stored as open."""
        totals = {"bound": self.bound, "nodes": self.nodes, "seconds": self.seconds}
        return totals | fields_of(self.open_subproblems(), _STORED_AS)

    def restore(self, state: dict[str, Any]) -> None:
        self.bound = state["bound"]
        self.nodes = state["nodes"]
        self.seconds = state["seconds"]
        self._waiting = self._waiting[:0]
        self._reopen(records_from(state, _STORED_AS, self._waiting.dtype))

    def run(self) -> None:
        """Search until the pass is complete, or raise `Stopped`."""
        control = self._control
        dispatch = self._dispatch
        started = control.seconds - self.seconds
        nodes_before = self.nodes
        resumed = control.seconds
        try:
            while not self.answered and self._hand_out():
                control.poll()
                before = self.bound
                self._take_in(dispatch.collect())
                if self.bound < before and len(dispatch):
                    dispatch.announce(self.bound)
                self.seconds = control.seconds - started
                rate = (self.nodes - nodes_before) / (control.seconds - resumed)
                share = self.share_done()
                left = self.nodes * (1 / share - 1) / rate if share and rate else None
                control.outlook = None if share is None else (share, left)
            control.outlook = None
        finally:
            self._take_in(dispatch.close())

    def _hand_out(self) -> bool:
        """Fill the pool's free slots, and say whether there is work left anywhere."""
        dispatch = self._dispatch
        slots = self._dispatch.pool.slots
        left = self._control.nodes_left
        while (
            left and (free := dispatch.free_slots) > 0 and len(chosen := self._choose(free, slots))
        ):
            job = self.next_job()
            dealt = self._waiting[chosen]
            # With little in reserve, others would wait for this slice's leftovers.
            short = slots > 1 and len(self._waiting) - len(dealt) < slots
            length = self._length_of_a_slice(10 if short else 1)
            dispatch.submit(dealt, search_slice, job, dispatch.channel, dealt, self.bound, *length)
            self._waiting = np.delete(self._waiting, chosen)
        self._top_up(1)
        return bool(len(dispatch) or len(self._waiting))

    def _length_of_a_slice(self, shortening: int) -> tuple[float, float]:
        """Choose the most seconds and the most nodes of a slice."""
        if self._control.by_work:
            return math.inf, min(_NODES_PER_SLICE / shortening, self._control.nodes_left)
        return self.slice_seconds() / shortening, math.inf

    def _choose(self, free: int, slots: int) -> Array:
        """Choose a slice's subproblems as cards are dealt, which mixes large with small."""
        stride = 1 if slots == 1 else max(2, free)
        self._top_up(self._batch * stride)
        return np.arange(len(self._waiting))[::-stride][: self._batch][::-1]

    def _top_up(self, count: int) -> None:
        if len(self._waiting) < count:
            self._waiting = np.concatenate([self.more_subproblems(count), self._waiting])

    def _take_in(self, outcomes: Iterable[tuple[Array, SliceOutcome | None]]) -> None:
        for dealt, outcome in outcomes:
            if outcome is None:
                self._reopen(dealt)
                continue
            self.absorb(outcome.findings)
            self._reopen(outcome.unsearched)
            self.nodes += outcome.nodes
            self._control.count(outcome.nodes, outcome.cpu_seconds)
            used = len(dealt) - len(outcome.unsearched)
            self._batch = min(max(2 * used, self._batch * 3 // 4, _SMALLEST_BATCH), _LARGEST_BATCH)

    def _reopen(self, subproblems: Array) -> None:
        waiting = np.concatenate([self._waiting, subproblems])
        self._waiting = waiting[np.argsort(-waiting["subtree"], kind="stable")]
