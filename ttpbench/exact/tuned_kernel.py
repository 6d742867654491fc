"""The tuned search's inner loop: depth first, a game at a time, within a slack.

The first unpaired team of a round has its *options* in one mask. Bit b means that it plays at
team b, and bit 16 + b that it hosts team b.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.bounds.automaton import FORBIDDEN, Automaton
from ttpbench.exact.games import game_move, host_and_guest
from ttpbench.exact.pieces import push_piece
from ttpbench.exact.symmetry import is_least_first_round
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import lowest_bit, unsigned
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.lanes import (
    LANES,
    add,
    aligned_rows,
    at_most,
    blend,
    halve,
    least,
    load_row,
    minimum,
    splat,
    store_row,
    subtract,
    total,
)

NOT_FOUND = -1

_FRAME = np.dtype([(field, np.int64) for field in ("options", "unpaired", "slack", "round")])
_TEAM = np.dtype([(field, np.int64) for field in ("state", "barred")])


class League(NamedTuple):
    automaton: Automaton
    ticks: Array
    symmetries: Array
    no_repeat: bool


class Workspace(NamedTuple):
    path: Array  # [depth], the moves so far
    frames: Array  # [depth], what is left to try there
    teams: Array  # [round, team], as the round opens; `barred` masks the venues it may not visit
    costs: Array  # [16 * round + guest, host], a game's excess beyond its two teams' shares
    shares: Array  # [0, team]
    guests: Array  # [round, host], the mask of the teams that it can afford to host
    scratch: Array


def new_workspace(n: int) -> Workspace:
    rounds, games = 2 * n - 2, n * (n - 1)
    return Workspace(
        path=np.zeros(games, np.uint8),
        frames=np.zeros(games, _FRAME),
        teams=np.zeros((rounds + 1, LANES), _TEAM),
        costs=aligned_rows(rounds * LANES),
        shares=aligned_rows(1),
        guests=aligned_rows(rounds),
        scratch=np.zeros((2, n), np.int64),
    )


@kernel
def search_pieces(
    league: League, work: Workspace, stack: Array, height: int, limit: int, budget: int
) -> tuple[int, int, int]:
    """Search pieces off the stack for a season of at most `limit` ticks.

    It stops after about `budget` nodes or at the first such season, which it leaves in
    `work.path`, and pushes back what it has not searched. Returns the stack's height, the nodes,
    and the season's distance or NOT_FOUND.
    """
    nodes, found = 0, NOT_FOUND
    while height and nodes < budget and found == NOT_FOUND:
        height, spent, found = _search_piece(league, work, stack, height - 1, limit, budget - nodes)
        nodes += spent
    return height, nodes, found


@kernel
def _search_piece(
    league: League, work: Workspace, stack: Array, height: int, limit: int, budget: int
) -> tuple[int, int, int]:
    n, path, frames = len(league.ticks), work.path, work.frames
    given = stack[height]["length"]
    for depth in range(given):
        path[depth] = stack[height]["moves"][depth]

    nodes, depth, round_, unpaired = 0, 0, -1, 0
    slack = (2 * limit - league.automaton.root_bound) >> league.automaton.shift
    while True:
        if unpaired == 0:
            round_ += 1
            if round_ == 2 * n - 2:
                distance = _distance(league.ticks, work)
                if distance <= limit:
                    return _push_unsearched(frames, path, depth, stack, height), nodes, distance
                slack = -1
            else:
                slack = enter_round(league, work, round_, slack, limit, depth >= given)
            unpaired = (1 << n) - 1

        options = 0
        if slack >= 0:
            options = affordable_options(work, round_, unpaired, slack)
            if depth < given:
                options &= _option_of(path[depth], lowest_bit(unpaired))

        while True:
            while options == 0:
                if depth <= given:
                    return height, nodes, NOT_FOUND
                depth -= 1
                frame = frames[unsigned(depth)]
                options, unpaired = frame["options"], frame["unpaired"]
                slack, round_ = frame["slack"], frame["round"]
            host, guest = game_of(lowest_bit(options), lowest_bit(unpaired))
            cost = work.costs[unsigned(LANES * round_ + guest), host]
            if cost <= slack:
                break
            options &= options - 1

        frame = frames[unsigned(depth)]
        frame["unpaired"], frame["slack"], frame["round"] = unpaired, slack, round_
        if nodes >= budget and depth >= given:
            frame["options"] = options
            return _push_unsearched(frames, path, depth + 1, stack, height), nodes, NOT_FOUND
        frame["options"] = options & (options - 1)
        path[unsigned(depth)] = game_move(host, guest)
        depth += 1
        nodes += depth >= given  # whoever split this piece off counted its earlier games
        unpaired ^= 1 << host | 1 << guest
        slack -= cost


@inlined
def enter_round(
    league: League, work: Workspace, round_: int, slack: int, limit: int, is_new: bool
) -> int:
    """Set up a round from the path's last one. Returns the slack, negative at a dead end."""
    n, automaton = len(league.ticks), league.automaton
    if round_ == 0:
        for team in range(n):
            work.teams[0, team]["state"] = automaton.first_state[team]
            work.teams[0, team]["barred"] = 1 << team
    else:
        _play_round(league, work, round_ - 1)
    if round_ == 1 and is_new:  # noqa: SIM102
        if not is_least_first_round(work.path, league.symmetries, work.scratch):
            return -1
    if round_ == n - 1:  # the midpoint bound has done its work, and the plain one takes over
        bound = _travel(league.ticks, work, round_)
        for team in range(n):
            bound += automaton.remaining[work.teams[round_, team]["state"]]
        slack = (2 * (limit - bound)) >> automaton.shift
    return _price_games(automaton.excess, work, n, round_, slack)


