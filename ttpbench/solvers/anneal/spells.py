"""What a worker does for the race: it carries on one entrant's annealing, or its rebuilding."""

import time
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled.randomness import random_state
from ttpbench.model import Array, Instance
from ttpbench.model.schedule import rounds_of, schedule_of
from ttpbench.parallel.control import NODES_PER_SECOND, Stopwatch
from ttpbench.parallel.worker import StopNotice
from ttpbench.solvers.beam.kind import Found, Kind, width_for
from ttpbench.solvers.beam.task import Line, run_beams
from ttpbench.solvers.construction.starts import compact_start, general_start
from ttpbench.solvers.local_search import NO_SEASON, mean_distance
from ttpbench.solvers.local_search.compact.walk import WalkSettings
from ttpbench.solvers.local_search.interface import COMPACT, kernel_for

_MOVES_PER_CALL = 1 << 13
_WIDEST_BEAM = 0.4  # as a share of the spell's seconds


class Spell(NamedTuple):
    """An entrant's annealing or rebuilding, between two tasks. Seasons are each game's round."""

    level: int
    seconds: float
    round_of: Array | None  # where the annealing is; None for a new start
    best: Array | None = None
    distance: int = NO_SEASON  # of the best
    spent: float = 0
    penalty: Any = None  # the general kernel has one for each rule
    rebuilding: bool = False


class Outcome(NamedTuple):
    spell: Spell
    nodes: int
    cpu_seconds: float
    lower_bound: int = 0


def anneal(
    settings: WalkSettings,
    temperatures: tuple[float, float],
    instance: Instance,
    spell: Spell,
    seconds: float,
    by_work: bool,
    seed: int,
    channel: str,
) -> Outcome:
    """Carry an annealing on for so many seconds."""
    cpu_started = time.thread_time()
    generator = np.random.default_rng(seed)
    unit = mean_distance(instance)
    (first, last) = temperatures
    penalty = unit * first if spell.penalty is None else spell.penalty
    kernel = kernel_for(instance)
    new_start = compact_start if kernel is COMPACT else general_start
    start = new_start(instance, generator) if spell.round_of is None else spell.round_of
    walk = kernel.new_walk(instance, start, penalty, settings)
    random = random_state(seed)
    stop = StopNotice(channel)
    tries = 0
    spent = spell.spent
    stopwatch = Stopwatch(by_work, spent)
    until = min(spell.seconds, spent + seconds)
    while not tries or (spent < until and not stop.is_set()):
        temperature = float(unit * first * (last / first) ** (spent / spell.seconds))
        kernel.walk_on(walk, _MOVES_PER_CALL, temperature, random)
        tries += _MOVES_PER_CALL
        spent = stopwatch.read(tries)
    penalty = kernel.pause(walk)

    if (shortest := int(walk.status["best"][0])) < spell.distance:
        spell = spell._replace(best=walk.best, distance=shortest)
    spell = spell._replace(round_of=walk.plan.round_of, spent=spent, penalty=penalty)
    return Outcome(spell, tries, time.thread_time() - cpu_started)


def rebuild(
    beams: Kind,
    width: int | None,
    instance: Instance,
    spell: Spell,
    seconds: float,
    by_work: bool,
    seed: int,
    channel: str,
) -> Outcome:
    """Rebuild on for about so many seconds. A gain begins the spell afresh."""
    assert spell.best is not None
    line = Line(Found(spell.distance, schedule_of(spell.best, instance.rounds)))
    widths = [width or width_for(beams, _WIDEST_BEAM * spell.seconds * NODES_PER_SECOND)]
    seconds = min(seconds, spell.seconds - spell.spent)
    outcome = run_beams(beams, line, widths, seconds, by_work, seed, channel)
    assert outcome.found
    has_gained = outcome.found.distance < spell.distance
    spell = spell._replace(
        best=rounds_of(outcome.found.schedule),
        distance=outcome.found.distance,
        spent=0 if has_gained else spell.spent + outcome.search_seconds,
    )
    return Outcome(spell, outcome.nodes, outcome.cpu_seconds, outcome.lower_bound)
