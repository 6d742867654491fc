"""The compiled moves, for methods that are written in Python."""

import operator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ttpbench.model import InputError, Instance, Result, Schedule, check, in_user_unit
from ttpbench.model.instance import require_known_rules
from ttpbench.model.schedule import as_schedule, rounds_of, schedule_of
from ttpbench.solvers.local_search import HONOURED_RULES, STRUCTURAL
from ttpbench.solvers.local_search.interface import kernel_for

# In the kernels' order. What `first`, `second` and `member` of each kind are: teams or rounds.
_KINDS = {
    "swap_homes": "tt-",
    "swap_rounds": "rr-",
    "partial_swap_rounds": "rrt",
    "swap_teams": "tt-",
    "partial_swap_teams": "ttr",
}


class Move(NamedTuple):
    """A move of a kind that `Neighbourhood` describes. Teams and rounds are counted from 0."""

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

    Every move keeps a double round robin, and keeps a season mirrored or phased. It may cause
    *violations* of the other rules, such as games past the streak limit and repeats, which count
    once for each team. A season without any is valid. Making a move twice undoes it. If a real
    league is mirrored or phased, two rounds that swap must be in the same half.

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
        require_known_rules(instance, HONOURED_RULES, "a Neighbourhood")
        for broken in check(instance, schedule).violations:
            if broken.rule in STRUCTURAL:
                raise InputError(f"no move can mend this schedule: {broken}")
        self._instance = instance
        self._kernel = kernel_for(instance)
        round_of = rounds_of(as_schedule(schedule))
        self._plan, self._ticks, self.violations = self._kernel.plan_of(instance, round_of)
        self._half = 0 if self._kernel.swaps_across_halves else instance.tournament.half
        counts = {"t": instance.n, "r": instance.rounds, "-": 1}
        self._sizes = {kind: [counts[role] for role in roles] for kind, roles in _KINDS.items()}

    @property
    def distance(self) -> float:
        """The travel of the present season."""
        return in_user_unit(self._instance, self._ticks)

    def moves(self) -> list[Move]:
        """List every move. They are the same for every season, and several may have one effect."""
        return [
            Move(kind, *pair, member)
            for kind, (size, _, members) in self._sizes.items()
            for pair, member in product(combinations(range(size), 2), range(members))
            if not self._crosses_halves(kind, *pair)
        ]

    def random_move(self, rng: np.random.Generator) -> Move:
        """Draw one of the five kinds and then a move of it, with an `rng` such as `search.rng`."""
        kind = list(_KINDS)[int(rng.random() * len(_KINDS))]
        size, _, members = self._sizes[kind]
        first, second, member = (int(rng.random() * count) for count in (size, size - 1, members))
        second += second >= first
        if self._half and self._crosses_halves(kind, first, second):
            return self.random_move(rng)
        return Move(kind, min(first, second), max(first, second), member)

    def delta(self, move: Move) -> Delta:
        """Work out what a `move` would add to `distance` and `violations`, without making it."""
        ticks, violations = self._try(move, False)
        return Delta(in_user_unit(self._instance, ticks), violations)

    def apply(self, move: Move) -> None:
        """Make a `move`, whatever it does to the distance and the violations."""
        ticks, violations = self._try(move, True)
        self._ticks += ticks
        self.violations += violations

    def schedule(self) -> Schedule:
        """Copy the present season, for `Search.offer` or `check`."""
        return schedule_of(self._plan.round_of, self._instance.rounds).of(self._instance)

    def _crosses_halves(self, kind: str, first: int, second: int) -> bool:
        return (first < self._half) != (second < self._half) and _KINDS[kind][0] == "r"

    def _try(self, move: Move, keep: bool) -> tuple[int, int]:
        """Check a move, as the kernels do not check their indices, and pass it on."""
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
        if self._half and self._crosses_halves(kind, numbers[0], numbers[1]):
            raise InputError("under these rules, two rounds that swap must be in the same half")
        code: Any = list(_KINDS).index(kind), *(at + (role == "r") for at, role in roles)
        return self._kernel.try_move(self._plan, code, keep)
