"""The thesis's way of sharing an iteration (Section 6.2.2), on real or simulated processors."""

import heapq
from typing import Any

import numpy as np

from ttpbench.model import Array
from ttpbench.parallel.worker import CLOSED, tables_for
from ttpbench.solvers.cida.iteration import IterationPass
from ttpbench.solvers.tree.passes import SliceOutcome

_LOOKAHEAD = 64  # subtrees


class WholeSubtreePass(IterationPass):
    """What a slice leaves of a subtree stays together, and goes before any new subtree."""

    def _choose(self, _free: int, _slots: int) -> Array:
        while True:
            self._top_up(_LOOKAHEAD)
            skippable = self._waiting["floor"] > self.bound  # which they stay, as the bound falls
            if not (count := int(skippable.sum())):
                return np.flatnonzero(self._waiting["subtree"] == self._waiting["subtree"][-1:])
            self.skipped, self._reached = self.skipped + count, self._reached + count
            self._waiting = self._waiting[~skippable]


class SimulatedPass(WholeSubtreePass):
    """Each processor has a clock that counts its nodes, and the one that is behind goes next.

    The subtrees are really searched, so a threshold that one finds early does spare the others.
    Handing out work takes no time.
    """

    finishing_times: list[int]

    def run(self) -> None:
        tables, started = tables_for(self.job, self._control.poll), self._control.seconds
        clocks = [(0, number) for number in range(self._params.simulated_processors or 1)]
        searchers, self.finishing_times = dict[int, Any](), []
        try:
            while clocks and not self.answered:
                self._control.poll()
                now, number = heapq.heappop(clocks)
                if number not in searchers:
                    if not len(chosen := self._choose(1, 1)):
                        self.finishing_times.append(now)
                        continue
                    searchers[number] = self.job.searcher(tables, self._waiting[chosen], self.bound)
                    self._waiting = np.delete(self._waiting, chosen)
                searcher = searchers[number]
                searcher.bound, now = self.bound, now - searcher.nodes
                if not searcher.advance() or searcher.bound == CLOSED:
                    self._hand_in(searchers.pop(number))
                heapq.heappush(clocks, (now := now + searcher.nodes, number))
                if self.answered:
                    self.finishing_times = [now]
                else:
                    self.bound = searcher.bound
        finally:
            for searcher in searchers.values():
                self._hand_in(searcher)
            self.seconds += self._control.seconds - started

    def _hand_in(self, searcher: Any) -> None:
        outcome = SliceOutcome(searcher.unsearched(), searcher.findings(), searcher.nodes, 0)
        self._take_in([(outcome.unsearched, outcome)])
