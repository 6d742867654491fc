"""Section 7.1.1's forward checking: no game may leave a team without a legal game in some round.

A vector holds the domains of all teams at once, each a set of opponents: first those that a team
may host, and from lane `_AWAY` on those that it may visit. Two more vectors have a lane a round,
for the teams that streaks and patterns leave free to host in it, and those free to visit.
"""

from functools import cache
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import inlined, signed, unsigned, vectors
from ttpbench.compiled.bits import count_bits
from ttpbench.compiled.vectors import LANES, common, load_row, splat, store_row, without
from ttpbench.model import Array
from ttpbench.solvers.patterns import AWAY, EITHER, HOME, make_patterns
from ttpbench.solvers.tree.subproblems import game_move, host_and_guest

_AWAY = LANES // 2


class Domains(NamedTuple):
    unplayed: Array  # [depth, lane]
    next_round: Array  # [depth, lane], less the opponents of the present round
    free: Array  # [2 * depth + side, round]
    left_by: Array  # [2 * move + whether it is for the next round, lane], what a game leaves
    bars: Array  # [`_bars_row` + side, round], FULL where a team in that state is barred
    max_streak: int


def new_domains(n: int, max_streak: int, no_repeat: bool, pattern_matching: bool) -> Domains:
    depths = n * (n - 1) + 1
    everyone = (1 << n) - 1
    unplayed, next_round, free = map(vectors.aligned_rows, (depths, depths, 2 * depths))
    unplayed[0] = next_round[0] = everyone & ~(1 << np.arange(LANES) % _AWAY)
    free[:2] = everyone
    bars = _bars(n, max_streak, pattern_matching)
    return Domains(unplayed, next_round, free, _left_by(no_repeat), bars, max_streak)


@cache
def _left_by(no_repeat: bool) -> Array:
    rows = vectors.aligned_rows(2 * _AWAY * _AWAY)
    rows[:] = vectors.FULL
    for host, guest in permutations(range(_AWAY), 2):
        row = 2 * game_move(host, guest)
        rows[row : row + 2, host] ^= 1 << guest
        rows[row : row + 2, _AWAY + guest] ^= 1 << host
        rows[row + 1, guest] ^= no_repeat << host
        rows[row + 1, _AWAY + host] ^= no_repeat << guest
    return rows


@cache
def _bars(n: int, max_streak: int, pattern_matching: bool) -> Array:
    forced = make_patterns(n, max_streak)
    bars = vectors.aligned_rows(6 * n * n)
    bars[:] = 0
    by_state = bars.reshape(3, n, n, 2, LANES)
    for homes, aways, side in product(range(n), range(n), (HOME, AWAY)):
        ahead = by_state[:, homes, aways, side, 2 * n - 2 - homes - aways : 2 * n - 2]
        ahead[:, forced[homes, aways, : homes + aways] == AWAY - side] = (
            vectors.FULL * pattern_matching
        )
        ahead[side, :1] = vectors.FULL
    return bars


@inlined
def _bars_row(n: int, full_streak: int, homes_left: int, aways_left: int) -> int:
    """A team's row of `bars`.

    `full_streak` is the side on which the team has reached the limit, or else EITHER.
    """
    return 2 * ((full_streak * n + homes_left) * n + aways_left)


