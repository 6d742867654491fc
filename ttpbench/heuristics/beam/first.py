"""The exact search's first schedule."""

from ttpbench.heuristics.beam.guide import GuideRecipe
from ttpbench.heuristics.beam.params import BeamParams
from ttpbench.heuristics.beam.search import Beam, no_games
from ttpbench.heuristics.beam.surcharges import NEVER
from ttpbench.runtime.run import Run

_WIDEST = {4: 64, 6: 256, 8: 4096}  # wider beams would outlast the proof
_WIDEST_OTHERWISE = 65_536
_SHARE_OF_TIME = 0.1  # no wider beam starts after this


def find_first_schedule(run: Run, seed: int) -> None:
    """Offer the run the schedules of ever wider beams. They may all come to nothing."""
    run.activity = "looking for a first schedule"
    recipe, n, width = GuideRecipe(run.instance), run.instance.n, 64
    guide = recipe.build_tables(run.poll)
    while width <= _WIDEST.get(n, _WIDEST_OTHERWISE):
        ceiling = NEVER if run.distance is None else int(run.distance * recipe.scale)
        beam = Beam(guide, width, BeamParams().noise, seed + width)
        if (schedule := beam.complete(no_games(n), ceiling, run.poll)) and run.offer(schedule):
            run.record()
        if run.schedule and run.seconds > _SHARE_OF_TIME * (run.time_limit or float("inf")):
            return
        width *= 4
