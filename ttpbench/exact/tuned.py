"""The tuned exact search: passes of branch and bound under a rising limit."""

import math

from ttpbench.bounds.arithmetic import grain, longest_conceivable
from ttpbench.bounds.automaton import EXACT_REACH, working_bytes
from ttpbench.bounds.team_travel import team_bounds
from ttpbench.exact.checkpoint import Checkpoint, State
from ttpbench.exact.games import remotest_first, reordered
from ttpbench.exact.limits import Pass, next_slack
from ttpbench.exact.params import ExactParams
from ttpbench.exact.symmetry import among, find_symmetries
from ttpbench.exact.tuned_job import TunedJob, TunedSweep
from ttpbench.exact.worker import release_tables
from ttpbench.model.instance import Instance, in_ticks, in_user_unit, streak_limit
from ttpbench.runtime.memory import require_memory
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run


def require_suitable(instance: Instance) -> None:
    require_memory(working_bytes(instance.n, streak_limit(instance)), "the exact method's tables")


class TunedTree:
    """The tree that the parameters make of a run's instance."""

    def __init__(self, run: Run, params: ExactParams) -> None:
        self._run, self._params = run, params
        self.order = remotest_first(run.instance.ticks)
        self._ticks = ticks = reordered(run.instance.ticks, self.order)
        self._symmetries = find_symmetries(ticks) if params.symmetries else among(ticks, [])
        self.grain = grain(ticks)
        run.activity = "building tables"
        self.root = sum(team_bounds(ticks, streak_limit(run.instance), run.poll))

    def last_limit(self) -> int:
        """The longest distance that is still of interest."""
        run, cutoff = self._run, self._params.cutoff
        too_long = [longest_conceivable(run.instance) + 1]
        too_long += [] if run.distance is None else [run.distance]
        too_long += [] if cutoff is None else [in_ticks(run.instance, cutoff)]
        return (min(too_long) - 1) // self.grain * self.grain

    def job(self, reach: int) -> TunedJob:
        instance = self._run.instance
        return TunedJob(
            ticks=self._ticks,
            max_streak=streak_limit(instance),
            no_repeat=instance.rules.no_repeat,
            midpoint=self._params.midpoint and instance.symmetric,
            symmetries=self._symmetries,
            reach=reach,
        )


class TunedSearch:
    """Raises a run's lower bound until it meets the cutoff or the run's best schedule."""

    def __init__(self, run: Run, pool: Pool, params: ExactParams, checkpoint: Checkpoint) -> None:
        self._run, self._pool, self._one_pass = run, pool, params.cutoff is not None
        self._tree = TunedTree(run, params)
        self._job: TunedJob | None = None
        self._passes = [Pass(*stored) for stored in checkpoint.state.get("passes", [])]
        self._sweep: TunedSweep | None = None
        if "bound" in checkpoint.state:
            self._sweep = self._new_sweep(checkpoint.state["bound"])
            self._sweep.restore(checkpoint.state)
            # The run may have been given a better schedule than the pass knew of.
            self._sweep.bound = min(self._sweep.bound, self._tree.last_limit())
        checkpoint.follow(self._state)
        run.raise_bound(self._tree.root)
        run.record()

    def search(self) -> None:
        run, tree = self._run, self._tree
        try:
            while (run.lower_bound or 0) <= tree.last_limit():
                self._sweep = sweep = self._sweep or self._new_sweep(self._next_limit())
                slack = sweep.bound - tree.root
                below = in_user_unit(run.instance, sweep.bound + tree.grain)
                run.activity = f"searching below {below:,}"
                sweep.run()
                self._sweep = None
                self._passes.append(Pass(slack, sweep.nodes, sweep.seconds))
                run.raise_bound(sweep.bound + tree.grain)
                run.record()
        finally:
            self._release_tables()
        run.infeasible = (run.lower_bound or 0) > longest_conceivable(run.instance)

    def _state(self) -> State:
        return {"passes": self._passes, **(self._sweep.state() if self._sweep else {})}

    def _next_limit(self) -> int:
        run, tree = self._run, self._tree
        if self._one_pass:
            return tree.last_limit()
        slack = next_slack(
            self._passes,
            last_slack=tree.last_limit() - tree.root,
            least_step=max(tree.grain, tree.root // 4000),
            teams=run.instance.n,
            seconds_left=math.inf if run.time_limit is None else run.time_limit - run.seconds,
        )
        return max((tree.root + slack) // tree.grain * tree.grain, run.lower_bound or 0)

    def _job_for(self, limit: int) -> TunedJob:
        """Tables should last a few passes, but not be much coarser than the limit needs."""
        tree = self._tree
        slack = max(0, limit - tree.root)
        spare = 4 if self._run.instance.n <= 12 else 2
        wanted = max(spare * slack, min(tree.root // 1000, EXACT_REACH))
        if self._job is None or not slack <= self._job.reach <= max(2 * wanted, EXACT_REACH):
            self._release_tables()
            self._job = tree.job(max(slack, min(wanted, tree.last_limit() - tree.root)))
        return self._job

    def _new_sweep(self, limit: int) -> TunedSweep:
        run, tree = self._run, self._tree
        sweep = TunedSweep(self._job_for, limit, self._pool, run, tree.order, tree.grain)
        sweep.surveyed = run.watched and (run.time_limit is None or limit >= tree.last_limit())
        return sweep

    def _release_tables(self) -> None:
        if self._job:
            self._pool.broadcast(release_tables, self._job.key)
