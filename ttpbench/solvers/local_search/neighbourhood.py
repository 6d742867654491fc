"""The compiled moves, for methods that are written in Python."""

import operator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.compiled import announcing_compilation
from ttpbench.model import InputError, Instance, Result, Schedule, check, in_user_unit
from ttpbench.model.schedule import as_schedule
from ttpbench.solvers.local_search import moves, require_known_rules
from ttpbench.solvers.local_search.construction import construct
from ttpbench.solvers.local_search.plan import (
    count_violations,
    load_plan,
    new_plan,
    rounds_of,
    schedule_of,
)

# In the kernels' order. What `first`, `second` and `member` of each kind are: teams or rounds.
_KINDS = {
    "swap_homes": "tt-",
    "swap_rounds": "rr-",
    "partial_swap_rounds": "rrt",
    "swap_teams": "tt-",
    "partial_swap_teams": "ttr",
}


class Move(NamedTuple):
    """Teams and rounds are counted from 0. `Neighbourhood` describes the kinds."""

    kind: str
    first: int
    second: int
    member: int = 0


class Delta(NamedTuple):
    """What a move would add to the distance, and to the number of violations."""

    distance: float
    violations: int


class Neighbourhood:
    """A season that is changed move by move, each judged in microseconds before it is made.

    A move is a tuple `(kind, first, second, member)`, with teams and rounds counted from 0:

    - `swap_homes`: two teams exchange the venues of their two games.
    - `swap_rounds`: two rounds exchange all their games.
    - `swap_teams`: two teams exchange all their other opponents.
    - `partial_swap_rounds`: two rounds exchange the games of the team `member`, and of those that
      must follow suit.
    - `partial_swap_teams`: two teams exchange their games of the round `member`, and of those that
      must follow suit.

    Every move keeps a double round robin, and keeps a mirrored season mirrored. It may cause
    *violations*: games past the streak limit and repeats, counted once for each team. A season
    without any is valid. Making a move twice undoes it.

    Args:
        instance: The league.
        schedule: The double round robin to begin from. It may have violations.

    Attributes:
        distance: Of the present season.
        violations: How many the present season has.

    Example:
        >>> import ttpbench as ttp
        >>> nl4 = ttp.load("NL4")
        >>> around = ttp.Neighbourhood(nl4, ttp.construct(nl4))
        >>> before, move = around.distance, ("swap_homes", 0, 1)
        >>> change = around.delta(move)
        >>> around.apply(move)
        >>> ttp.check(nl4, around.schedule()).distance == before + change.distance
        True
    """

    def __init__(self, instance: Instance, schedule: Schedule | Result | ArrayLike) -> None:
        require_known_rules(instance, "a Neighbourhood")
        for broken in check(instance, schedule).violations:
            if broken.rule not in ("streak", "repeat"):
                raise InputError(f"no move can mend this schedule: {broken}")
        self._instance, self._plan = instance, new_plan(instance)
        self._ticks = load_plan(self._plan, rounds_of(as_schedule(schedule)))
        self.violations = count_violations(self._plan)
        counts = {"t": instance.n, "r": instance.rounds, "-": 1}
        self._sizes = {kind: [counts[role] for role in roles] for kind, roles in _KINDS.items()}

    @property
    def distance(self) -> float:
        """Of the present season."""
        return in_user_unit(self._instance, self._ticks)

    def moves(self) -> list[Move]:
        """Every move, for a search that looks at them all. Several may lead to the same season.

        Returns:
            The moves, which are the same for every season of the league.

        Example:
            >>> import ttpbench as ttp
            >>> nl4 = ttp.load("NL4")
            >>> ttp.Neighbourhood(nl4, ttp.construct(nl4)).moves()[0]
            Move(kind='swap_homes', first=0, second=1, member=0)
        """
        return [
            Move(kind, *pair, member)
            for kind, (size, _, members) in self._sizes.items()
            for pair, member in product(combinations(range(size), 2), range(members))
        ]

    def random_move(self, rng: np.random.Generator) -> Move:
        """Draw one of the five kinds, and then a move of that kind.

        Args:
            rng: A NumPy generator, such as `search.rng`.

        Returns:
            The move, for `delta` and `apply`.

        Example:
            >>> import numpy as np
            >>> import ttpbench as ttp
            >>> nl4 = ttp.load("NL4")
            >>> around = ttp.Neighbourhood(nl4, ttp.construct(nl4))
            >>> move = around.random_move(np.random.default_rng(0))
            >>> move.first != move.second
            True
        """
        kind = list(_KINDS)[int(rng.random() * len(_KINDS))]
        size, _, members = self._sizes[kind]
        first, second, member = (int(rng.random() * count) for count in (size, size - 1, members))
        second += second >= first
        return Move(kind, min(first, second), max(first, second), member)

    def delta(self, move: Move) -> Delta:
        """What a move would change, without making it.

        Args:
            move: From `random_move` or `moves`, or a tuple of your own.

        Returns:
            The change in `distance` and in `violations`. Below 0 is better.

        Example:
            >>> import ttpbench as ttp
            >>> nl4 = ttp.load("NL4")
            >>> ttp.Neighbourhood(nl4, ttp.construct(nl4)).delta(("swap_homes", 0, 1))._fields
            ('distance', 'violations')
        """
        ticks, violations = self._try(move, False)
        return Delta(in_user_unit(self._instance, ticks), violations)

    def apply(self, move: Move) -> None:
        """Make a move, whatever it does to the distance and the violations.

        Args:
            move: From `random_move` or `moves`, or a tuple of your own.

        Example:
            >>> import ttpbench as ttp
            >>> start = ttp.construct(nl4 := ttp.load("NL4"))
            >>> (around := ttp.Neighbourhood(nl4, start)).apply(("swap_rounds", 0, 1))
            >>> bool((around.schedule().opponents[:, 0] == start.opponents[:, 1]).all())
            True
        """
        ticks, violations = self._try(move, True)
        self._ticks, self.violations = self._ticks + ticks, self.violations + violations

    def schedule(self) -> Schedule:
        """The present season.

        Returns:
            A copy, for `Search.offer` or `check`.

        Example:
            >>> import ttpbench as ttp
            >>> start = ttp.construct(nl4 := ttp.load("NL4"))
            >>> ttp.Neighbourhood(nl4, start).schedule() == start
            True
        """
        return schedule_of(self._plan.round_of).of(self._instance)

    def _try(self, move: Move, keep: bool) -> tuple[int, int]:
        """The kernels do not check their indices."""
        try:
            kind, *numbers = Move(*move)
            roles = list(zip(map(operator.index, numbers), _KINDS[kind], strict=True))
        except (TypeError, KeyError):
            raise InputError(
                f"{move!r} is not (kind, first, second) of a kind in {[*_KINDS]}"
            ) from None
        if (
            numbers[0] == numbers[1]
            or min(numbers) < 0
            or any(map(operator.ge, numbers, self._sizes[kind]))
        ):
            raise InputError(f"{move} needs two different teams or rounds of this league, from 0")
        code: Any = list(_KINDS).index(kind), *(at + (role == "r") for at, role in roles)
        return moves.try_move(self._plan, code, self._instance.rules.mirrored, keep)


def compile_moves(*_whatever: object) -> None:
    """So that a function's time is not spent on compiling the library."""
    league = Instance(1 - np.eye(4))
    with announcing_compilation():
        Neighbourhood(league, construct(league)).delta(Move("swap_homes", 0, 1))
