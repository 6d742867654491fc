"""The five moves for a season with byes, as edits. Each returns how many it has listed.

They keep a double round robin. Where the halves matter they act within one, and keep those too.
"""

from ttpbench.compiled import inlined, signed
from ttpbench.compiled.randomness import random_below
from ttpbench.model import Array
from ttpbench.solvers.league.draft import BYE, GUEST, HOST, ROUND, Draft, Statute

# In hundredths of all moves, each with those before it.
_SWAP_HOMES, _NEAR_ROUNDS, _ANY_ROUNDS, _WHOLE_ROUNDS, _PART_OF_TEAMS = 20, 50, 65, 67, 99
_NEAR = 3  # rounds


@inlined
def random_move(statute: Statute, draft: Draft, team: int, round_: int, random: Array) -> int:
    """One that concerns this team in this round."""
    n, kind = len(draft.round_of), random_below(random, 100)
    first, last = _span_of(statute, round_)
    if kind < _SWAP_HOMES:
        return _swap_homes(draft, team, round_)
    if kind < _WHOLE_ROUNDS:
        other = first + random_below(random, last - first + 1)
        if kind < _NEAR_ROUNDS:
            step = random_below(random, 2 * _NEAR) - _NEAR
            other = min(max(round_ + step + (step >= 0), first), last)
        teams = _linked_teams(draft, round_, other, team) if kind < _ANY_ROUNDS else -1
        return _swap_rounds(statute, draft, round_, other, teams)
    other = (team + 1 + random_below(random, n - 1)) % n
    if kind < _PART_OF_TEAMS:
        return _swap_some_opponents(statute, draft, team, other, round_, kind % 2 == 0)
    return _swap_teams(draft, team, other)


@inlined
def move_to(draft: Draft, round_of: Array) -> int:
    """All at once to another season."""
    count = 0
    for host in range(len(round_of)):
        for guest in range(len(round_of)):
            count = _listed(draft, count, host, guest, signed(round_of[host, guest]))
    return count


@inlined
def _span_of(statute: Statute, round_: int) -> tuple[int, int]:
    """The first and the last round of the half that this one is in, or else of the season."""
    if round_ <= statute.half:
        return 1, statute.half
    return statute.half + 1, len(statute.home_after) - 1


@inlined
def _listed(draft: Draft, count: int, host: int, guest: int, round_: int) -> int:
    edit = draft.edits[count]
    edit[HOST], edit[GUEST], edit[ROUND] = host, guest, round_
    return count + (draft.round_of[host, guest] != round_)


@inlined
def _send(statute: Statute, draft: Draft, count: int, host: int, guest: int, round_: int) -> int:
    """Where the halves matter, the return game takes the pair's place in the other."""
    count, half = _listed(draft, count, host, guest, round_), statute.half
    if not half:
        return count
    there, back = signed(draft.round_of[host, guest]), signed(draft.round_of[guest, host])
    other = max(there, back) if round_ <= half else min(there, back)
    if statute.mirrored:
        other = round_ + half if round_ <= half else round_ - half
    return _listed(draft, count, guest, host, other)


@inlined
def _swap_homes(draft: Draft, team: int, round_: int) -> int:
    other = signed(draft.opponent[team, round_])
    if other == BYE:
        return 0
    count = _listed(draft, 0, team, other, signed(draft.round_of[other, team]))
    return _listed(draft, count, other, team, signed(draft.round_of[team, other]))


@inlined
def _swap_teams(draft: Draft, first: int, second: int) -> int:
    """They exchange all their games, and so the venues of their own two."""
    count = 0
    for team, model in ((first, second), (second, first)):
        for other in range(len(draft.round_of)):
            if other != first and other != second:
                count = _listed(draft, count, team, other, signed(draft.round_of[model, other]))
                count = _listed(draft, count, other, team, signed(draft.round_of[other, model]))
        count = _listed(draft, count, team, model, signed(draft.round_of[model, team]))
    return count


@inlined
def _linked_teams(draft: Draft, one: int, other: int, start: int) -> int:
    """The teams that must exchange two rounds if this one does, as a mask."""
    teams = 1 << start
    for round_ in (one, other):  # both ways, as a bye ends the chain
        team = signed(draft.opponent[start, round_])
        while team != BYE and not teams >> team & 1:
            teams, round_ = teams | 1 << team, one + other - round_
            team = signed(draft.opponent[team, round_])
    return teams


@inlined
def _swap_rounds(statute: Statute, draft: Draft, one: int, other: int, teams: int) -> int:
    count = 0
    for host in range(len(draft.round_of)):
        for round_ in (one, other):
            if teams >> host & 1 and draft.venue[host, round_] == host:
                guest = signed(draft.opponent[host, round_])
                count = _send(statute, draft, count, host, guest, one + other - round_)
    return count


@inlined
def _swap_some_opponents(
    statute: Statute, draft: Draft, first: int, second: int, start: int, with_sides: bool
) -> int:
    """Two teams exchange their games of one round, and of those that must follow suit.

    Where the halves matter, each may keep its side against an opponent, or take the other's.
    """
    count = 0
    if draft.opponent[first, start] == second:
        return 0
    for team, model in ((first, second), (second, first)):  # both ways, as a bye ends the chain
        round_ = start
        while draft.opponent[model, round_] != BYE:
            other, away = signed(draft.opponent[model, round_]), draft.venue[model, round_] != model
            own = signed(draft.round_of[other, team] if away else draft.round_of[team, other])
            alike = (own <= statute.half) == (round_ <= statute.half)
            if not alike:
                own = signed(draft.round_of[team, other] if away else draft.round_of[other, team])
            for taker, to, flipped in ((team, round_, False), (model, own, not alike)):
                visits = away ^ flipped ^ (not alike and not with_sides)
                host, guest = (other, taker) if visits else (taker, other)
                count = _send(statute, draft, count, host, guest, to)
            round_ = own
            if round_ == start:
                return count
    return count
