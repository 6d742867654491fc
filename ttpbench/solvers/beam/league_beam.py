"""One beam for a real league."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ttpbench.model import Array, Instance, Schedule
from ttpbench.solvers.beam import league_kernel
from ttpbench.solvers.beam.beam import Beam
from ttpbench.solvers.beam.calendar import calendar_of
from ttpbench.solvers.beam.guide import Guide
from ttpbench.solvers.beam.kernel import TEAM, Roots
from ttpbench.solvers.beam.travel_left import NEVER

_RETREATS = 4, 6, 9, 13, 0  # rounds


class LeagueBeam(Beam):
    def __init__(self, instance: Instance, guide: Guide, width: int, *more: Any) -> None:
        super().__init__(guide, width, *more)
        self._calendar, self._rounds, n = calendar_of(instance), instance.rounds, instance.n
        self._rest_costs = np.empty((width, self._n), np.int32)
        self._rematch = [np.empty((width, n, n), np.int16) for _ in range(2)]  # now, and next

    def complete(self, opening: Array, ceiling: int, poll: Callable[[], None]) -> Schedule | None:
        """With no ceiling, only the rules can end it. Then it goes back, further each time."""
        if ceiling < NEVER:
            return super().complete(opening, ceiling, poll)
        kept = opening.shape[1]
        for retreat in _RETREATS:
            reached = self._extend(opening, NEVER // 2, poll)()
            if self.distance < NEVER // 2:
                return Schedule(reached)
            opening = reached[:, : max(kept, reached.shape[1] - retreat)]
        return None

    def _root_after(self, opening: Array) -> Roots:
        n, rematch = len(opening), self._rematch[0][0]
        teams, travelled, rematch[:] = np.zeros((1, self._n), TEAM), 0, 0
        for team in range(n):
            teams[0, team] = (1 << n) - 1 ^ 1 << team, n - 1, team, 0, 0
        for now, column in zip(self._calendar, opening.T, strict=False):
            games = column.copy()
            travelled += league_kernel.play_round(self._guide, now, games, teams[0], rematch)[0]
        return Roots(teams, np.array([travelled], np.int64))

    def _begin_round(
        self, round_: int, roots: Roots, ceiling: int, members: Array
    ) -> tuple[Array, int]:
        n = len(self._guide.legs)
        order = np.append(np.arange(n, self._n), self._generator.permutation(n))
        setting = self._guide, self._calendar[round_], roots, self._rematch[0]
        workspace: Any = self._scratch, self._costs, self._rest_costs, members
        return order, league_kernel.fill_costs(*setting, order, ceiling, *workspace)

    def _finish_round(self, round_: int, roots: Roots, *more: Any) -> int:
        rematch, grown_rematch = self._rematch
        self._rematch.reverse()
        arguments: Any = roots, rematch, *more, grown_rematch, np.zeros(self._n, np.int64)
        return league_kernel.finish_round(self._guide, self._calendar[round_], *arguments)
