"""A season for users' own searches: either kernel's plan, behind checks of every index.

Teams and rounds count from 0 here, and distances are in the user's unit.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload
from numpy.typing import ArrayLike

from ttpbench.compiled import INLINED, inlined, signed, subroutine, whole_numbers
from ttpbench.compiled.public import is_a, is_generator, is_whole, public_kernel
from ttpbench.model import Array, InputError, Instance, Result, Schedule, check
from ttpbench.model import schedule as schedules
from ttpbench.model.instance import require_instance, require_known_rules
from ttpbench.solvers.local_search import (
    HONOURED_RULES,
    NO_SEASON,
    PARTIAL_SWAP_ROUNDS,
    PARTIAL_SWAP_TEAMS,
    STRUCTURAL,
    SWAP_HOMES,
    SWAP_ROUNDS,
    SWAP_TEAMS,
    Delta,
    Move,
)
from ttpbench.solvers.local_search.compact.plan import Plan as CompactPlan
from ttpbench.solvers.local_search.compact.walk import MIX_OF_KINDS
from ttpbench.solvers.local_search.interface import COMPACT, GENERAL, kernel_for

_TOTALS = whole_numbers("ticks", "violations", "best", "ticks_per_unit")


class Season(NamedTuple):
    """A season that is changed move by move. `season_of` makes it. Its fields are not for use."""

    plan: Any
    totals: Any  # a record
    best: Array  # the round of each game, in the shortest valid season so far


def season_of(instance: Instance, schedule: Schedule | Result | ArrayLike) -> Season:
    """Make a season for the kernels to work on.

    Args:
        instance: The league, under any rules.
        schedule: The round robin to begin from. It may have violations.
    """
    require_instance(instance)
    require_known_rules(instance, HONOURED_RULES, "the moves")
    for broken in check(instance, schedule).violations:
        if broken.rule in STRUCTURAL:
            raise InputError(f"no move can mend this schedule: {broken}")
    round_of = schedules.rounds_of(schedules.as_schedule(schedule))
    plan, ticks, faults = kernel_for(instance).plan_of(instance, round_of)
    totals = ticks, faults, NO_SEASON if faults else ticks, 10**instance.decimals
    return Season(plan, np.array([totals], _TOTALS)[0], round_of)


def schedule_of(season: Season) -> Schedule:
    """Copy the `season` as it is now, for `Search.offer` or `check`."""
    rounds = _rounds_in(season)
    return schedules.schedule_of(season.plan.round_of, rounds)


def best_of(season: Season) -> Schedule:
    """Copy the shortest valid schedule that the `season` has been, as its first or by a move."""
    rounds = _rounds_in(season)
    if season.totals["best"] == NO_SEASON:
        raise InputError("this season has not been valid yet; go on until it has no violations")
    return schedules.schedule_of(season.best, rounds)


def _rounds_in(season: Season) -> int:
    if not isinstance(season, Season):
        raise InputError(f"expected a season from season_of, not a {type(season).__name__}")
    return rounds_and_half(season)[0]


def _is_move(kind: Any) -> bool:
    return isinstance(kind, types.BaseTuple) and len(kind) == 4 and all(map(is_whole, kind))


_is_season = is_a(Season)


@public_kernel(is_whole, is_whole)
def swap_homes(team: int, other: int) -> Move:
    """Name the move in which a `team` and an `other` exchange the venues of their two games."""
    return SWAP_HOMES, signed(team), signed(other), 0


@public_kernel(is_whole, is_whole)
def swap_rounds(round_: int, other: int) -> Move:
    """Name the move in which a `round_` and an `other` exchange all their games."""
    return SWAP_ROUNDS, signed(round_), signed(other), 0


@public_kernel(is_whole, is_whole)
def swap_teams(team: int, other: int) -> Move:
    """Name the move in which a `team` and an `other` exchange all their other opponents."""
    return SWAP_TEAMS, signed(team), signed(other), 0


@public_kernel(is_whole, is_whole, is_whole)
def partial_swap_rounds(round_: int, other: int, team: int) -> Move:
    """Name the move in which a `round_` and an `other` exchange the games of a `team`.

    The teams that must follow suit do so.
    """
    return PARTIAL_SWAP_ROUNDS, signed(round_), signed(other), signed(team)


@public_kernel(is_whole, is_whole, is_whole)
def partial_swap_teams(team: int, other: int, round_: int) -> Move:
    """Name the move in which a `team` and an `other` exchange their games of a `round_`.

    They do so too in the rounds that must follow suit.
    """
    return PARTIAL_SWAP_TEAMS, signed(team), signed(other), signed(round_)


@public_kernel(_is_season, is_generator)
def random_move(season: Season, rng: np.random.Generator) -> Move:
    """Draw a move of the `season`, with an `rng` such as `search.rng`.

    The kinds are mixed as in `anneal`, so swaps of whole rounds or teams are rare.
    """
    teams = len(season.plan.round_of)
    rounds, half = rounds_and_half(season)
    choice, fraction = _split(rng.random(), len(MIX_OF_KINDS))
    kind = MIX_OF_KINDS[choice]
    if SWAP_ROUNDS <= kind <= PARTIAL_SWAP_ROUNDS:
        first, fraction = _split(fraction, rounds)
        start, end = (0, half) if first < half else (half, rounds)
        step, fraction = _split(fraction, end - start - 1)
        second = start + step
        members = teams if kind == PARTIAL_SWAP_ROUNDS else 1
    else:
        first, fraction = _split(fraction, teams)
        second, fraction = _split(fraction, teams - 1)
        members = rounds if kind == PARTIAL_SWAP_TEAMS else 1
    return kind, first, second + (second >= first), int(fraction * members)


@public_kernel(_is_season, _is_move)
def delta(season: Season, move: Move) -> tuple[float, int]:
    """Work out what a `move` would add to the `season`'s distance and violations."""
    ticks, faults = _try_move(season.plan, _checked(season, move), False)
    return ticks / season.totals["ticks_per_unit"], faults


