"""A season in the form that the compact kernel works on, and its violations.

A *violation* is a game past the streak limit or a repeat, counted once for each team.

Rounds are counted from 1 here. Columns 0 and `rounds + 1` stand for the time at home before and
after the season.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ttpbench.compiled import bits, inlined, kernel, signed, subroutine, unsigned
from ttpbench.compiled.bits import is_empty, wide
from ttpbench.model import Array, Instance, streak_limit

Rounds: TypeAlias = Any  # a `wide` set


class Plan(NamedTuple):
    """A season being worked on."""

    ticks: Array
    opponent: Array  # [team, round]; outside the season, the team itself
    venue: Array  # [team, round]
    round_of: Array  # [host, guest]
    home_rounds: Array  # [team], the two words of a set of rounds
    max_streak: int
    no_repeat: bool
    mirrored: bool


def new_plan(instance: Instance) -> Plan:
    n = instance.n
    at_home = np.repeat(np.arange(n, dtype=np.uint8)[:, None], 2 * n, axis=1)
    return Plan(
        ticks=instance.ticks.copy(),
        opponent=at_home,
        venue=at_home.copy(),
        round_of=np.zeros((n, n), np.uint8),
        home_rounds=np.zeros((n, 2), np.int64),
        max_streak=streak_limit(instance),
        no_repeat=instance.rules.no_repeat,
        mirrored=instance.rules.mirrored,
    )


def plan_of(instance: Instance, round_of: Array) -> tuple[Plan, int, int]:
    """Make the plan of a season, and return it with its distance and its violations."""
    plan = new_plan(instance)
    return plan, load_plan(plan, round_of), count_violations(plan)


@kernel
def load_plan(plan: Plan, round_of: Array) -> int:
    """Enter the season in which each game has the given round, and return its distance."""
    n = len(round_of)
    for host in range(n):
        for guest in range(n):
            if host != guest:
                _enter_game(plan, signed(round_of[host, guest]), host, guest)
    distance = 0
    for team in range(n):
        for round_ in range(2 * n - 1):
            distance += plan.ticks[plan.venue[team, round_], plan.venue[team, round_ + 1]]
    return distance


@kernel
def count_violations(plan: Plan) -> int:
    count = 0
    for team, row in enumerate(plan.opponent):
        count += streak_violations(plan, homes_of(plan, team))
        for round_ in range(1, len(row) - 2):
            count += plan.no_repeat and row[round_] == row[round_ + 1]
    return count


@subroutine
def find_violation(plan: Plan, first_team: int) -> tuple[int, int]:
    """Find the team and round of a violation: the first that is met from this team on."""
    n = len(plan.ticks)
    for turn in range(n):
        team = (first_team + turn) % n
        too_long = _too_long(plan, homes_of(plan, team))
        if not is_empty(too_long):
            return team, bits.lowest_wide(too_long) + plan.max_streak
    for turn in range(n * plan.no_repeat):
        row = plan.opponent[(first_team + turn) % n]
        for round_ in range(2, 2 * n - 1):
            if row[round_ - 1] == row[round_]:
                return (first_team + turn) % n, round_
    return first_team, 1


@inlined
def only(round_: int) -> Rounds:
    return wide(1, 0) << signed(round_)


@inlined
def whole_season(plan: Plan) -> Rounds:
    rounds = plan.venue.shape[1] - 2  # the columns before and after the season are no rounds
    return wide(-1, -1) >> (bits.WIDE_BITS - rounds) << 1  # that many bits, from bit 1 on


@inlined
def homes_of(plan: Plan, team: int) -> Rounds:
    return wide(plan.home_rounds[unsigned(team), 0], plan.home_rounds[unsigned(team), 1])


@inlined
def streak_violations(plan: Plan, homes: Rounds) -> int:
    return bits.count_wide(_too_long(plan, homes))


@inlined
def game_of(plan: Plan, team: int, round_: int) -> tuple[int, bool]:
    return signed(plan.opponent[team, round_]), plan.venue[team, round_] == team


@subroutine
def enter_side(plan: Plan, round_: int, team: int, opponent: int, at_home: bool) -> None:
    plan.opponent[team, round_] = opponent
    plan.venue[team, round_] = team if at_home else opponent
    word = round_ >> 6
    bit = 1 << (round_ & 63)
    plan.home_rounds[team, word] = plan.home_rounds[team, word] & ~bit | bit * at_home
    if at_home:
        plan.round_of[team, opponent] = round_


@inlined
def _too_long(plan: Plan, homes: Rounds) -> Rounds:
    """The rounds that begin more games in a row than the limit allows."""
    season = whole_season(plan)
    unchanged = (homes ^ homes >> 1 ^ season) & season & season >> 1  # the next game is alike
    too_long = unchanged
    for _ in range(plan.max_streak - 1):
        too_long = unchanged & too_long >> 1
    return too_long


@inlined
def _enter_game(plan: Plan, round_: int, host: int, guest: int) -> None:
    enter_side(plan, round_, host, guest, True)
    enter_side(plan, round_, guest, host, False)
