"""Tabu search over feasible seasons, with an elite candidate list (the thesis's Section 4.1.3)."""

from typing import Any, NamedTuple

import numpy as np

from ttpbench.compiled import bits, inlined, kernel, unsigned, whole_numbers
from ttpbench.compiled.randomness import random_below
from ttpbench.model import Array
from ttpbench.solvers.local_search import Move
from ttpbench.solvers.local_search.compact import moves
from ttpbench.solvers.local_search.compact.plan import Plan, load_plan

_CANDIDATE = whole_numbers("kind", "first", "second", "member", "delta")
_STATUS = whole_numbers("iteration", "distance", "best", "listed", "listed_at")


class Blockers(NamedTuple):
    """Which teams of a valid plan cannot exchange two rounds, for all teams at once.

    Most exchanges are infeasible. A few masks of teams, made once a scan, rule them out.
    """

    hosts: Array  # [round]
    stuck: Array  # [round], the teams that cannot change sides in that round alone
    same_opponent: Array  # [round, round]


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
    status = tabu.status[0]
    n = len(plan.ticks)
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
        moves.make_move(plan, move)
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
    """Scan all five neighbourhoods. A move that several of them share is evaluated once."""
    status = tabu.status[0]
    n = len(plan.ticks)
    status["listed"] = 0
    status["listed_at"] = status["iteration"]
    survey_plan(tabu.blockers, plan)
    for late in range(2, 2 * n - 1):
        for early in range(1, late):
            _scan_round_pair(tabu, plan, early, late)
    for second in range(1, n):
        for first in range(second):
            _scan_team_pair(tabu, plan, first, second)


@inlined
def _scan_round_pair(tabu: Tabu, plan: Plan, early: int, late: int) -> None:
    """Evaluate two rounds' partial swaps, whose deltas add up to that of the whole swap."""
    everyone = bits.all_of(len(plan.ticks))
    blocked = blocked_teams(tabu.blockers, plan, early, late)
    unseen = everyone & ~blocked
    whole_delta = 0
    while unseen:
        team = bits.lowest_bit(unseen)
        teams = moves.linked_teams(plan, early, late, team)
        unseen &= ~teams
        if teams & blocked:
            continue
        delta = moves.round_exchange_distance(plan, early, late, teams)
        whole_delta += delta
        if bits.count_bits(teams) == 2:
            _consider(tabu, (moves.SWAP_HOMES, team, bits.lowest_bit(teams ^ 1 << team), 0), delta)
        elif teams != everyone:
            _consider(tabu, (moves.PARTIAL_SWAP_ROUNDS, early, late, team), delta)
    if not blocked & everyone:
        _consider(tabu, (moves.SWAP_ROUNDS, early, late, 0), whole_delta)


@inlined
def _scan_team_pair(tabu: Tabu, plan: Plan, first: int, second: int) -> None:
    unseen = apart = moves.rounds_apart(plan, first, second)
    delta, violations = moves.team_exchange_delta(plan, first, second, apart, True)
    if not violations:
        _consider(tabu, (moves.SWAP_TEAMS, first, second, 0), delta)
    while not bits.is_empty(unseen):
        round_ = bits.lowest_wide(unseen)
        rounds = moves.linked_rounds(plan, first, second, round_)
        unseen = unseen ^ rounds
        # On two rounds it is a swap of rounds.
        if 2 < bits.count_wide(rounds) < bits.count_wide(apart):
            delta, violations = moves.team_exchange_delta(plan, first, second, rounds, True)
            if not violations:
                _consider(tabu, (moves.PARTIAL_SWAP_TEAMS, first, second, round_), delta)


@inlined
def _consider(tabu: Tabu, move: Move, delta: int) -> None:
    status = tabu.status[0]
    candidates = tabu.candidates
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
    chosen = -1
    least = 0
    for place in range(tabu.status[0]["listed"]):
        candidate = tabu.candidates[place]
        delta, violations = moves.move_delta(plan, _move_of(candidate), True)
        if not violations and delta < least and _allowed(tabu, _move_of(candidate), delta):
            chosen = place
            least = delta
            candidate["delta"] = delta
    return chosen


@inlined
def _allowed(tabu: Tabu, move: Move, delta: int) -> bool:
    """Whether a move is not tabu, or gives a season better than the best so far."""
    status = tabu.status[0]
    free = tabu.tabu_until[move[0], move[1], move[2]] < status["iteration"]
    return free or status["distance"] + delta < status["best"]


@inlined
def _move_of(candidate: Any) -> Move:
    return candidate["kind"], candidate["first"], candidate["second"], candidate["member"]


def new_blockers(n: int) -> Blockers:
    masks = np.zeros((2 * n + 2, 2 * n), np.int64)
    return Blockers(masks[0], masks[1], masks[2:])


@inlined
def survey_plan(blockers: Blockers, plan: Plan) -> None:
    hosts = blockers.hosts
    same_opponent = blockers.same_opponent
    n = len(plan.ticks)
    for round_ in range(2 * n):
        hosts[round_] = 0
        for other in range(2 * n):
            same_opponent[round_, other] = 0
    for team in range(n):
        for opponent in range(n):
            if opponent != team:
                at_home = plan.round_of[team, opponent]
                away = plan.round_of[opponent, team]
                hosts[at_home] |= 1 << team
                same_opponent[at_home, away] |= 1 << team | 1 << opponent
                same_opponent[away, at_home] |= 1 << team | 1 << opponent
    for round_ in range(1, 2 * n - 1):
        hosts[round_] = ~hosts[round_]
        blockers.stuck[round_] = _in_long_streak(hosts, round_, plan.max_streak)
        hosts[round_] = ~hosts[round_]


@inlined
def blocked_teams(blockers: Blockers, plan: Plan, early: int, late: int) -> int:
    hosts = blockers.hosts
    first = unsigned(early)
    last = unsigned(late)
    if late - early > plan.max_streak:
        blocked = (hosts[first] ^ hosts[last]) & (blockers.stuck[first] | blockers.stuck[last])
    else:  # the two changes meet in one streak
        hosts[first], hosts[last] = hosts[last], hosts[first]
        blocked = _in_long_streak(hosts, early, plan.max_streak)
        blocked |= _in_long_streak(hosts, late, plan.max_streak)
        hosts[first], hosts[last] = hosts[last], hosts[first]
    if plan.no_repeat:
        same = blockers.same_opponent
        blocked |= same[last, unsigned(early - 1)] | same[last, unsigned(early + 1)]
        blocked |= same[first, unsigned(late - 1)] | same[first, unsigned(late + 1)]
    return blocked


@inlined
def _in_long_streak(hosts: Array, round_: int, limit: int) -> int:
    teams = 0
    for start in range(max(1, round_ - limit), min(round_, len(hosts) - 2 - limit) + 1):
        changed = 0
        for step in range(start, start + limit):
            changed |= hosts[unsigned(step)] ^ hosts[unsigned(step + 1)]
        teams |= ~changed
    return teams
