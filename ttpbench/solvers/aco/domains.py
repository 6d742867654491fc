"""An ant's partial season, the domains that follow from it, and why a value has left a domain.

Domains are not stored. A team's domain in a round is worked out from a few masks of teams, so
making and undoing a game touches little. A game's *depth* is its place in the order of making.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, subroutine, unsigned, whole_numbers
from ttpbench.compiled.bits import all_of, count_bits, lowest_bit
from ttpbench.model import Array
from ttpbench.solvers.patterns import AWAY, EITHER, HOME, make_patterns

_TURN = whole_numbers("depth", "venue", "streak", "barred_opponent")
_GAME = whole_numbers("round", "host", "guest", "bars_before")
_BAR = np.dtype([(field, np.int16) for field in ("round", "side", "team", "first", "last")])


class Partial(NamedTuple):
    unplayed: Array  # [team, side], the opponents that it has yet to meet on that side
    unpaired: Array  # [round]
    turns: Array  # [round + 1, team], its game; row 0 is the time before the season
    games: Array  # [depth]
    barred: Array  # [round, side], the teams that may not play on that side
    bars: Array  # a stack; each follows from the team's games in rounds `first` to `last`
    bar_place: Array  # [round, side, team], in that stack
    bar_count: Array  # one cell
    patterns: Array  # no rows, if pattern matching is off
    max_streak: int
    no_repeat: bool


def new_partial(n: int, max_streak: int, no_repeat: bool, pattern_matching: bool) -> Partial:
    rounds = 2 * n - 2
    teams = np.arange(n)
    opponents = all_of(n) ^ np.left_shift(1, teams)
    turns = np.zeros((rounds + 1, n), _TURN)
    turns["venue"][0] = teams
    return Partial(
        unplayed=np.repeat(opponents[:, None], 2, axis=1),
        unpaired=np.full(rounds, all_of(n)),
        turns=turns,
        games=np.zeros(n * (n - 1), _GAME),
        barred=np.zeros((rounds, 2), np.int64),
        bars=np.zeros(rounds * 2 * n, _BAR),
        bar_place=np.zeros((rounds, 2, n), np.int32),
        bar_count=np.zeros(1, np.int64),
        patterns=make_patterns(n, max_streak)[: n if pattern_matching else 0],
        max_streak=max_streak,
        no_repeat=no_repeat,
    )


@inlined
def domain(partial: Partial, team: int, round_: int) -> tuple[int, int]:
    """The teams that it may host, and those that it may visit."""
    now = unsigned(round_)
    who = unsigned(team)
    free = partial.unpaired[now] & ~partial.turns[now, who]["barred_opponent"]
    not_home = partial.barred[now, HOME]
    not_away = partial.barred[now, AWAY]
    guests = partial.unplayed[who, HOME] & free & ~not_away & ((not_home >> team & 1) - 1)
    hosts = partial.unplayed[who, AWAY] & free & ~not_home & ((not_away >> team & 1) - 1)
    return guests, hosts


@inlined
def add_game(partial: Partial, depth: int, round_: int, host: int, guest: int) -> None:
    game = partial.games[unsigned(depth)]
    game["round"] = round_
    game["host"] = host
    game["guest"] = guest
    game["bars_before"] = partial.bar_count[0]
    partial.unpaired[unsigned(round_)] ^= 1 << host | 1 << guest
    for team, opponent, side in ((host, guest, HOME), (guest, host, AWAY)):
        who = unsigned(team)
        partial.unplayed[who, side] ^= 1 << opponent
        before = partial.turns[unsigned(round_), who]
        turn = partial.turns[unsigned(round_ + 1), who]
        streak = before["streak"] + 1 if (before["venue"] == team) == (side == HOME) else 1
        turn["depth"] = depth
        turn["venue"] = host
        turn["streak"] = streak
        turn["barred_opponent"] = partial.no_repeat << opponent
        if streak == partial.max_streak and round_ + 1 < len(partial.unpaired):
            _bar(partial, round_ + 1, side, team, round_ + 1 - streak, round_)
        if len(partial.patterns):
            _apply_pattern(partial, team, round_)


@inlined
def remove_game(partial: Partial, depth: int) -> None:
    game = partial.games[unsigned(depth)]
    round_ = game["round"]
    host = game["host"]
    guest = game["guest"]
    partial.unpaired[unsigned(round_)] ^= 1 << host | 1 << guest
    partial.unplayed[unsigned(host), HOME] ^= 1 << guest
    partial.unplayed[unsigned(guest), AWAY] ^= 1 << host
    turns = partial.turns[unsigned(round_ + 1)]
    turns[unsigned(host)]["barred_opponent"] = turns[unsigned(guest)]["barred_opponent"] = 0
    for place in range(game["bars_before"], partial.bar_count[0]):
        bar = partial.bars[unsigned(place)]
        partial.barred[unsigned(bar["round"]), unsigned(bar["side"])] ^= 1 << bar["team"]
    partial.bar_count[0] = game["bars_before"]


@inlined
def emptied_later(partial: Partial, depth: int) -> tuple[int, int]:
    """A team and a later round whose domain this game has emptied, or (-1, -1)."""
    game = partial.games[unsigned(depth)]
    rounds = len(partial.unpaired)
    # Past the next round only patterns restrict a domain, and every pattern reaches the last one.
    any_pattern = partial.barred[-1, HOME] | partial.barred[-1, AWAY]
    for round_ in range(
        game["round"] + 1, rounds if any_pattern else min(game["round"] + 2, rounds)
    ):
        suspects = 1 << game["host"] | 1 << game["guest"]
        for place in range(game["bars_before"], partial.bar_count[0]):
            bar = partial.bars[unsigned(place)]
            if bar["round"] == round_:
                suspects |= partial.unplayed[unsigned(bar["team"]), unsigned(bar["side"])]
        while suspects:
            team = lowest_bit(suspects)
            suspects ^= 1 << team
            guests, hosts = domain(partial, team, round_)
            if not guests | hosts:
                return team, round_
    return -1, -1


@subroutine
def blame(partial: Partial, team: int, round_: int, conflicts: Array) -> None:
    """Add to a conflict set the depths of the games that together narrow this domain."""
    played = 2 * len(partial.unplayed) - 2
    played -= count_bits(partial.unplayed[team, HOME]) + count_bits(partial.unplayed[team, AWAY])
    _blame_games(partial, team, 0, played - 1, conflicts)
    for side in (HOME, AWAY):
        if partial.barred[round_, side] >> team & 1:
            continue  # by its own games
        other_side = AWAY - side
        lost = partial.barred[round_, other_side] | ~partial.unpaired[round_]
        lost &= partial.unplayed[team, side] & ~partial.turns[round_, team]["barred_opponent"]
        while lost:
            opponent = lowest_bit(lost)
            lost ^= 1 << opponent
            if partial.barred[round_, other_side] >> opponent & 1:
                bar = partial.bars[partial.bar_place[round_, other_side, opponent]]
                _blame_games(partial, opponent, bar["first"], bar["last"], conflicts)
            else:
                _blame_games(partial, opponent, round_, round_, conflicts)


@inlined
def _blame_games(partial: Partial, team: int, first: int, last: int, conflicts: Array) -> None:
    for round_ in range(first, last + 1):
        depth = partial.turns[unsigned(round_ + 1), unsigned(team)]["depth"]
        conflicts[unsigned(depth >> 6)] |= 1 << (depth & 63)


@inlined
def _apply_pattern(partial: Partial, team: int, round_: int) -> None:
    """Force a team's sides in later rounds, as its pattern says (Algorithm 5)."""
    homes = count_bits(partial.unplayed[unsigned(team), HOME])
    aways = count_bits(partial.unplayed[unsigned(team), AWAY])
    if partial.patterns[homes, aways, 0] == EITHER:
        return
    for ahead in range(homes + aways):
        side = partial.patterns[homes, aways, ahead]
        if side != EITHER:
            _bar(partial, round_ + 1 + ahead, AWAY - side, team, 0, round_)


@inlined
def _bar(partial: Partial, round_: int, side: int, team: int, first: int, last: int) -> None:
    if partial.barred[unsigned(round_), unsigned(side)] >> team & 1:
        return
    partial.barred[unsigned(round_), unsigned(side)] |= 1 << team
    place = partial.bar_count[0]
    bar = partial.bars[unsigned(place)]
    bar["round"] = round_
    bar["side"] = side
    bar["team"] = team
    bar["first"] = first
    bar["last"] = last
    partial.bar_place[unsigned(round_), unsigned(side), unsigned(team)] = place
    partial.bar_count[0] = place + 1
