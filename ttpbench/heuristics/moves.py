"""The five moves of Anagnostopoulos et al. (2006), priced by deltas.

Each is one of two exchanges, and keeps a double round robin. Some teams exchange their games of two
rounds, or two teams exchange their games of some rounds. Either may break the streak limit or make
a repeat, so a price has two parts: the change in distance, and in the number of *faults*. A fault
is a game past the streak limit or a repeat, counted once for each team.

Rounds are counted from 1 here. Columns 0 and `rounds + 1` stand for the time at home before and
after the season.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ttpbench.model.instance import Array, Instance, streak_limit
from ttpbench.model.schedule import Schedule
from ttpbench.runtime.bits import all_of, lowest_bit, signed, unsigned
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.wide import count_wide, is_empty, low_word, lowest_wide, wide, without_lowest

SWAP_HOMES, SWAP_ROUNDS, PARTIAL_SWAP_ROUNDS, SWAP_TEAMS, PARTIAL_SWAP_TEAMS = range(5)

# The kind; two teams or two rounds; and for a partial swap, one of the rounds or teams taking part.
Move: TypeAlias = tuple[int, int, int, int]
Price: TypeAlias = tuple[int, int]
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
    )


def as_schedule(round_of: Array) -> Schedule:
    hosts, guests = np.nonzero(round_of)
    games = zip(
        (round_of[hosts, guests] - 1).tolist(), hosts.tolist(), guests.tolist(), strict=True
    )
    return Schedule.from_games(len(round_of), games)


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
def price_move(plan: Plan, move: Move, faultless: bool) -> Price:
    """The change in distance and in faults.

    If the plan is known to be `faultless`, pricing ends at the first fault, and the distance that
    comes with it means nothing.
    """
    kind, first, second, _ = move
    if kind <= PARTIAL_SWAP_ROUNDS:
        early, late, teams = _round_exchange(plan, move)
        return _price_round_exchange(plan, early, late, teams, faultless)
    return price_team_exchange(plan, first, second, _team_exchange(plan, move), faultless)


@kernel
def make_move(plan: Plan, move: Move) -> None:
    kind, first, second, _ = move
    if kind <= PARTIAL_SWAP_ROUNDS:
        early, late, teams = _round_exchange(plan, move)
        _exchange_rounds(plan, early, late, teams)
    else:
        _exchange_teams(plan, first, second, _team_exchange(plan, move))


@inlined
def linked_teams(plan: Plan, early: int, late: int, team: int) -> int:
    """The teams that must exchange two rounds if this one does, as a mask."""
    teams, current = 0, unsigned(team)
    while True:
        partner = plan.opponent[current, unsigned(early)]
        teams |= 1 << signed(current) | 1 << signed(partner)
        current = unsigned(plan.opponent[partner, unsigned(late)])
        if current == unsigned(team):
            return teams


@inlined
def linked_rounds(plan: Plan, first: int, second: int, round_: int) -> Rounds:
    """The rounds that two teams must exchange if they exchange this one, not their meeting."""
    rounds, current = wide(0, 0), round_
    while True:
        rounds = rounds | only(current)
        current = _round_of_like_game(plan, first, second, current)
        if current == round_:
            return rounds


@inlined
def rounds_apart(plan: Plan, first: int, second: int) -> Rounds:
    meetings = only(plan.round_of[unsigned(first), unsigned(second)]) | only(
        plan.round_of[unsigned(second), unsigned(first)]
    )
    return _whole_season(plan) ^ meetings


@inlined
def _price_round_exchange(plan: Plan, early: int, late: int, teams: int, faultless: bool) -> Price:
    faults, unchecked = 0, teams
    while unchecked:
        team = lowest_bit(unchecked)
        unchecked ^= 1 << team
        faults += _round_exchange_faults(plan, team, early, late, faultless)
        if faultless and faults:
            return 0, faults
    return round_exchange_distance(plan, early, late, teams), faults


@inlined
def round_exchange_distance(plan: Plan, early: int, late: int, teams: int) -> int:
    distance = 0
    while teams:
        team = lowest_bit(teams)
        teams ^= 1 << team
        distance += _exchange_distance(plan, team, early, late)
    return distance


@inlined
def price_team_exchange(
    plan: Plan, first: int, second: int, rounds: Rounds, faultless: bool
) -> Price:
    homes, other_homes = _homes(plan, first), _homes(plan, second)
    flips = (homes ^ other_homes) & rounds
    faults = _streak_faults(plan, homes ^ flips) + _streak_faults(plan, other_homes ^ flips)
    if not faultless:
        faults -= _streak_faults(plan, homes) + _streak_faults(plan, other_homes)
    elif faults:
        return 0, faults

    # Where the exchanged rounds border on the others, each team's row goes on as the other's.
    borders = rounds ^ rounds >> 1 if plan.no_repeat else wide(0, 0)
    while not is_empty(borders):
        left = unsigned(lowest_wide(borders))
        borders = without_lowest(borders)
        ours, theirs = plan.opponent[unsigned(first)], plan.opponent[unsigned(second)]
        made = (ours[left] == theirs[left + unsigned(1)]) + (
            theirs[left] == ours[left + unsigned(1)]
        )
        ended = (ours[left] == ours[left + unsigned(1)]) + (
            theirs[left] == theirs[left + unsigned(1)]
        )
        faults += 2 * (made - ended)
    if faultless and faults:
        return 0, faults
    return _team_exchange_distance(plan, first, second, rounds), faults


@inlined
def only(round_: int) -> Rounds:
    return wide(1, 0) << signed(round_)


@inlined
def _round_exchange(plan: Plan, move: Move) -> tuple[int, int, int]:
    kind, first, second, member = move
    if kind == SWAP_HOMES:
        there, back = signed(plan.round_of[first, second]), signed(plan.round_of[second, first])
        return min(there, back), max(there, back), 1 << first | 1 << second
    early, late = min(first, second), max(first, second)
    if kind == SWAP_ROUNDS:
        return early, late, all_of(len(plan.ticks))
    return early, late, linked_teams(plan, early, late, member)


@inlined
def _team_exchange(plan: Plan, move: Move) -> Rounds:
    kind, first, second, member = move
    if kind == SWAP_TEAMS:
        return rounds_apart(plan, first, second)
    if plan.opponent[first, member] == second:
        return wide(0, 0)
    return linked_rounds(plan, first, second, member)


@inlined
def _round_of_like_game(plan: Plan, first: int, second: int, round_: int) -> int:
    """When the first team plays the game that the second plays in this round."""
    opponent, venue = (
        plan.opponent[unsigned(second), unsigned(round_)],
        plan.venue[unsigned(second), unsigned(round_)],
    )
    host, guest = (
        (unsigned(opponent), unsigned(first))
        if venue == opponent
        else (unsigned(first), unsigned(opponent))
    )
    return signed(plan.round_of[host, guest])


@inlined
def _whole_season(plan: Plan) -> Rounds:
    return wide(-1, -1) >> (130 - plan.venue.shape[1]) << 1


@inlined
def _homes(plan: Plan, team: int) -> Rounds:
    return wide(plan.home_rounds[unsigned(team), 0], plan.home_rounds[unsigned(team), 1])


@inlined
def _streak_faults(plan: Plan, homes: Rounds) -> int:
    season = _whole_season(plan)
    unchanged = (homes ^ homes >> 1 ^ season) & season & season >> 1  # the next game is alike
    too_long = unchanged
    for _ in range(plan.max_streak - 1):
        too_long = unchanged & too_long >> 1
    return count_wide(too_long)


@inlined
def _round_exchange_faults(plan: Plan, team: int, early: int, late: int, faultless: bool) -> int:
    faults, row = 0, plan.opponent[unsigned(team)]
    if plan.no_repeat:
        before, first, last, after = (
            row[unsigned(early - 1)],
            row[unsigned(early)],
            row[unsigned(late)],
            row[unsigned(late + 1)],
        )
        faults += (before == last) + (first == after) - (before == first) - (last == after)
        if late > early + 1:
            second, second_last = row[unsigned(early + 1)], row[unsigned(late - 1)]
            faults += (last == second) + (second_last == first)
            faults -= (first == second) + (second_last == last)
    # No branch on whether the sides differ: it could not be predicted.
    homes, both = _homes(plan, team), only(early) | only(late)
    at_home = plan.venue[unsigned(team), unsigned(early)] == team
    differ = at_home != (plan.venue[unsigned(team), unsigned(late)] == team)
    faults += _streak_faults(plan, homes ^ both & wide(-signed(differ), -signed(differ)))
    return faults if faultless else faults - _streak_faults(plan, homes)


@inlined
def _exchange_distance(plan: Plan, team: int, early: int, late: int) -> int:
    """The change in one team's travel if it exchanges its venues of two rounds."""
    row, ticks = plan.venue[unsigned(team)], plan.ticks
    before, first, last, after = (
        row[unsigned(early - 1)],
        row[unsigned(early)],
        row[unsigned(late)],
        row[unsigned(late + 1)],
    )
    change = ticks[before, last] + ticks[first, after] - ticks[before, first] - ticks[last, after]
    if late == early + 1:
        return change + ticks[last, first] - ticks[first, last]
    second, second_last = row[unsigned(early + 1)], row[unsigned(late - 1)]
    change += ticks[last, second] + ticks[second_last, first]
    return change - ticks[first, second] - ticks[second_last, last]


