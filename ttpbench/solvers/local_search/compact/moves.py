"""The five moves in a season without byes, and their deltas.

Each is one of two exchanges, and keeps a double round robin. Some teams exchange their games of two
rounds, or two teams exchange their games of some rounds. Either may break the streak limit or make
a repeat.
"""

from ttpbench.compiled import bits, inlined, kernel, signed, unsigned
from ttpbench.compiled.bits import is_empty, lowest_bit, wide
from ttpbench.solvers.local_search import (
    PARTIAL_SWAP_ROUNDS,
    PARTIAL_SWAP_TEAMS,
    SWAP_HOMES,
    SWAP_ROUNDS,
    SWAP_TEAMS,
    Delta,
    Move,
)
from ttpbench.solvers.local_search.compact.plan import (
    Plan,
    Rounds,
    enter_side,
    game_of,
    homes_of,
    only,
    streak_violations,
    whole_season,
)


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
def try_move(plan: Plan, move: Move, keep: bool) -> Delta:
    """Work out the delta of a move, with its mirror image if it needs one. Make them if `keep`."""
    distance, violations = move_delta(plan, move, False)
    image, doubled = mirror_image(plan, move) if plan.mirrored else (move, False)
    if doubled:
        make_move(plan, move)
        more_distance, more_violations = move_delta(plan, image, False)
        make_move(plan, image if keep else move)
        return distance + more_distance, violations + more_violations
    if keep:
        make_move(plan, move)
    return distance, violations


@inlined
def linked_teams(plan: Plan, early: int, late: int, team: int) -> int:
    """The teams that must exchange two rounds if this one does, as a mask."""
    teams = 0
    current = unsigned(team)
    while True:
        partner = plan.opponent[current, unsigned(early)]
        teams |= 1 << signed(current) | 1 << signed(partner)
        current = unsigned(plan.opponent[partner, unsigned(late)])
        if current == unsigned(team):
            return teams


@inlined
def linked_rounds(plan: Plan, first: int, second: int, round_: int) -> Rounds:
    """The rounds that two teams must exchange if they exchange this one, not their meeting."""
    rounds = wide(0, 0)
    current = round_
    while True:
        rounds = rounds | only(current)
        current = _round_of_like_game(plan, first, second, current)
        if current == round_:
            return rounds


@inlined
def rounds_apart(plan: Plan, first: int, second: int) -> Rounds:
    one = unsigned(first)
    other = unsigned(second)
    return whole_season(plan) ^ (only(plan.round_of[one, other]) | only(plan.round_of[other, one]))


@inlined
def _round_exchange_delta(plan: Plan, early: int, late: int, teams: int, valid: bool) -> Delta:
    violations = 0
    unchecked = teams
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
    homes = homes_of(plan, first)
    other_homes = homes_of(plan, second)
    flips = (homes ^ other_homes) & rounds
    violations = streak_violations(plan, homes ^ flips)
    violations += streak_violations(plan, other_homes ^ flips)
    if not valid:
        violations -= streak_violations(plan, homes) + streak_violations(plan, other_homes)
    elif violations:
        return 0, violations

    # Where the exchanged rounds border on the others, each team's row goes on as the other's.
    borders = rounds ^ rounds >> 1 if plan.no_repeat else wide(0, 0)
    while not is_empty(borders):
        left = unsigned(bits.lowest_wide(borders))
        borders = bits.without_lowest(borders)
        ours = plan.opponent[unsigned(first)]
        theirs = plan.opponent[unsigned(second)]
        right = left + unsigned(1)
        made = (ours[left] == theirs[right]) + (theirs[left] == ours[right])
        ended = (ours[left] == ours[right]) + (theirs[left] == theirs[right])
        violations += 2 * (made - ended)
    if valid and violations:
        return 0, violations
    return _team_exchange_distance(plan, first, second, rounds), violations


@inlined
def _round_exchange(plan: Plan, move: Move) -> tuple[int, int, int]:
    kind, first, second, member = move
    if kind == SWAP_HOMES:
        there = signed(plan.round_of[first, second])
        back = signed(plan.round_of[second, first])
        return min(there, back), max(there, back), 1 << first | 1 << second
    early = min(first, second)
    late = max(first, second)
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
    team = unsigned(first)
    opponent = unsigned(plan.opponent[unsigned(second), unsigned(round_)])
    away = plan.venue[unsigned(second), unsigned(round_)] == opponent
    host, guest = (opponent, team) if away else (team, opponent)
    return signed(plan.round_of[host, guest])


@inlined
def _round_exchange_violations(plan: Plan, team: int, early: int, late: int, valid: bool) -> int:
    violations = 0
    row = plan.opponent[unsigned(team)]
    if plan.no_repeat:
        before = row[unsigned(early - 1)]
        first = row[unsigned(early)]
        last = row[unsigned(late)]
        after = row[unsigned(late + 1)]
        violations += (before == last) + (first == after) - (before == first) - (last == after)
        if late > early + 1:
            second = row[unsigned(early + 1)]
            second_last = row[unsigned(late - 1)]
            violations += (last == second) + (second_last == first)
            violations -= (first == second) + (second_last == last)
    # No branch on whether the sides differ: it could not be predicted.
    homes = homes_of(plan, team)
    both = only(early) | only(late)
    at_home = plan.venue[unsigned(team), unsigned(early)] == team
    differ = at_home != (plan.venue[unsigned(team), unsigned(late)] == team)
    violations += streak_violations(plan, homes ^ both & wide(-signed(differ), -signed(differ)))
    return violations if valid else violations - streak_violations(plan, homes)


@inlined
def _exchange_distance(plan: Plan, team: int, early: int, late: int) -> int:
    """The change in one team's travel if it exchanges its venues of two rounds."""
    row = plan.venue[unsigned(team)]
    ticks = plan.ticks
    before = row[unsigned(early - 1)]
    first = row[unsigned(early)]
    last = row[unsigned(late)]
    after = row[unsigned(late + 1)]
    change = ticks[before, last] + ticks[first, after] - ticks[before, first] - ticks[last, after]
    if late == early + 1:
        return change + ticks[last, first] - ticks[first, last]
    second = row[unsigned(early + 1)]
    second_last = row[unsigned(late - 1)]
    change += ticks[last, second] + ticks[second_last, first]
    return change - ticks[first, second] - ticks[second_last, last]


@inlined
def _team_exchange_distance(plan: Plan, first: int, second: int, rounds: Rounds) -> int:
    change = 0
    legs = rounds | rounds >> 1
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
            early = min(start, other_round)
            late = max(start, other_round)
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
        first = game_of(plan, team, early)
        last = game_of(plan, team, late)
        enter_side(plan, late, team, first[0], first[1])
        enter_side(plan, early, team, last[0], last[1])


@inlined
def _exchange_teams(plan: Plan, first: int, second: int, rounds: Rounds) -> None:
    while not is_empty(rounds):
        round_ = bits.lowest_wide(rounds)
        rounds = bits.without_lowest(rounds)
        ours = game_of(plan, first, round_)
        theirs = game_of(plan, second, round_)
        for team, (opponent, at_home) in ((first, theirs), (second, ours)):
            enter_side(plan, round_, team, opponent, at_home)
            enter_side(plan, round_, opponent, team, not at_home)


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
