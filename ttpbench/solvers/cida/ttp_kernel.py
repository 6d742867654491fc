"""The TTP for CIDA* (chapter 7): pair the round's first unpaired team, in every legal way."""

from typing import Any, NamedTuple

import numpy as np

from ttpbench.bounds.team_travel import NEVER, State, opening_state, step, venues_of
from ttpbench.compiled import inlined, kernel, subroutine, unsigned
from ttpbench.compiled.bits import lowest_bit
from ttpbench.model import Array
from ttpbench.solvers.cida.descent import INFINITE, Iteration, Workspace, search_subproblems
from ttpbench.solvers.cida.domains import Domains, add_game, drop_dead_ends
from ttpbench.solvers.cida.iteration import extend_paths
from ttpbench.solvers.cida.problem import implements, list_moves, play
from ttpbench.solvers.tree.subproblems import game_move, host_and_guest
from ttpbench.solvers.tree.symmetry import is_among, is_least_first_round

PIVOTS = "none", "A", "H"
NO_PIVOT, PIVOT_A = range(2)

# A team as a round opens. `label` tells one state and estimate from another, for the team cache.
TEAM = np.dtype(
    [
        *[(field, np.int64) for field in ("to_visit", "homes_left", "at", "streak", "estimate")],
        ("opponent", np.int64),
        ("cached_label", np.int64),
        ("cached_estimate", np.int64),
        ("rises", np.int64, 16),  # the team cache: how f rises with each next venue
    ]
)
PLY = np.dtype([("unpaired", np.int64), ("round", np.int64)])

_CHOICE, _UNVISITED, _AT, _STREAK, _TRIPS, _LAST_OPENER, _TRAVEL = range(7)


class Settings(NamedTuple):
    max_streak: int
    no_repeat: bool
    pattern_database: bool
    pattern_matching: bool
    team_cache: bool
    replay_history: bool
    home_first: bool
    forward_checking: bool
    pivot: int


class Season(NamedTuple):
    settings: Settings
    ticks: Array
    database: Array  # [team, *state]
    symmetries: Array
    teams: Array  # [round, team]
    plies: Array  # [depth]
    first_round: Array
    kept_rounds: Array  # as from `first_created_rounds`; if empty, the least of each kind is kept
    domains: Domains  # for forward checking
    scratch: Array


@implements(list_moves, Season)
def _list_games(
    season: Season, path: Array, depth: int, f: int, moves: Array, values: Array
) -> int:
    ply = season.plies[unsigned(depth)]
    n = len(season.ticks)
    round_ = unsigned(ply["round"])
    team = lowest_bit(ply["unpaired"])
    teams = season.teams[round_]
    cached = season.settings.team_cache
    if cached and ply["unpaired"] == (1 << n) - 1:
        _refresh_cache(season, ply["round"])
    barred = 1 << team | season.settings.no_repeat << teams[team]["opponent"]
    opponents = ply["unpaired"] & ~barred

    count = 0
    for at_home in (season.settings.home_first, not season.settings.home_first):
        choices = opponents
        while choices:
            other = lowest_bit(choices)
            choices &= choices - 1
            host, guest = (team, other) if at_home else (other, team)
            if cached:
                rise = teams[host]["rises"][host] + teams[guest]["rises"][host]
            else:
                rise = _rise_uncached(season, ply["round"], host, host)
                rise += _rise_uncached(season, ply["round"], guest, host)
            moves[unsigned(count)] = game_move(host, guest)
            values[unsigned(count)] = f + rise
            count += rise < INFINITE
    if season.settings.forward_checking:
        count = drop_dead_ends(season.domains, teams, depth, ply, moves, values, count)
    if depth == n // 2 - 1 and len(season.symmetries):
        return _drop_symmetric_rounds(season, path, moves, values, count)
    return count


