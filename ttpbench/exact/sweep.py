"""The driver: one pass over a tree, spread over a pool.

Every part of the tree is at all times waiting, under way or searched, and it counts as searched
only once a worker's outcome has come back.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import numpy as np

from ttpbench.exact.checkpoint import fields_of, records_from
from ttpbench.exact.worker import Job, SliceOutcome, search_slice
from ttpbench.model.instance import Array
from ttpbench.runtime.control import Control
from ttpbench.runtime.dispatch import Dispatch
from ttpbench.runtime.pool import Pool

_SMALLEST_BATCH, _LARGEST_BATCH = 256, 16_384


class Sweep(ABC):
    def __init__(self, pieces: Array, bound: int, pool: Pool, control: Control) -> None:
        self.bound = bound
        self.nodes = 0
        self.seconds = 0.0
        self._waiting = pieces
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
        """For the progress display alone."""

    @property
    def answered(self) -> bool:
        """Whether the rest of the tree no longer matters."""
        return False

    def slice_seconds(self) -> float:
        return self._dispatch.pool.slice_seconds

    def more_pieces(self, count: int) -> Array:
        """Up to this many further pieces, for a sweep that has too many to list at the start."""
        return self._waiting[:0]

    def open_pieces(self) -> Array:
        return np.concatenate([self._waiting, *self._dispatch.under_way])

    def state(self) -> dict[str, Any]:
        """For a checkpoint. Work that is under way is stored as open."""
        totals = {"bound": self.bound, "nodes": self.nodes, "seconds": self.seconds}
        return totals | fields_of(self.open_pieces(), "pieces")

    def restore(self, state: dict[str, Any]) -> None:
        self.bound, self.nodes, self.seconds = state["bound"], state["nodes"], state["seconds"]
        self._waiting = self._waiting[:0]
        self._reopen(records_from(state, "pieces", self._waiting.dtype))

    def run(self) -> None:
        """Return when the pass is complete, or raise `Stopped`."""
        control, dispatch = self._control, self._dispatch
        started, nodes_before = control.seconds - self.seconds, self.nodes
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
        finally:
            self._take_in(dispatch.close())
            control.outlook = None

    def _hand_out(self) -> bool:
        """Fill the pool's free slots, and say whether there is work left anywhere."""
        dispatch, slots = self._dispatch, self._dispatch.pool.slots
        while (free := dispatch.free_slots) > 0:
            # Dealing like cards mixes large pieces with small, and leaves some for the next slot.
            stride = 1 if slots == 1 else max(2, free)
            self._top_up(self._batch * stride)
            if not len(self._waiting):
                break
            job = self.next_job()
            chosen = np.arange(len(self._waiting))[::-stride][: self._batch][::-1]
            dealt = self._waiting[chosen]
            # With little in reserve, others would wait for this slice's leftovers.
            short = slots > 1 and len(self._waiting) - len(dealt) < slots
            seconds = self.slice_seconds() / (10 if short else 1)
            dispatch.submit(dealt, search_slice, job, dispatch.channel, dealt, self.bound, seconds)
            self._waiting = np.delete(self._waiting, chosen)
        self._top_up(1)
        return bool(len(dispatch) or len(self._waiting))

    def _top_up(self, count: int) -> None:
        if len(self._waiting) < count:
            self._waiting = np.concatenate([self.more_pieces(count), self._waiting])

    def _take_in(self, outcomes: Iterable[tuple[Array, SliceOutcome | None]]) -> None:
        for dealt, outcome in outcomes:
            if outcome is None:
                self._reopen(dealt)
                continue
            self.absorb(outcome.findings)
            self._reopen(outcome.unsearched)
            self.nodes += outcome.nodes
            self._control.nodes += outcome.nodes
            self._control.other_cpu_seconds += outcome.cpu_seconds
            used = len(dealt) - len(outcome.unsearched)
            self._batch = min(max(2 * used, self._batch * 3 // 4, _SMALLEST_BATCH), _LARGEST_BATCH)

    def _reopen(self, pieces: Array) -> None:
        waiting = np.concatenate([self._waiting, pieces])
        self._waiting = waiting[np.argsort(-waiting["subtree"], kind="stable")]
