"""AFC-TTP, the thesis's ant colony, a step at a time: construction, tabu search, reinforcement."""

import copy
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from itertools import count, cycle
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.model import CLASSIC_RULES, Array, InputError, Instance, Schedule, check, in_user_unit
from ttpbench.model.errors import require_number, require_whole
from ttpbench.model.instance import require_known_rules
from ttpbench.model.params import params_for
from ttpbench.model.schedule import as_schedule, rounds_of
from ttpbench.parallel.control import off_the_clock
from ttpbench.solvers.aco import AcoParams
from ttpbench.solvers.aco.ant import STEPS_PER_CALL
from ttpbench.solvers.aco.improving_ant import ImprovingAnt, Tour, write_opponents
from ttpbench.solvers.aco.pheromone import Pheromone
from ttpbench.solvers.hooks import UsersFunction

# Under sharp weights an ant makes the same choices after every restart, and would never finish.
MOST_GUIDED_RESTARTS = 100
MOST_STEPS_A_TEAM = 10**7


class Colony:
    """The thesis's ant colony, for you to run a step at a time. `aco` is the example's loop.

    Args:
        instance: The league, with the classic rules alone.
        seed: Of the random choices.
        params: A dict, or `AcoParams`. Your loop decides the `cycles`.
        heuristic: A numba function of `(partial, home, away)` that gives a game's η, from 0 up,
            in place of the thesis's 1 / distance. It needs an `alpha` above 0.
        data: An array, a number or a tuple of them, which the heuristic has as `partial.data`.
            Arrays are not copied, so it sees what you write into them.

    Attributes:
        pheromone: τ by [home, away, round], all from 0. It may be written.
        best: The shortest season that `update` has been given, or None.
        distance: Its distance, or None.
        cycles: The updates so far.
        was_reset: Whether the latest update reset the pheromone, as the colony had stagnated.

    Example:
        >>> import ttpbench as ttp
        >>> colony = ttp.Colony(ttp.load("NL4"), seed=3)
        >>> for _ in range(3):
        ...     _ = colony.update([colony.improve(colony.build()) for _ in range(5)])
        >>> colony.distance
        8276
    """

    def __init__(
        self,
        instance: Instance,
        seed: int = 0,
        params: Any = None,
        *,
        heuristic: Callable[..., float] | None = None,
        data: Any = None,
    ) -> None:
        require_known_rules(instance, CLASSIC_RULES, "a colony")
        require_whole("the seed", seed, least=0)
        self._instance = instance
        self._params = params = params_for(AcoParams, "a colony", params)
        self._heuristic = None if heuristic is None else _compiled(heuristic, params, data)
        self._ants = [
            ImprovingAnt(instance, params, seed, index, self._heuristic)
            for index in range(params.ants)
        ]
        self._turns = cycle(self._ants)
        self._ant = self._ants[0]  # whose turn it was last
        self._made = WeakKeyDictionary[Schedule, Tour]()  # these need no check
        self._blank = Schedule.from_games(instance.n, []).of(instance)
        self._pheromone = Pheromone(instance.n, params)
        self._patience = params.reinitialise_after or 20 * instance.n
        self._global_best: Tour | None = None
        self._restart_best: Tour | None = None
        self._improved_at = 0
        self._reset_at = 0
        self.cycles = 0
        self.was_reset = False

    @property
    def pheromone(self) -> Array:
        """τ by [home, away, round]. It is all 1 until the first update sets its scale."""
        return self._pheromone.levels

    @pheromone.setter
    def pheromone(self, levels: ArrayLike) -> None:
        try:
            self.pheromone[:] = np.broadcast_to(np.asarray(levels, float), self.pheromone.shape)
        except (TypeError, ValueError):
            shape = self.pheromone.shape
            raise InputError(f"the pheromone must be numbers in the shape {shape}") from None

    @property
    def best(self) -> Schedule | None:
        """The shortest season that `update` has been given, or None."""
        return self._global_best and self._schedule_of(self._global_best)

    @property
    def distance(self) -> float | None:
        """The distance of `best`, or None."""
        return self._global_best and in_user_unit(self._instance, self._global_best.distance)

    def build(self, q0: float | None = None) -> Schedule:
        """Let the next ant build a valid season.

        Args:
            q0: How often it takes the heaviest game, in place of the params' `rule` and `q0`.
                0 is the rule of Ant System.
        """
        if q0 is not None:
            require_number("q0", q0, least=0, most=1)
        if self._instance.rules.max_streak == 1:
            raise InputError("no season has a streak limit of 1")
        greed = None if q0 is None else float(q0)
        trail = self._pheromone.trail()
        most_steps = MOST_STEPS_A_TEAM * self._instance.n
        steps = count(STEPS_PER_CALL, STEPS_PER_CALL)
        self._ant = next(self._turns)
        with self._heuristic.blamed() if self._heuristic else nullcontext():
            tour = self._ant.build(
                trail, lambda: next(steps) >= most_steps, greed, MOST_GUIDED_RESTARTS
            )
        if not tour:
            raise InputError(
                f"an ant found no season in {most_steps:,} steps; "
                "it does best with restarts and patterns, and a streak limit above 2"
            )
        return self._schedule_of(tour)

    def improve(self, season: Schedule | ArrayLike) -> Schedule:
        """Run the tabu search from any valid `season`, and return the shortest that it meets."""
        return self._schedule_of(self._ant.improve(self._tour_of(season), lambda: False))

    def update(self, seasons: Iterable[Schedule | ArrayLike]) -> Schedule:
        """End a cycle: evaporate pheromone, lay more, and keep it within its limits.

        Args:
            seasons: The cycle's valid seasons.

        Returns:
            The season on which it was laid: their best, in turn with an earlier best.
        """
        if not isinstance(seasons, Iterable) or not (tours := list(map(self._tour_of, seasons))):
            raise InputError("update takes a list of one or more seasons")
        return self._schedule_of(self._learn(min(tours, key=lambda tour: tour.distance)))

    def _learn(self, cycle_best: Tour) -> Tour:
        """Lay the pheromone of a cycle, and return the season that it was laid on."""
        self._pheromone.checked_peak()
        self.cycles += 1
        if self._global_best is None or cycle_best.distance < self._global_best.distance:
            self._global_best = cycle_best
            self._improved_at = self.cycles
        if self._restart_best is None or cycle_best.distance < self._restart_best.distance:
            self._restart_best = cycle_best

        elite = self._restart_best if self._follows_restart_best() else self._global_best
        teacher = cycle_best if self.cycles % 2 else elite
        self._pheromone.reinforce(teacher.round_of, teacher.distance, self._global_best.distance)
        self.was_reset = self.cycles - max(self._improved_at, self._reset_at) >= self._patience
        if self.was_reset:
            self._pheromone.reinitialise()
            self._restart_best = None
            self._reset_at = self.cycles
        return teacher

    def _follows_restart_best(self) -> bool:
        """Whether the best ant since the last restart lays the pheromone (Section 5.1.3).

        Until the first reinitialisation the two best ants are the same.
        """
        if self._params.update_schedule == "RB/GB+IB":
            return self.cycles - self._reset_at <= self._patience / 2
        return self._params.update_schedule == "RB+IB"

    def _schedule_of(self, tour: Tour) -> Schedule:
        """Fill in a blank schedule. Making a new one would take a fifth of a small ant's time."""
        schedule = copy.copy(self._blank)
        schedule.opponents = np.empty_like(self._blank.opponents)
        write_opponents(tour.round_of, schedule.opponents)
        schedule.opponents.flags.writeable = False
        self._made[schedule] = tour
        return schedule

    def _tour_of(self, season: Schedule | ArrayLike) -> Tour:
        schedule = as_schedule(season)
        if tour := self._made.get(schedule):
            return tour
        for broken in check(self._instance, schedule).violations[:1]:
            raise InputError(f"a colony takes only valid seasons: {broken}")
        return self._ant.tour_of(rounds_of(schedule))


def _compiled(heuristic: Callable[..., float], params: AcoParams, data: Any) -> UsersFunction:
    if not params.alpha:
        raise InputError('with an alpha of 0 a heuristic has no effect; give params={"alpha": 1}')
    with off_the_clock():
        return UsersFunction(heuristic, "the heuristic", ("partial", "home", "away"), data)