@inlined
def _team_exchange_distance(plan: Plan, first: int, second: int, rounds: Rounds) -> int:
    change, legs = 0, rounds | rounds >> 1
    while not is_empty(legs):
        start = lowest_wide(legs)
        legs = without_lowest(legs)
        exchanged = low_word(rounds >> start)
        for team, other in ((first, second), (second, first)):
            leaves = _venue_after(plan, team, other, start, exchanged & 1)
            arrives = _venue_after(plan, team, other, start + 1, exchanged & 2)
            row = plan.venue[unsigned(team)]
            change += (
                plan.ticks[leaves, arrives]
                - plan.ticks[row[unsigned(start)], row[unsigned(start + 1)]]
            )
        if exchanged & 1 and plan.venue[unsigned(second), unsigned(start)] == second:
            # This guest exchanges its trips to the two teams, and changes nothing else.
            guest = signed(plan.opponent[unsigned(second), unsigned(start)])
            other_round = signed(plan.round_of[unsigned(first), unsigned(guest)])
            early, late = min(start, other_round), max(start, other_round)
            change += _exchange_distance(plan, guest, early, late)
    return change


@inlined
def _venue_after(plan: Plan, team: int, other: int, round_: int, exchanged: int) -> int:
    taken = signed(plan.venue[unsigned(other), unsigned(round_)])
    taken = team if taken == other else taken
    return unsigned(taken if exchanged else signed(plan.venue[unsigned(team), unsigned(round_)]))