@implements(play, Season)
def _play_game(season: Season, depth: int, move: int) -> None:
    ply = season.plies[unsigned(depth)]
    following = season.plies[unsigned(depth + 1)]
    host, guest = host_and_guest(move)
    if season.settings.forward_checking:
        add_game(season.domains, season.teams[unsigned(ply["round"])], depth, ply["round"], move)
    after = season.teams[unsigned(ply["round"] + 1)]
    after[host]["at"] = after[guest]["at"] = host
    after[host]["opponent"] = guest
    after[guest]["opponent"] = host
    unpaired = ply["unpaired"] ^ (1 << host | 1 << guest)
    following["unpaired"] = unpaired
    following["round"] = ply["round"]
    if unpaired == 0:
        following["unpaired"] = (1 << len(season.ticks)) - 1
        following["round"] = ply["round"] + 1
        _close_round(season, ply["round"])


@inlined
def _close_round(season: Season, round_: int) -> None:
    """Bring every team's state and estimate up to date."""
    for team in range(len(season.ticks)):
        before = season.teams[unsigned(round_), team]
        after = season.teams[unsigned(round_ + 1), team]
        state = step(_state_of(before), team, after["at"], season.settings.max_streak)[1]
        after["to_visit"], after["homes_left"], _, after["streak"] = state
        leg = season.ticks[unsigned(before["at"]), unsigned(after["at"])]
        if season.settings.team_cache and before["cached_label"] == _label(before):
            rise = before["rises"][unsigned(after["at"])]
        else:
            rise = _rise_uncached(season, round_, team, after["at"])
        after["estimate"] = before["estimate"] + rise - leg


@inlined
def _state_of(team: Any) -> State:
    return team["to_visit"], team["homes_left"], team["at"], team["streak"]


@inlined
def _label(team: Any) -> int:
    return team["to_visit"] << 24 | team["homes_left"] << 16 | team["at"] << 8 | team["streak"]


@inlined
def _refresh_cache(season: Season, round_: int) -> None:
    """Renew a team's row of the cache, if its own past has changed (Section 7.4.3)."""
    n = len(season.ticks)
    for team in range(n):
        now = season.teams[unsigned(round_), team]
        if now["cached_label"] != _label(now) or now["cached_estimate"] != now["estimate"]:
            now["cached_label"], now["cached_estimate"] = _label(now), now["estimate"]
            state = _state_of(now)
            for venue in range(n):
                now["rises"][venue] = _rise(season, round_, team, state, now["estimate"], venue)


@inlined
def _rise_uncached(season: Season, round_: int, team: int, venue: int) -> int:
    now = season.teams[unsigned(round_), unsigned(team)]
    state = _state_of(now)
    if season.settings.replay_history:
        state = _replayed(season.teams, season.settings.max_streak, round_, team)
    return _rise(season, round_, team, state, now["estimate"], venue)


@subroutine
def _replayed(teams: Array, max_streak: int, round_: int, team: int) -> State:
    state = opening_state(teams.shape[1], team)
    for played in range(1, round_ + 1):
        state = step(state, team, teams[played, team]["at"], max_streak)[1]
    return state


@inlined
def _rise(season: Season, round_: int, team: int, state: State, estimate: int, venue: int) -> int:
    settings = season.settings
    legal, following = step(state, team, venue, settings.max_streak)
    if not legal or (team == 0 and not _pivot_allows(season, round_ + 1, following)):
        return INFINITE
    if settings.pattern_database:
        to_visit, homes_left, at, streak = following
        left = season.database[
            team, unsigned(to_visit), unsigned(homes_left), unsigned(at), unsigned(streak)
        ]
    else:
        left = travel_left_by_search(
            season.ticks, team, following, settings.max_streak, season.scratch
        )
    leg = season.ticks[unsigned(state[2]), venue]
    if left < NEVER:
        return leg + left - estimate
    # No pattern of home and away games completes this state. Unless that may be used, the search
    # learns nothing from it, and goes on until the streak limit is broken.
    return INFINITE if settings.pattern_matching else max(0, leg - estimate)


