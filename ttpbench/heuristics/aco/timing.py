"""The experiment of Figure 5.1 and Table 5.2: one ant, building seasons at random."""

import time
from typing import NamedTuple

import numpy as np

from ttpbench.heuristics.aco.ant import PAUSED, STEPS_PER_CALL, advance_ant, new_ant, start_ant
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.instance import Instance
from ttpbench.runtime.randomness import random_below, random_state


class Constructions(NamedTuple):
    built: int
    seconds: float
    backjumps: int
    restarts: int


def time_constructions(
    instance: Instance, params: AcoParams, count: int, seed: int, most_seconds: float
) -> Constructions:
    """Build `count` seasons without pheromone or local search, or as many as the time allows."""
    ant, random, no_trail = new_ant(instance, params), random_state(seed), np.zeros((0, 0, 0))
    status = ant.status[0]
    start_ant(ant, random_below(random, instance.n))
    advance_ant(ant, no_trail, random, 0)  # compiles

    built = backjumps = restarts = 0
    started = time.perf_counter()
    while built < count and time.perf_counter() - started < most_seconds:
        if advance_ant(ant, no_trail, random, STEPS_PER_CALL) != PAUSED:
            built += 1
            backjumps, restarts = backjumps + status["backjumps"], restarts + status["restarts"]
            start_ant(ant, random_below(random, instance.n))
    seconds = time.perf_counter() - started
    return Constructions(
        built, seconds, int(backjumps + status["backjumps"]), int(restarts + status["restarts"])
    )
