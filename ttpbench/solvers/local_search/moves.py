"""The five moves of Anagnostopoulos et al. (2006), and their deltas.

Each is one of two exchanges, and keeps a double round robin. Some teams exchange their games of two
rounds, or two teams exchange their games of some rounds. Either may break the streak limit or make
a repeat, so a *delta* has two parts: the change in distance, and in the number of *violations*. A
violation is a game past the streak limit or a repeat, counted once for each team.

Rounds are counted from 1 here. Columns 0 and `rounds + 1` stand for the time at home before and
after the season.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ttpbench.compiled import bits, inlined, kernel, signed, subroutine, unsigned
from ttpbench.compiled.bits import is_empty, lowest_bit, wide
from ttpbench.model import Array, Instance, Schedule, streak_limit

SWAP_HOMES, SWAP_ROUNDS, PARTIAL_SWAP_ROUNDS, SWAP_TEAMS, PARTIAL_SWAP_TEAMS = range(5)

# The kind; two teams or two rounds; and for a partial swap, one of the rounds or teams taking part.
Move: TypeAlias = tuple[int, int, int, int]
Delta: TypeAlias = tuple[int, int]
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


def rounds_of(schedule: Schedule) -> Array:
    """The round of each game, as in `Plan.round_of`."""
    round_of = np.zeros((len(schedule.opponents),) * 2, np.uint8)
    for round_, host, guest in schedule.games():
        round_of[host, guest] = round_ + 1
    return round_of


def schedule_of(round_of: Array, length: int | None = None) -> Schedule:
    n, (hosts, guests) = len(round_of), np.nonzero(round_of)
    opponents, rounds = np.zeros((n, length or 2 * n - 2), np.int64), round_of[hosts, guests] - 1
    opponents[hosts, rounds], opponents[guests, rounds] = guests + 1, -hosts - 1
    return Schedule(opponents)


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
def move_delta(plan: Plan, move: Move, valid: bool) -> Delta:
    """The change in distance and in violations.

    If the plan is known to be `valid`, this ends at the first violation, and the distance that
    comes with it means nothing.
    """
    kind, first, second, _ = move
    if kind <= PARTIAL_SWAP_ROUNDS:
        early, late, teams = _round_exchange(plan, move)
        return _round_exchange_delta(plan, early, late, teams, valid)
    return team_exchange_delta(plan, first, second, _team_exchange(plan, move), valid)


@kernel
def make_move(plan: Plan, move: Move) -> None:
    kind, first, second, _ = move
    if kind <= PARTIAL_SWAP_ROUNDS:
        early, late, teams = _round_exchange(plan, move)
        _exchange_rounds(plan, early, late, teams)
    else:
        _exchange_teams(plan, first, second, _team_exchange(plan, move))


@kernel
def try_move(plan: Plan, move: Move, mirrored: bool, keep: bool) -> Delta:
    """The delta of a move with its mirror image, if it needs one. They are made if `keep`."""
    distance, violations = move_delta(plan, move, False)
    image, doubled = mirror_image(plan, move) if mirrored else (move, False)
    if doubled:
        make_move(plan, move)
        more_distance, more_violations = move_delta(plan, image, False)
        make_move(plan, image if keep else move)
        return distance + more_distance, violations + more_violations
    if keep:
        make_move(plan, move)
    return distance, violations


@kernel
def count_violations(plan: Plan) -> int:
    count = 0
    for team, row in enumerate(plan.opponent):
        count += _streak_violations(plan, _homes(plan, team))
        for round_ in range(1, len(row) - 2):
            count += plan.no_repeat and row[round_] == row[round_ + 1]
    return count


@subroutine
def a_fault(plan: Plan, first_team: int) -> tuple[int, int]:
    """The team and round of a violation: the first that is met from this team on."""
    n = len(plan.ticks)
    for turn in range(n):
        team = (first_team + turn) % n
        too_long = _too_long(plan, _homes(plan, team))
        if not is_empty(too_long):
            return team, bits.lowest_wide(too_long) + plan.max_streak
    for turn in range(n * plan.no_repeat):
        row = plan.opponent[(first_team + turn) % n]
        for round_ in range(2, 2 * n - 1):
            if row[round_ - 1] == row[round_]:
                return (first_team + turn) % n, round_
    return first_team, 1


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
    one, other = unsigned(first), unsigned(second)
    return _whole_season(plan) ^ (only(plan.round_of[one, other]) | only(plan.round_of[other, one]))


@inlined
def _round_exchange_delta(plan: Plan, early: int, late: int, teams: int, valid: bool) -> Delta:
    violations, unchecked = 0, teams
    while unchecked:
        team = lowest_bit(unchecked)
        unchecked ^= 1 << team
        violations += _round_exchange_violations(plan, team, early, late, valid)
        if valid and violations:
            return 0, violations
    return round_exchange_distance(plan, early, late, teams), violations


@inlined
def round_exchange_distance(plan: Plan, early: int, late: int, teams: int) -> int:
    distance = 0
    while teams:
        team = lowest_bit(teams)
        teams ^= 1 << team
        distance += _exchange_distance(plan, team, early, late)
    return distance


@inlined
def team_exchange_delta(plan: Plan, first: int, second: int, rounds: Rounds, valid: bool) -> Delta:
    homes, other_homes = _homes(plan, first), _homes(plan, second)
    flips = (homes ^ other_homes) & rounds
    violations = _streak_violations(plan, homes ^ flips)
    violations += _streak_violations(plan, other_homes ^ flips)
    if not valid:
        violations -= _streak_violations(plan, homes) + _streak_violations(plan, other_homes)
    elif violations:
        return 0, violations

    # Where the exchanged rounds border on the others, each team's row goes on as the other's.
    borders = rounds ^ rounds >> 1 if plan.no_repeat else wide(0, 0)
    while not is_empty(borders):
        left = unsigned(bits.lowest_wide(borders))
        borders = bits.without_lowest(borders)
        ours, theirs = plan.opponent[unsigned(first)], plan.opponent[unsigned(second)]
        right = left + unsigned(1)
        made = (ours[left] == theirs[right]) + (theirs[left] == ours[right])
        ended = (ours[left] == ours[right]) + (theirs[left] == theirs[right])
        violations += 2 * (made - ended)
    if valid and violations:
        return 0, violations
    return _team_exchange_distance(plan, first, second, rounds), violations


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
        return early, late, bits.all_of(len(plan.ticks))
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
    team, opponent = unsigned(first), unsigned(plan.opponent[unsigned(second), unsigned(round_)])
    away = plan.venue[unsigned(second), unsigned(round_)] == opponent
    host, guest = (opponent, team) if away else (team, opponent)
    return signed(plan.round_of[host, guest])


@inlined
def _whole_season(plan: Plan) -> Rounds:
    rounds = plan.venue.shape[1] - 2  # the columns before and after the season are no rounds
    return wide(-1, -1) >> (bits.WIDE_BITS - rounds) << 1  # that many bits, from bit 1 on


@inlined
def _homes(plan: Plan, team: int) -> Rounds:
    return wide(plan.home_rounds[unsigned(team), 0], plan.home_rounds[unsigned(team), 1])


@inlined
def _streak_violations(plan: Plan, homes: Rounds) -> int:
    return bits.count_wide(_too_long(plan, homes))


@inlined
def _too_long(plan: Plan, homes: Rounds) -> Rounds:
    """The rounds that begin more games in a row than the limit allows."""
    season = _whole_season(plan)
    unchanged = (homes ^ homes >> 1 ^ season) & season & season >> 1  # the next game is alike
    too_long = unchanged
    for _ in range(plan.max_streak - 1):
        too_long = unchanged & too_long >> 1
    return too_long


@inlined
def _round_exchange_violations(plan: Plan, team: int, early: int, late: int, valid: bool) -> int:
    violations, row = 0, plan.opponent[unsigned(team)]
    if plan.no_repeat:
        before, first = row[unsigned(early - 1)], row[unsigned(early)]
        last, after = row[unsigned(late)], row[unsigned(late + 1)]
        violations += (before == last) + (first == after) - (before == first) - (last == after)
        if late > early + 1:
            second, second_last = row[unsigned(early + 1)], row[unsigned(late - 1)]
            violations += (last == second) + (second_last == first)
            violations -= (first == second) + (second_last == last)
    # No branch on whether the sides differ: it could not be predicted.
    homes, both = _homes(plan, team), only(early) | only(late)
    at_home = plan.venue[unsigned(team), unsigned(early)] == team
    differ = at_home != (plan.venue[unsigned(team), unsigned(late)] == team)
    violations += _streak_violations(plan, homes ^ both & wide(-signed(differ), -signed(differ)))
    return violations if valid else violations - _streak_violations(plan, homes)


@inlined
def _exchange_distance(plan: Plan, team: int, early: int, late: int) -> int:
    """The change in one team's travel if it exchanges its venues of two rounds."""
    row, ticks = plan.venue[unsigned(team)], plan.ticks
    before, first = row[unsigned(early - 1)], row[unsigned(early)]
    last, after = row[unsigned(late)], row[unsigned(late + 1)]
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
        start = bits.lowest_wide(legs)
        legs = bits.without_lowest(legs)
        exchanged = bits.low_word(rounds >> start)
        for team, other in ((first, second), (second, first)):
            leaves = _venue_after(plan, team, other, start, exchanged & 1)
            arrives = _venue_after(plan, team, other, start + 1, exchanged & 2)
            row = plan.venue[unsigned(team)]
            leg_before = plan.ticks[row[unsigned(start)], row[unsigned(start + 1)]]
            change += plan.ticks[leaves, arrives] - leg_before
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
        round_ = bits.lowest_wide(rounds)
        rounds = bits.without_lowest(rounds)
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


@subroutine
def _enter_side(plan: Plan, round_: int, team: int, opponent: int, at_home: bool) -> None:
    plan.opponent[team, round_], plan.venue[team, round_] = opponent, team if at_home else opponent
    word, bit = round_ >> 6, 1 << (round_ & 63)
    plan.home_rounds[team, word] = plan.home_rounds[team, word] & ~bit | bit * at_home
    if at_home:
        plan.round_of[team, opponent] = round_


@inlined
def mirror_image(plan: Plan, move: Move) -> tuple[Move, bool]:
    """The same move in the other half of the season, and whether that is another move."""
    kind, first, second, member = move
    half = len(plan.ticks) - 1
    if SWAP_ROUNDS <= kind <= PARTIAL_SWAP_ROUNDS:
        image = kind, _opposite(first, half), _opposite(second, half), member
        return image, abs(first - second) != half
    if kind == PARTIAL_SWAP_TEAMS and plan.opponent[first, member] != second:
        opposite = _opposite(member, half)
        covered = linked_rounds(plan, first, second, member) & only(opposite)
        return (kind, first, second, opposite), is_empty(covered)
    return move, False


@inlined
def _opposite(round_: int, half: int) -> int:
    return round_ + half if round_ <= half else round_ - half