@inlined
def _exchange_rounds(plan: Plan, early: int, late: int, teams: int) -> None:
    while teams:
        team = lowest_bit(teams)
        teams ^= 1 << team
        first, last = _game_of(plan, team, early), _game_of(plan, team, late)
        _enter_side(plan, late, team, first[0], first[1])
        _enter_side(plan, early, team, last[0], last[1])


@inlined
def _exchange_teams(plan: Plan, first: int, second: int, rounds: Rounds) -> None:
    while not is_empty(rounds):
        round_ = lowest_wide(rounds)
        rounds = without_lowest(rounds)
        ours, theirs = _game_of(plan, first, round_), _game_of(plan, second, round_)
        for team, (opponent, at_home) in ((first, theirs), (second, ours)):
            _enter_side(plan, round_, team, opponent, at_home)
            _enter_side(plan, round_, opponent, team, not at_home)


@inlined
def _game_of(plan: Plan, team: int, round_: int) -> tuple[int, bool]:
    return signed(plan.opponent[team, round_]), plan.venue[team, round_] == team


@inlined
def _enter_game(plan: Plan, round_: int, host: int, guest: int) -> None:
    _enter_side(plan, round_, host, guest, True)
    _enter_side(plan, round_, guest, host, False)


@kernel
def _enter_side(plan: Plan, round_: int, team: int, opponent: int, at_home: bool) -> None:
    plan.opponent[team, round_], plan.venue[team, round_] = opponent, team if at_home else opponent
    word, bit = round_ >> 6, 1 << (round_ & 63)
    plan.home_rounds[team, word] = plan.home_rounds[team, word] & ~bit | bit * at_home
    if at_home:
        plan.round_of[team, opponent] = round_