@inlined
def affordable_options(work: Workspace, round_: int, unpaired: int, slack: int) -> int:
    """The first unpaired team's options. Those at home have only met the round's first slack."""
    team = lowest_bit(unpaired)
    away = at_most(load_row(work.costs, LANES * round_ + team), splat(slack))
    at_home = work.guests[unsigned(round_), team]
    return (away & unpaired) | (at_home & unpaired) << LANES


@inlined
def game_of(option: int, team: int) -> tuple[int, int]:
    """The host and the guest."""
    other = option & (LANES - 1)
    host = other if option < LANES else team
    return host, host ^ other ^ team


@inlined
def _option_of(move: int, team: int) -> int:
    host, guest = host_and_guest(move)
    return 1 << (host if guest == team else LANES + guest)


@inlined
def _play_round(league: League, work: Workspace, round_: int) -> None:
    games, automaton = len(league.ticks) // 2, league.automaton
    before, after = unsigned(round_), unsigned(round_ + 1)
    for game in range(games):
        host, guest = host_and_guest(work.path[unsigned(round_ * games + game)])
        for team, opponent in ((host, guest), (guest, host)):
            state = unsigned(work.teams[before, unsigned(team)]["state"])
            played = work.teams[after, unsigned(team)]
            first_state = automaton.first_state[unsigned(team)]
            played["state"] = first_state + automaton.successor[state, host]
            played["barred"] = 1 << team | league.no_repeat << opponent


@inlined
def _price_games(excess: Array, work: Workspace, n: int, round_: int, slack: int) -> int:
    """The matching bound: each team must play, so it owes half of its cheapest game."""
    now, first_row, forbidden = unsigned(round_), LANES * round_, splat(FORBIDDEN)
    staying_home = forbidden
    for team in range(n):
        row = load_row(excess, work.teams[now, team]["state"])
        staying_home = blend(1 << team, row, staying_home)

    cheapest = forbidden
    for guest in range(n):
        costs = add(load_row(excess, work.teams[now, guest]["state"]), staying_home)
        costs = blend(work.teams[now, guest]["barred"], forbidden, costs)
        store_row(work.costs, first_row + guest, costs)
        cheapest = minimum(cheapest, blend(1 << guest, splat(least(costs)), costs))
    shares = blend((1 << n) - 1, halve(cheapest), splat(0))
    slack -= total(shares)
    if slack < 0:
        return -1

    store_row(work.shares, 0, shares)
    guests = splat(0)
    for guest in range(n):
        paid = add(shares, splat(work.shares[0, guest]))
        costs = subtract(load_row(work.costs, first_row + guest), paid)
        store_row(work.costs, first_row + guest, costs)
        guests = blend(at_most(costs, splat(slack)), add(guests, splat(1 << guest)), guests)
    store_row(work.guests, round_, guests)
    return slack


@kernel
def _travel(ticks: Array, work: Workspace, rounds: int) -> int:
    """The travel in the path's first rounds. It leaves each team's venue in `scratch[0]`."""
    n, venues = len(ticks), work.scratch
    for team in range(n):
        venues[0, team] = team
    travel = 0
    for depth in range(rounds * n // 2):
        host, guest = host_and_guest(work.path[depth])
        travel += ticks[venues[0, host], host] + ticks[venues[0, guest], host]
        venues[0, host] = venues[0, guest] = host
    return travel


@kernel
def _distance(ticks: Array, work: Workspace) -> int:
    distance = _travel(ticks, work, 2 * len(ticks) - 2)
    for team in range(len(ticks)):
        distance += ticks[work.scratch[0, team], team]
    return distance


@kernel
def _push_unsearched(frames: Array, path: Array, depths: int, stack: Array, height: int) -> int:
    """Push the options left at each depth, so that they come off in the order of the search."""
    for depth in range(depths):
        for option in range(2 * LANES - 1, -1, -1):
            if frames[depth]["options"] >> option & 1:
                host, guest = game_of(option, lowest_bit(frames[depth]["unpaired"]))
                height = push_piece(stack, height, path, depth, game_move(host, guest))
    return height
