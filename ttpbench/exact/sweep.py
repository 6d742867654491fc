"""The driver: one pass over a tree, spread over a pool.

Every part of the tree is at all times waiting, under way or searched, and it counts as searched
only once a worker's outcome has come back.
"""

import uuid
from abc import ABC, abstractmethod
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

import numpy as np

from ttpbench.exact.worker import CLOSED, Job, SliceOutcome, post_notice, search_slice
from ttpbench.model.instance import Array
from ttpbench.runtime.control import Control
from ttpbench.runtime.pool import Pool

_POLL_SECONDS = 0.05
_WIND_DOWN_SECONDS = 0.3
_SMALLEST_BATCH, _LARGEST_BATCH = 256, 16_384


class Sweep(ABC):
    def __init__(self, job: Job, pieces: Array, bound: int) -> None:
        self.job = job
        self.bound = bound
        self._waiting = pieces
        self._under_way: dict[Future[SliceOutcome], Array] = {}
        self._batch = _SMALLEST_BATCH

    @abstractmethod
    def absorb(self, findings: Any) -> None:
        """Take in what a slice found, and lower `bound` if that allows it."""

    @property
    def answered(self) -> bool:
        """Whether the rest of the tree no longer matters."""
        return False

    def more_pieces(self, count: int) -> Array:
        """Up to this many further pieces, for a sweep that has too many to list at the start."""
        return self._waiting[:0]

    def open_pieces(self) -> Array:
        return np.concatenate([self._waiting, *self._under_way.values()])

    def run(self, pool: Pool, control: Control) -> None:
        """Return when the pass is complete. If `Stopped` is raised, it can be run again."""
        name = uuid.uuid4().hex
        try:
            while not self.answered and self._hand_out(pool, name):
                control.poll()
                before = self.bound
                self._collect(control, wait(self._under_way, _POLL_SECONDS, FIRST_COMPLETED).done)
                if self.bound < before:
                    pool.broadcast(post_notice, name, self.bound)
        finally:
            if self._under_way:
                pool.broadcast(post_notice, name, CLOSED)
                self._wind_down(control)

    def _hand_out(self, pool: Pool, name: str) -> bool:
        """Fill the pool's free slots, and say whether there is work left anywhere."""
        while (free := pool.slots - len(self._under_way)) > 0:
            # Dealing like cards mixes large pieces with small, and leaves some for the next slot.
            stride = 1 if pool.slots == 1 else max(2, free)
            dealt = self._deal(stride)
            if not len(dealt):
                break
            others_wait = stride > 1 and len(self._waiting) < free
            seconds = pool.slice_seconds / (10 if others_wait else 1)
            future = pool.submit(search_slice, self.job, name, dealt, self.bound, seconds)
            self._under_way[future] = dealt
        return bool(self._under_way) or pool.slots == 0

    def _deal(self, stride: int) -> Array:
        wanted = self._batch * stride
        if len(self._waiting) < wanted:
            self._waiting = np.concatenate([self.more_pieces(wanted), self._waiting])
        chosen = np.arange(len(self._waiting))[::-stride][: self._batch][::-1]
        dealt, self._waiting = self._waiting[chosen], np.delete(self._waiting, chosen)
        return dealt

    def _collect(self, control: Control, finished: set[Future[SliceOutcome]]) -> None:
        for future in finished:
            outcome = future.result()
            control.nodes += outcome.nodes
            control.other_cpu_seconds += outcome.cpu_seconds
            self.absorb(outcome.findings)
            waiting = np.concatenate([self._waiting, outcome.unsearched])
            self._waiting = waiting[np.argsort(-waiting["subtree"], kind="stable")]
            used = len(self._under_way.pop(future)) - len(outcome.unsearched)
            self._batch = min(max(2 * used, self._batch * 3 // 4, _SMALLEST_BATCH), _LARGEST_BATCH)

    def _wind_down(self, control: Control) -> None:
        """Keep what comes back at once, and reopen the rest."""
        done = wait(self._under_way, _WIND_DOWN_SECONDS).done
        self._collect(control, {f for f in done if not f.cancelled() and not f.exception()})
        for future in self._under_way:
            future.cancel()
        self._waiting, self._under_way = self.open_pieces(), {}
