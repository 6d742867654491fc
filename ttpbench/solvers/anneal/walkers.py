"""The two walks, as the race drives them: the benchmarks' fast one, and that of a real league."""

from typing import Any

import numpy as np

from ttpbench.model import Array, Instance, Schedule
from ttpbench.solvers.anneal import walk as plain
from ttpbench.solvers.anneal.starts import new_start
from ttpbench.solvers.league import walk as league
from ttpbench.solvers.league.starts import league_start
from ttpbench.solvers.local_search.plan import rounds_of


class PlainWalker:
    def __init__(
        self,
        instance: Instance,
        start: Array | None,
        habits: plain.Habits,
        penalty: Any,
        generator: np.random.Generator,
    ) -> None:
        start = rounds_of(Schedule(new_start(instance, generator))) if start is None else start
        self.walk = plain.new_walk(instance, start.copy(), habits, penalty)

    def go_on(self, tries: int, temperature: float, random: Array) -> None:
        plain.walk_on(self.walk, tries, temperature, random, False)

    def pause(self, random: Array) -> tuple[Array, Any]:
        """The season and the penalty to go on from."""
        plain.walk_on(self.walk, 0, 1.0, random, True)
        return self.walk.plan.round_of, self.walk.status["penalty"][0]


class LeagueWalker:
    def __init__(
        self,
        instance: Instance,
        start: Array | None,
        _habits: plain.Habits,
        penalty: Any,
        generator: np.random.Generator,
    ) -> None:
        start = league_start(instance, generator) if start is None else start
        self.walk = league.new_walk(instance, start, penalty)

    def go_on(self, tries: int, temperature: float, random: Array) -> None:
        league.walk_on(self.walk, tries, temperature, random)

    def pause(self, _random: Array) -> tuple[Array, Any]:
        return self.walk.draft.round_of, self.walk.weights
