"""The tuned exact search: passes of branch and bound under a rising limit."""

import math

from ttpbench.bounds.arithmetic import grain, longest_conceivable
from ttpbench.bounds.automaton import working_bytes
from ttpbench.bounds.team_travel import team_bounds
from ttpbench.exact.games import remotest_first, reordered, require_searchable
from ttpbench.exact.limits import Pass, next_slack
from ttpbench.exact.params import ExactParams
from ttpbench.exact.pieces import whole_tree
from ttpbench.exact.symmetry import among, find_symmetries
from ttpbench.exact.tuned_job import TunedJob, TunedSweep
from ttpbench.exact.worker import release_tables
from ttpbench.model.instance import Instance, in_ticks, in_user_unit, streak_limit
from ttpbench.runtime.memory import require_memory
from ttpbench.runtime.pool import Pool
from ttpbench.runtime.run import Run


def require_suitable(instance: Instance) -> None:
    require_searchable(instance, "exact")
    require_memory(working_bytes(instance.n, streak_limit(instance)), "the exact method's tables")


class TunedSearch:
    """Raises a run's lower bound until it meets the cutoff or the run's best schedule."""

    def __init__(self, run: Run, pool: Pool, params: ExactParams) -> None:
        self._run, self._pool, self._params = run, pool, params
        instance = run.instance
        self._order = remotest_first(instance.ticks)
        self._ticks = reordered(instance.ticks, self._order)
        self._grain = grain(self._ticks)
        self._symmetries = (
            find_symmetries(self._ticks) if params.symmetries else among(self._ticks, [])
        )
        self._passes: list[Pass] = []
        self._job: TunedJob | None = None

        run.activity = "building tables"
        self._root = sum(team_bounds(self._ticks, streak_limit(instance), run.poll))
        run.raise_bound(self._root)
        run.record()

    def search(self) -> None:
        run = self._run
        try:
            while (run.lower_bound or 0) <= self._last_limit():
                self._sweep(self._next_limit())
        finally:
            self._release_tables()
        run.infeasible = (run.lower_bound or 0) > longest_conceivable(run.instance)

    def _last_limit(self) -> int:
        """The longest distance that is still of interest."""
        run, cutoff = self._run, self._params.cutoff
        too_long = [longest_conceivable(run.instance) + 1]
        too_long += [] if run.distance is None else [run.distance]
        too_long += [] if cutoff is None else [in_ticks(run.instance, cutoff)]
        return (min(too_long) - 1) // self._grain * self._grain

    def _next_limit(self) -> int:
        run = self._run
        if self._params.cutoff is not None:
            return self._last_limit()
        slack = next_slack(
            self._passes,
            last_slack=self._last_limit() - self._root,
            least_step=max(self._grain, self._root // 4000),
            teams=run.instance.n,
            seconds_left=math.inf if run.time_limit is None else run.time_limit - run.seconds,
        )
        return max((self._root + slack) // self._grain * self._grain, run.lower_bound or 0)

    def _sweep(self, limit: int) -> None:
        run = self._run
        job = self._job_for(limit - self._root)
        sweep = TunedSweep(job, whole_tree(), limit, run, self._order, self._grain)
        run.activity = f"searching below {in_user_unit(run.instance, limit + self._grain):,}"
        nodes, seconds = run.nodes, run.seconds
        sweep.run(self._pool, run)
        self._passes.append(Pass(limit - self._root, run.nodes - nodes, run.seconds - seconds))
        run.raise_bound(sweep.bound + self._grain)
        run.record()

    def _job_for(self, slack: int) -> TunedJob:
        """The job in hand if its tables reach far enough, or one that will last a few passes."""
        if self._job is None or self._job.reach < slack:
            self._release_tables()
            instance = self._run.instance
            spare = 4 if instance.n <= 12 else 2
            reach = min(max(spare * slack, self._root // 1000), self._last_limit() - self._root)
            self._job = TunedJob(
                ticks=self._ticks,
                max_streak=streak_limit(instance),
                no_repeat=instance.rules.no_repeat,
                midpoint=self._params.midpoint and instance.symmetric,
                symmetries=self._symmetries,
                reach=reach,
            )
        return self._job

    def _release_tables(self) -> None:
        if self._job:
            self._pool.broadcast(release_tables, self._job.key)
