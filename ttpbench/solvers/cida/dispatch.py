"""The thesis's way of sharing an iteration (Section 6.2.2), on real or simulated processors."""

import copy
import heapq
from typing import Any

import numpy as np

from ttpbench.model import Array
from ttpbench.parallel.worker import CLOSED, tables_for
from ttpbench.solvers.cida.iteration import IterationPass, IterationSearcher
from ttpbench.solvers.tree.subproblems import no_subproblems

_LOOKAHEAD = 64  # subtrees


class WholeSubtreePass(IterationPass):
    """An iteration in which each task has one subtree. What it leaves goes before a new one."""

    def _choose(self, _free: int, _slots: int) -> Array:
        while True:
            self._top_up(_LOOKAHEAD)
            skippable = self._waiting["floor"] > self.bound  # which they stay, as the bound falls
            if not (count := int(skippable.sum())):
                return np.flatnonzero(self._waiting["subtree"] == self._waiting["subtree"][-1:])
            self.skipped += count
            self._reached += count
            self._waiting = self._waiting[~skippable]


class SimulatedPass(IterationPass):
    """An iteration on simulated processors. The one whose node count is behind goes next.

    The subtrees are really searched, so a threshold that one finds early does spare the others.
    Handing out work takes no time.
    """

    finishing_times: list[int]
    _state_at_start: dict[str, Any] | None = None

    def state(self) -> dict[str, Any]:
        """The state at the iteration's start: the clocks are not stored, so it begins again."""
        return self._state_at_start or super().state()

    def run(self) -> None:
        self._state_at_start = copy.deepcopy(super().state())
        tables = tables_for(self.job, self._control.poll)
        started = self._control.seconds
        count = self._params.simulated_processors or 1
        processors = [self.job.searcher(tables, no_subproblems(), self.bound) for _ in range(count)]
        clocks = [(0, number) for number in range(count)]
        self.finishing_times = []
        try:
            while clocks:
                self._control.poll()
                now, number = heapq.heappop(clocks)
                processor = processors[number]
                if processor.idle and not self._give_a_subtree(processor):
                    self.finishing_times.append(now)
                    continue
                processor.bound = self.bound
                before = processor.nodes
                processor.advance()
                self.nodes += processor.nodes - before
                self._control.count(processor.nodes - before, 0)
                if processor.bound == CLOSED:
                    self.finishing_times = [processor.nodes]
                    break
                self.bound = processor.bound
                heapq.heappush(clocks, (processor.nodes, number))
                if processor.unreported >= _LOOKAHEAD:
                    self.absorb(processor.findings())
        finally:
            for processor in processors:
                self.absorb(processor.findings())
            self.seconds += self._control.seconds - started

    def _give_a_subtree(self, processor: IterationSearcher) -> bool:
        while True:
            if not len(self._waiting):
                self._top_up(_LOOKAHEAD)
            if not len(self._waiting):
                return False
            subtree = self._waiting[-1]
            self._waiting = self._waiting[:-1]
            if subtree["floor"] <= self.bound:
                processor.take(subtree)
                return True
            self.skipped += 1
