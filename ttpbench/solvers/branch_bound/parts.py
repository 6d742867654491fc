"""A proof in parts: one pass, whose nodes are counted for each part of the first rounds.

A part's count repeats exactly if the part was searched under one limit, with tables built for that
limit. So a part in which the limit fell is searched again at the end.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttpbench.bounds import longest_conceivable
from ttpbench.model import Array, in_user_unit
from ttpbench.model.proof import Part, Proof
from ttpbench.parallel.worker import release_tables
from ttpbench.solvers.base import Search
from ttpbench.solvers.branch_bound.job import (
    BoundingJob,
    BoundingPass,
    BoundingSearcher,
    Find,
    SearchTree,
)
from ttpbench.solvers.branch_bound.openings import Deal
from ttpbench.solvers.branch_bound.pairings import Tables
from ttpbench.solvers.checkpoint import State
from ttpbench.solvers.tree.subproblems import SUBPROBLEM, no_subproblems


def prove_in_parts(search: Search) -> None:
    """Search everything below the cutoff, and leave a `Proof` in the run's details."""
    run = search.run
    stored = search.checkpoint.state
    tree = SearchTree(run, search.params)
    limit = max(tree.last_limit(), tree.root - tree.granularity)  # the root rules out any less
    shares = stored["shares"] if "shares" in stored else tree.shares_for(limit)
    parts = PartsPass(search, tree, limit, shares, range(search.params.parts))
    if "bound" in stored:
        parts.restore(stored)
        parts.bound = min(parts.bound, limit)  # the run may have been given a better schedule
    search.checkpoint.follow(lambda: {"passes": [], **parts.state()})
    run.raise_bound(tree.root)
    run.record()

    parts.run()

    bound = parts.least_limit() + tree.granularity
    run.raise_bound(bound)
    run.record()
    run.infeasible = bound > longest_conceivable(run.instance)
    run.details["proof"] = Proof(
        league=run.instance,
        parts=tuple(parts.outcome_of(part) for part in range(search.params.parts)),
        team_order=tree.order.tolist(),
        symmetries=tree.league.symmetries.tolist(),
        midpoint=tree.midpoint,
        swaps=tree.league.swaps,
        shares=shares,
    )


class _Tally(NamedTuple):
    """What one slice did for its part."""

    part: int
    limit: int  # at the end of the slice
    nodes: int
    find: Find | None


class _PartSearcher(BoundingSearcher):
    """Searches subproblems that all belong to one part, whose number is their `subtree`."""

    def __init__(self, tables: Tables, subproblems: Array, bound: int) -> None:
        super().__init__(tables, subproblems, bound, survey=None)
        self._part = int(subproblems["subtree"][0])

    def unsearched(self) -> Array:
        subproblems = super().unsearched()
        subproblems["subtree"] = self._part
        return subproblems

    def findings(self) -> Any:
        return _Tally(self._part, self.bound, self.nodes, self._find)


@dataclass(frozen=True, eq=False)
class _PartJob(BoundingJob):
    def searcher(self, tables: Tables, subproblems: Array, bound: int) -> BoundingSearcher:
        return _PartSearcher(tables, subproblems, bound)


class PartsPass(BoundingPass):
    """Searches the wanted parts in order, with as few open at once as will keep the pool busy."""

    def __init__(
        self, search: Search, tree: SearchTree, limit: int, shares: Array, wanted: Iterable[int]
    ) -> None:
        super().__init__(search, tree, self._job_with_exact_reach, limit, shares)
        count = search.params.parts
        self._waiting = no_subproblems()
        self._pool = search.pool
        self._deal = Deal(len(tree.order), count)
        self._job: _PartJob | None = None
        self._unopened = list(wanted)
        self._wanted = len(self._unopened)
        self._limits = np.zeros(count, np.int64)
        self._nodes = np.zeros(count, np.int64)
        self._limit_fell = np.zeros(count, bool)

    def run(self) -> None:
        """Return when every wanted part has been searched under one limit, or raise `Stopped`."""
        self.show_limit()
        try:
            super().run()
            while self._limit_fell.any():
                self._unopened = np.flatnonzero(self._limit_fell).tolist()
                super().run()
        finally:
            self._release_tables()
        assert not self._unopened and not len(self.open_subproblems()), "a part was left out"

    def least_limit(self) -> int:
        return int(self._limits.min())

    def outcome_of(self, part: int) -> Part:
        limit = in_user_unit(self._run.instance, self._limits[part])
        return Part(limit, int(self._nodes[part]))

    def more_subproblems(self, count: int) -> Array:
        """Open further parts, if the pool is about to run short of work."""
        opened = no_subproblems()
        wanted = max(self._pool.slots, 1)  # with nothing open, the pass would count as complete
        while self._unopened and len(self._waiting) + len(opened) < wanted:
            opened = np.concatenate([self._open(self._unopened.pop(0)), opened])
        return opened

    def _open(self, part: int) -> Array:
        self._limits[part] = self.bound
        self._nodes[part] = 0
        self._limit_fell[part] = False
        openings = self._deal.openings_of(part)
        subproblems = np.zeros(len(openings), SUBPROBLEM)
        subproblems["subtree"] = part
        subproblems["length"] = self._deal.games
        subproblems["moves"][:, : self._deal.games] = openings[::-1]  # the last is searched first
        return subproblems

    def _choose(self, free: int, slots: int) -> Array:
        """Keep a slice to one part, so that its nodes can be counted for that part."""
        chosen = super()._choose(free, slots)
        parts = self._waiting["subtree"][chosen]
        return chosen[parts == parts[-1:]]

    def absorb(self, findings: Any) -> None:
        tally: _Tally = findings
        self._nodes[tally.part] += tally.nodes
        self._limit_fell[tally.part] |= tally.limit != self._limits[tally.part]
        super().absorb((tally.find, None))

    def share_done(self) -> float | None:
        still_open = len(np.unique(self.open_subproblems()["subtree"]))
        return max(0, 1 - (len(self._unopened) + still_open) / self._wanted)

    def state(self) -> State:
        return super().state() | {
            "unopened_parts": np.array(self._unopened, np.int64),
            "part_limits": self._limits,
            "part_nodes": self._nodes,
            "part_limit_fell": self._limit_fell,
        }

    def restore(self, state: State) -> None:
        super().restore(state)
        self._unopened = state["unopened_parts"].tolist()
        self._limits = state["part_limits"].copy()
        self._nodes = state["part_nodes"].copy()
        self._limit_fell = state["part_limit_fell"].copy()

    def _job_with_exact_reach(self, limit: int, shares: Array) -> BoundingJob:
        """The job for a limit. Tables with spare reach might round more, and give another count."""
        reach = max(0, limit - self._tree.root)
        if self._job is None or self._job.reach != reach:
            self._release_tables()
            self._job = _PartJob(**vars(self._tree.job(reach, shares)))
        return self._job

    def _release_tables(self) -> None:
        if self._job:
            self._pool.broadcast(release_tables, self._job.key)