@public_kernel(_is_season, _is_move)
def apply(season: Season, move: Move) -> None:
    """Make a `move`, whatever it does to the `season`. Making it again undoes it."""
    _make(season, _checked(season, move))


@public_kernel(_is_season)
def distance(season: Season) -> float:
    """Return the travel of the `season` as it is now."""
    return float(season.totals["ticks"] / season.totals["ticks_per_unit"])


@public_kernel(_is_season)
def violations(season: Season) -> int:
    """Return how many violations the `season` has now. Without any it is valid."""
    return signed(season.totals["violations"])


@public_kernel(_is_season, is_whole, is_whole)
def game(season: Season, team: int, round_: int) -> tuple[int, bool]:
    """Return a `team`'s opponent in a `round_` of the `season`, and whether it is at home.

    On a bye the opponent is -1.
    """
    rounds, _ = rounds_and_half(season)
    if not (0 <= signed(team) < len(season.plan.round_of) and 0 <= signed(round_) < rounds):
        raise InputError("game needs a team and a round of this league, from 0")
    place = signed(team), signed(round_) + 1
    return signed(season.plan.opponent[place]), season.plan.venue[place] == signed(team)


@public_kernel(_is_season)
def rounds_and_half(season: Season) -> tuple[int, int]:
    """Return the rounds; and those of the first half if no swap may cross it, or else 0."""
    return _rounds_and_half(season.plan)


@inlined
def _split(fraction: float, count: int) -> tuple[int, float]:
    """Turn a random fraction into a number below the count, and what is left of it."""
    number = int(fraction * count)
    return number, fraction * count - number


@inlined
def _checked(season: Season, move: Move) -> Move:
    """Refuse a move that is not of this league, and count its rounds from 1 as the plans do."""
    kind, first, second, member = signed(move[0]), signed(move[1]), signed(move[2]), signed(move[3])
    teams = len(season.plan.round_of)
    rounds, half = rounds_and_half(season)
    of_rounds = (kind == SWAP_ROUNDS) | (kind == PARTIAL_SWAP_ROUNDS)
    size = rounds if of_rounds else teams
    members = teams if kind == PARTIAL_SWAP_ROUNDS else rounds if kind == PARTIAL_SWAP_TEAMS else 1
    beyond = (kind > PARTIAL_SWAP_TEAMS) | (max(first, second) >= size) | (member >= members)
    if beyond | (min(kind, first, second, member) < 0) | (first == second):
        raise InputError("a move needs two different teams or rounds of this league, from 0")
    if of_rounds & ((first < half) != (second < half)):
        raise InputError("under these rules, two rounds that swap must be in the same half")
    return kind, first + of_rounds, second + of_rounds, member + (kind == PARTIAL_SWAP_TEAMS)


@subroutine
def _make(season: Season, move: Move) -> None:
    totals = season.totals
    ticks, faults = _try_move(season.plan, move, True)
    totals["ticks"] += ticks
    totals["violations"] += faults
    if not totals["violations"] and totals["ticks"] < totals["best"]:
        totals["best"] = totals["ticks"]
        for host, row in enumerate(season.best):
            for guest in range(len(row)):
                row[guest] = season.plan.round_of[host, guest]


# numba chooses the bodies of these two by the type of the plan, as it compiles.
def _try_move(plan: Any, move: Move, keep: bool) -> Delta:
    raise NotImplementedError


def _rounds_and_half(plan: Any) -> tuple[int, int]:
    raise NotImplementedError


@overload(_try_move, jit_options=INLINED, strict=False)
def _choose_try_move(plan: Any, move: Any, keep: Any) -> Any:
    kernel: Any = COMPACT if is_a(CompactPlan)(plan) else GENERAL
    return kernel.try_move.py_func


@overload(_rounds_and_half, jit_options=INLINED, strict=False)
def _choose_rounds_and_half(plan: Any) -> Any:
    if is_a(CompactPlan)(plan):
        return lambda plan: (plan.venue.shape[1] - 2, 0)
    return lambda plan: (plan.venue.shape[1] - 1, plan.rules.half)