@inlined
def add_game(domains: Domains, teams: Array, depth: int, round_: int, move: int) -> None:
    """Derive the domains at `depth + 1`. `teams` are as the round opened."""
    unplayed, next_round = _opponents_after(domains, depth, round_ * (len(teams) // 2), move)
    store_row(domains.unplayed, depth + 1, unplayed)
    store_row(domains.next_round, depth + 1, next_round)
    host, guest = host_and_guest(move)
    of_host, of_guest = _bars_after(domains, teams, host, guest)
    for side in (HOME, AWAY):
        free = load_row(domains.free, 2 * depth + side)
        free = without(free, common(load_row(domains.bars, of_host + side), splat(1 << host)))
        free = without(free, common(load_row(domains.bars, of_guest + side), splat(1 << guest)))
        store_row(domains.free, 2 * depth + 2 + side, free)


@inlined
def drop_dead_ends(
    domains: Domains, teams: Array, depth: int, ply: Any, moves: Array, values: Array, count: int
) -> int:
    """Keep the games that empty no domain, and return their number."""
    n = len(teams)
    round_ = ply["round"]
    kept = 0
    opening = round_ * (n // 2)
    last = 2 * n - 3
    everyone = (1 << n) - 1
    may_host, may_visit = _both_sides(domains.free, 2 * depth, round_)
    for branch in range(count):
        move = moves[branch]
        host, guest = host_and_guest(move)
        unpaired = ply["unpaired"] ^ (1 << host | 1 << guest)
        opponents = load_row(domains.next_round, opening)
        stranded = unpaired & ~_playable(opponents, may_host & unpaired, may_visit & unpaired)

        unplayed, opponents = _opponents_after(domains, depth, opening, move)
        rows = _bars_after(domains, teams, host, guest)
        # Past the next round only patterns bar a team, and every pattern reaches the last one.
        hosts, visitors = _free_after(domains, depth, last, host, guest, rows)
        furthest = min(round_ + 1, last) if hosts & visitors == everyone else last
        for later in range(round_ + 1, furthest + 1):
            hosts, visitors = _free_after(domains, depth, later, host, guest, rows)
            stranded |= everyone & ~_playable(opponents, hosts, visitors)
            opponents = unplayed
        moves[unsigned(kept)] = move
        values[unsigned(kept)] = values[branch]
        kept += not stranded
    return kept


@inlined
def _both_sides(table: Array, row: int, round_: int) -> tuple[int, int]:
    at_home = table[unsigned(row), unsigned(round_)]
    away = table[unsigned(row + 1), unsigned(round_)]
    return signed(at_home), signed(away)


@inlined
def _free_after(
    domains: Domains, depth: int, round_: int, host: int, guest: int, rows: tuple[int, int]
) -> tuple[int, int]:
    """The teams that may host in a later round, and those that may visit, after one more game."""
    hosts, visitors = _both_sides(domains.free, 2 * depth, round_)
    for team, row in ((host, rows[0]), (guest, rows[1])):
        not_home, not_away = _both_sides(domains.bars, row, round_)
        hosts &= ~(not_home & 1 << team)
        visitors &= ~(not_away & 1 << team)
    return hosts, visitors


@inlined
def _opponents_after(domains: Domains, depth: int, opening: int, move: int) -> tuple[Any, Any]:
    """The opponents that a team has left for the season, and for the next round.

    `opening` is the round's first depth.
    """
    unplayed = load_row(domains.unplayed, depth)
    next_round = unplayed if depth == opening else load_row(domains.next_round, depth)
    return (
        common(unplayed, load_row(domains.left_by, 2 * move)),
        common(next_round, load_row(domains.left_by, 2 * move + 1)),
    )


@inlined
def _bars_after(domains: Domains, teams: Array, host: int, guest: int) -> tuple[int, int]:
    """The two teams' rows of `bars`, once they have met."""
    n = len(teams)
    at_home = teams[unsigned(host)]
    away = teams[unsigned(guest)]
    home_streak = at_home["streak"] * (at_home["at"] == host) + 1
    away_streak = away["streak"] * (away["at"] != guest) + 1
    full_at_home = HOME if home_streak == domains.max_streak else EITHER
    full_away = AWAY if away_streak == domains.max_streak else EITHER
    return (
        _bars_row(n, full_at_home, at_home["homes_left"] - 1, count_bits(at_home["to_visit"])),
        _bars_row(n, full_away, away["homes_left"], count_bits(away["to_visit"]) - 1),
    )


@inlined
def _playable(opponents: Any, may_host: int, may_visit: int) -> int:
    """The teams that have a legal game."""
    with_a_guest = vectors.below(splat(0), common(opponents, splat(may_visit)))
    with_a_host = vectors.below(splat(0), common(opponents, splat(may_host))) >> _AWAY
    return with_a_guest & may_host | with_a_host & may_visit
