"""Which teams of a faultless plan cannot exchange two rounds, for all teams at once.

Most exchanges are infeasible. A few masks of teams, made once a scan, rule them out unpriced.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.heuristics.moves import Plan
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import unsigned
from ttpbench.runtime.jit import inlined


class Blockers(NamedTuple):
    hosts: Array  # [round]
    stuck: Array  # [round], the teams that cannot change sides in that round alone
    same_opponent: Array  # [round, round]


def new_blockers(n: int) -> Blockers:
    masks = np.zeros((2 * n + 2, 2 * n), np.int64)
    return Blockers(masks[0], masks[1], masks[2:])


@inlined
def survey_plan(blockers: Blockers, plan: Plan) -> None:
    hosts, same_opponent, n = blockers.hosts, blockers.same_opponent, len(plan.ticks)
    for round_ in range(2 * n):
        hosts[round_] = 0
        for other in range(2 * n):
            same_opponent[round_, other] = 0
    for team in range(n):
        for opponent in range(n):
            if opponent != team:
                at_home, away = plan.round_of[team, opponent], plan.round_of[opponent, team]
                hosts[at_home] |= 1 << team
                same_opponent[at_home, away] |= 1 << team | 1 << opponent
                same_opponent[away, at_home] |= 1 << team | 1 << opponent
    for round_ in range(1, 2 * n - 1):
        hosts[round_] = ~hosts[round_]
        blockers.stuck[round_] = _in_long_streak(hosts, round_, plan.max_streak)
        hosts[round_] = ~hosts[round_]


@inlined
def blocked_teams(blockers: Blockers, plan: Plan, early: int, late: int) -> int:
    hosts, first, last = blockers.hosts, unsigned(early), unsigned(late)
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
