"""Tabu search over feasible seasons, with an elite candidate list (the thesis's Section 4.1.3)."""

from typing import Any, NamedTuple

import numpy as np

from ttpbench.heuristics.blockers import Blockers, blocked_teams, new_blockers, survey_plan
from ttpbench.heuristics.moves import (
    PARTIAL_SWAP_ROUNDS,
    PARTIAL_SWAP_TEAMS,
    SWAP_HOMES,
    SWAP_ROUNDS,
    SWAP_TEAMS,
    Move,
    Plan,
    linked_rounds,
    linked_teams,
    load_plan,
    make_move,
    price_move,
    price_team_exchange,
    round_exchange_distance,
    rounds_apart,
)
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import all_of, count_bits, lowest_bit
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.randomness import random_below
from ttpbench.runtime.wide import count_wide, is_empty, lowest_wide

_CANDIDATE = np.dtype(
    [(field, np.int64) for field in ("kind", "first", "second", "member", "delta")]
)
_STATUS = np.dtype(
    [(field, np.int64) for field in ("iteration", "distance", "best", "listed", "listed_at")]
)


class Tabu(NamedTuple):
    status: Array  # one record
    best_round_of: Array  # the best season so far, as `Plan.round_of`
    candidates: Array  # best first
    tabu_until: Array  # [kind, first, second]
    blockers: Blockers
    tenure: int


def new_tabu(n: int, tenure: int) -> Tabu:
    return Tabu(
        status=np.zeros(1, _STATUS),
        best_round_of=np.zeros((n, n), np.uint8),
        candidates=np.zeros(4 * n, _CANDIDATE),
        tabu_until=np.zeros((5, 2 * n, 2 * n), np.int64),
        blockers=new_blockers(n),
        tenure=tenure,
    )


def start_tabu(tabu: Tabu, plan: Plan, round_of: Array) -> None:
    distance = load_plan(plan, round_of)
    tabu.status[0] = (0, distance, distance, 0, 0)
    tabu.best_round_of[:] = round_of
    tabu.tabu_until[:] = 0


@kernel
def run_tabu(tabu: Tabu, plan: Plan, iterations: int, random: Array) -> None:
    status, n = tabu.status[0], len(plan.ticks)
    for _ in range(iterations):
        status["iteration"] += 1
        chosen = -1
        if status["iteration"] < status["listed_at"] + n // 2:
            chosen = _best_improving_candidate(tabu, plan)
        if chosen < 0:
            list_best_moves(tabu, plan)
            if status["listed"] == 0:
                continue  # every feasible move is tabu; one will come free
            chosen = 0

        candidate = tabu.candidates[chosen]
        kind, first, second, _ = move = _move_of(candidate)
        make_move(plan, move)
        # A move is its own inverse, so barring it bars the way back.
        tenure = tabu.tenure + random_below(random, tabu.tenure + 1)
        tabu.tabu_until[kind, first, second] = status["iteration"] + tenure
        status["distance"] += candidate["delta"]
        if status["distance"] < status["best"]:
            status["best"] = status["distance"]
            for host in range(n):
                for guest in range(n):
                    tabu.best_round_of[host, guest] = plan.round_of[host, guest]


@kernel
def list_best_moves(tabu: Tabu, plan: Plan) -> None:
    """Scan all five neighbourhoods. A move that several of them share is priced once."""
    status, n = tabu.status[0], len(plan.ticks)
    status["listed"], status["listed_at"] = 0, status["iteration"]
    survey_plan(tabu.blockers, plan)
    for late in range(2, 2 * n - 1):
        for early in range(1, late):
            _scan_round_pair(tabu, plan, early, late)
    for second in range(1, n):
        for first in range(second):
            _scan_team_pair(tabu, plan, first, second)


@inlined
def _scan_round_pair(tabu: Tabu, plan: Plan, early: int, late: int) -> None:
    """The linked sets of teams are priced apart, and together make the swap of whole rounds."""
    everyone, blocked = all_of(len(plan.ticks)), blocked_teams(tabu.blockers, plan, early, late)
    unseen, whole_delta = everyone & ~blocked, 0
    while unseen:
        team = lowest_bit(unseen)
        teams = linked_teams(plan, early, late, team)
        unseen &= ~teams
        if teams & blocked:
            continue
        delta = round_exchange_distance(plan, early, late, teams)
        whole_delta += delta
        if count_bits(teams) == 2:
            _consider(tabu, (SWAP_HOMES, team, lowest_bit(teams ^ 1 << team), 0), delta)
        elif teams != everyone:
            _consider(tabu, (PARTIAL_SWAP_ROUNDS, early, late, team), delta)
    if not blocked & everyone:
        _consider(tabu, (SWAP_ROUNDS, early, late, 0), whole_delta)


@inlined
def _scan_team_pair(tabu: Tabu, plan: Plan, first: int, second: int) -> None:
    unseen = apart = rounds_apart(plan, first, second)
    delta, faults = price_team_exchange(plan, first, second, apart, True)
    if not faults:
        _consider(tabu, (SWAP_TEAMS, first, second, 0), delta)
    while not is_empty(unseen):
        round_ = lowest_wide(unseen)
        rounds = linked_rounds(plan, first, second, round_)
        unseen = unseen ^ rounds
        if 2 < count_wide(rounds) < count_wide(apart):  # on two rounds it is a swap of rounds
            delta, faults = price_team_exchange(plan, first, second, rounds, True)
            if not faults:
                _consider(tabu, (PARTIAL_SWAP_TEAMS, first, second, round_), delta)


@inlined
def _consider(tabu: Tabu, move: Move, delta: int) -> None:
    status, candidates = tabu.status[0], tabu.candidates
    full = status["listed"] == len(candidates)
    if (full and delta >= candidates[-1]["delta"]) or not _allowed(tabu, move, delta):
        return
    status["listed"] += not full
    place = status["listed"] - 1
    while place and candidates[place - 1]["delta"] > delta:
        candidates[place] = candidates[place - 1]
        place -= 1
    entry = candidates[place]
    entry["kind"], entry["first"], entry["second"], entry["member"] = move
    entry["delta"] = delta


@inlined
def _best_improving_candidate(tabu: Tabu, plan: Plan) -> int:
    chosen, least = -1, 0
    for place in range(tabu.status[0]["listed"]):
        candidate = tabu.candidates[place]
        delta, faults = price_move(plan, _move_of(candidate), True)
        if not faults and delta < least and _allowed(tabu, _move_of(candidate), delta):
            chosen, least, candidate["delta"] = place, delta, delta
    return chosen


@inlined
def _allowed(tabu: Tabu, move: Move, delta: int) -> bool:
    """Not tabu, or better than the best so far."""
    status = tabu.status[0]
    free = tabu.tabu_until[move[0], move[1], move[2]] < status["iteration"]
    return free or status["distance"] + delta < status["best"]


@inlined
def _move_of(candidate: Any) -> Move:
    return candidate["kind"], candidate["first"], candidate["second"], candidate["member"]
