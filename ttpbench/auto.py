"""`--method auto`: which methods to chain, by the league's size and rules and by the time."""

import time

from ttpbench.bounds.arithmetic import round_up_to_grain
from ttpbench.bounds.trips import league_bounds
from ttpbench.heuristics.anneal.cooling import Cooling
from ttpbench.heuristics.anneal.params import AnnealParams
from ttpbench.heuristics.beam.campaign import Campaign
from ttpbench.heuristics.beam.guide import GuideRecipe
from ttpbench.heuristics.beam.params import BeamParams
from ttpbench.heuristics.relay import ensure_schedule
from ttpbench.methods import Task, auto_stages, raise_bound, solve_exactly
from ttpbench.model.instance import streak_limit
from ttpbench.parallel.threads import ThreadPool, core_count
from ttpbench.runtime.memory import free_bytes
from ttpbench.runtime.run import Run

# As shares of the time.
_FOR_BOUND, _FOR_GUIDE, _FOR_TRIAL_ANNEALING, _FOR_PROOF = 0.25, 0.25, 0.04, 0.1
_LONGEST_BEFORE_PROOF = 240  # seconds
_LARGEST_GUIDE, _GUIDE_BYTES_PER_SECOND = 2.6e9, 0.4e9


def solve_automatically(task: Task) -> None:
    run, stages = task.run, auto_stages(task.run.instance)
    given = run.schedule
    if not ensure_schedule(run, task.seed):
        return
    if stages == ("exact",):
        solve_exactly(task)
        return
    end = run.time_limit or 0
    if "exact" in stages:
        end = min((1 - _FOR_PROOF) * end, _LONGEST_BEFORE_PROOF)
    if task.checkpoint.state:  # the heuristics have had their turn
        end = 0
    elif "beam" in stages and _guide_is_affordable(task, end):
        # Where the distances suit the construction, the beams should rebuild that.
        trial_end = run.seconds + _FOR_TRIAL_ANNEALING * end
        Cooling(run, task.pool, AnnealParams(), task.seed, trial_end, refining=True).search()
        Campaign(run, task.pool, BeamParams(), task.seed, end).search()
    else:
        _bound_by_trips(run, _FOR_BOUND * end)
        Cooling(run, task.pool, AnnealParams(), task.seed, end, refining=bool(given)).search()
    if "exact" in stages and not run.proven:
        raise_bound(task)


def _guide_is_affordable(task: Task, seconds: float) -> bool:
    size = GuideRecipe(task.run.instance).bytes
    copies = 1 if isinstance(task.pool, ThreadPool) else min(task.pool.slots, core_count())
    in_time = _FOR_GUIDE * seconds * _GUIDE_BYTES_PER_SECOND
    return size <= min(_LARGEST_GUIDE, 0.7 * free_bytes() / max(copies, 1), in_time)


def _bound_by_trips(run: Run, seconds: float) -> None:
    run.activity = "bounding each team's travel"
    ticks, deadline = run.instance.ticks, time.monotonic() + seconds
    for bound in league_bounds(ticks, streak_limit(run.instance)):
        run.raise_bound(round_up_to_grain(ticks, bound))
        run.poll()
        if time.monotonic() > deadline:
            break
    run.record()
