"""A season's games. A schedule may break the rules: `check` says whether it does."""

import copy
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.model.errors import InputError
from ttpbench.model.instance import Instance, require_team_count


class Game(NamedTuple):
    """Rounds and teams are counted from 0."""

    round: int
    home: int
    away: int


class Schedule:
    """A row a team and a column a round, as in the thesis's Figure 2.1.

    An entry of `opponents` is a team's number counted from 1: positive for a game at home,
    negative for one away, 0 for no game. `clashes` holds the games that `from_games` could not
    enter because one of their teams already played in that round. `instance` is the league that it
    was solved or loaded for, if any, and lends it team names.
    """

    def __init__(self, opponents: ArrayLike) -> None:
        try:
            table = np.array(opponents, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("a schedule must be equally long rows of numbers") from None
        if table.ndim != 2 or table.shape[1] != 2 * (len(table) - 1):
            raise InputError(
                "a schedule of n teams has n rows and 2(n - 1) columns, "
                f"but this one's shape is {table.shape}"
            )
        require_team_count(len(table))
        unknown = ~np.isin(np.abs(table), np.arange(len(table) + 1))
        if unknown.any():
            team, round_ = np.argwhere(unknown)[0]
            raise InputError(
                f"team {team + 1}'s opponent in round {round_ + 1} is {table[team, round_]:g}, "
                f"but the teams are numbered 1 to {len(table)}"
            )
        self.opponents = np.ascontiguousarray(table, dtype=np.int64)
        self.opponents.flags.writeable = False
        self.clashes: tuple[Game, ...] = ()
        self.instance: Instance | None = None

    @classmethod
    def from_games(cls, n: int, games: Iterable[tuple[int, int, int]]) -> Self:
        """The schedule of n teams with these (round, home, away) games, all counted from 0."""
        require_team_count(n)
        table = np.zeros((n, 2 * (n - 1)), dtype=np.int64)
        clashes = []
        for round_, home, away in games:
            if not (0 <= round_ < table.shape[1] and 0 <= home < n and 0 <= away < n):
                raise InputError(
                    f"team {home + 1} against team {away + 1} in round {round_ + 1} does not fit "
                    f"a season of {n} teams and {table.shape[1]} rounds"
                )
            if table[home, round_] or table[away, round_]:
                clashes.append(Game(round_, home, away))
            else:
                table[away, round_], table[home, round_] = -(home + 1), away + 1
        schedule = cls(table)
        schedule.clashes = tuple(clashes)
        return schedule

    def of(self, instance: Instance) -> Self:
        """The same games, as a season of this league."""
        if len(self.opponents) != instance.n:
            teams = len(self.opponents)
            raise InputError(f"the schedule has {teams} teams, {instance.name} has {instance.n}")
        named = copy.copy(self)
        named.instance = instance
        return named

    def games(self) -> list[Game]:
        """The games in order of round, as their hosts list them."""
        listed = [
            Game(round_, home, int(self.opponents[home, round_]) - 1)
            for round_, home in np.argwhere(self.opponents.T > 0).tolist()
        ]
        return sorted([*listed, *self.clashes])

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and np.array_equal(self.opponents, other.opponents)
            and self.clashes == other.clashes
        )

    def __hash__(self) -> int:
        return hash(self.opponents.tobytes())

    def __repr__(self) -> str:
        rows = np.array2string(
            self.opponents, separator=", ", prefix="Schedule(", threshold=10**4, max_line_width=999
        )
        return f"Schedule({rows})"