@inlined
def _pivot_allows(season: Season, played: int, state: State) -> bool:
    """Whether team 0 can still play most of its first half at home (A), or away (H)."""
    pivot = season.settings.pivot
    limit = season.settings.max_streak
    n = len(season.ticks)
    if pivot == NO_PIVOT or played >= n:
        return True
    _, homes_left, at, streak = state
    homes = n - 1 - homes_left
    spare = n // 2 - 1 - (played - homes if pivot == PIVOT_A else homes)
    running = streak if (at == 0) == (pivot == PIVOT_A) else 0
    return spare >= 0 and n - 1 - played - spare <= limit * (spare + 1) - running


@subroutine
def _drop_symmetric_rounds(
    season: Season, path: Array, moves: Array, values: Array, count: int
) -> int:
    games = season.first_round
    kept = 0
    for depth in range(len(games) - 1):
        games[depth] = path[depth]
    for branch in range(count):
        games[-1] = moves[kept] = moves[branch]
        values[kept] = values[branch]
        if len(season.kept_rounds):
            kept += is_among(games, season.kept_rounds)
        else:
            kept += is_least_first_round(games, season.symmetries, season.scratch)
    return kept


@kernel
def search_season(
    season: Season, iteration: Iteration, work: Workspace, stack: Array, height: int, budget: int
) -> int:
    return search_subproblems(season, iteration, work, stack, height, budget)


@kernel
def extend_season(season: Season, paths: Array, longer: Array, moves: Array, values: Array) -> int:
    return extend_paths(season, paths, longer, moves, values)


def new_scratch() -> Array:
    return np.zeros((17, 16), np.int64)


@kernel
def travel_left_by_search(ticks: Array, team: int, state: State, limit: int, stack: Array) -> int:
    """A team's least travel left without the database (Section 7.4.1).

    It tries every way to split the venues into trips. Home games only have to fit between them.
    """
    n = len(ticks)
    (to_visit, homes_left, at, streak) = state
    starts_home = at == team
    best = NEVER
    level = 0
    top = stack[0]
    top[_CHOICE] = 0
    top[_UNVISITED] = venues_of(to_visit, team)
    top[_AT] = at
    top[_STREAK] = limit if starts_home else streak
    top[_TRIPS] = 0
    top[_LAST_OPENER] = -1
    top[_TRAVEL] = 0
    while level >= 0:
        top = stack[level]
        if top[_UNVISITED] == 0:
            most_homes = limit * (top[_TRIPS] + 1) - (streak if starts_home else 0)
            if top[_TRIPS] - starts_home <= homes_left <= most_homes:
                best = min(best, top[_TRAVEL] + ticks[top[_AT], team])
        if top[_UNVISITED] == 0 or top[_CHOICE] == 2 * n or top[_TRAVEL] >= best:
            level -= 1
            continue
        venue = top[_CHOICE] >> 1
        new_trip = top[_CHOICE] & 1
        top[_CHOICE] += 1
        # Theorem 4: the order of whole trips is immaterial, so their first venues may ascend.
        allowed = venue > top[_LAST_OPENER] if new_trip else top[_STREAK] < limit
        if allowed and top[_UNVISITED] >> venue & 1:
            level += 1
            below = stack[level]
            by_home = ticks[top[_AT], team] + ticks[team, venue]
            below[_TRAVEL] = top[_TRAVEL] + (by_home if new_trip else ticks[top[_AT], venue])
            below[_CHOICE] = 0
            below[_UNVISITED] = top[_UNVISITED] ^ 1 << venue
            below[_AT] = venue
            below[_STREAK] = 1 if new_trip else top[_STREAK] + 1
            below[_TRIPS] = top[_TRIPS] + new_trip
            below[_LAST_OPENER] = venue if new_trip else top[_LAST_OPENER]
    return best
