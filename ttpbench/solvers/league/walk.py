"""The random walk over the double round robins of a real league.

Each team's faults and each quota have a penalty of their own, which rises for as long as they are
broken. So a rule that is hard to keep comes to outweigh those that are easy to mend.
An excursion that has not led back to a valid season in time is undone.
"""

import math
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, kernel
from ttpbench.compiled.bits import lowest_bit
from ttpbench.compiled.randomness import random_below, random_fraction
from ttpbench.model import Array, Instance
from ttpbench.solvers.anneal.walk import NO_SEASON
from ttpbench.solvers.league import draft as drafts
from ttpbench.solvers.league.draft import GUEST, HOST, ROUND, Draft, Repair, Statute
from ttpbench.solvers.league.moves import move_to, random_move

_MOVES_PER_ADJUSTMENT, _RISE, _FALL = 256, 0.02, 0.03
_LEAST_PENALTY, _MOST_PENALTY = 1.0, 1e4  # temperatures
_SHARE_AIMED = 0.3
_PATIENCE = 40  # moves of an excursion, for each game

_STATUS = np.dtype(
    [(name, np.int64) for name in ("cost", "violations", "best", "strayed", "patience")]
)
_TRAVEL, _FAULTS, _NEW_TRAVEL, _NEW_FAULTS = range(4)


class Walk(NamedTuple):
    statute: Statute
    draft: Draft
    status: Array  # one record; the cost is the travel, with the price of a repair's changes
    teams: Array  # [figure, team]
    weights: Array  # of each quota, and then of each team
    aims: Array  # [quota], a team and the round that it concerns
    last_valid: Array
    best: Array  # the round of each game, in the cheapest valid season


def new_walk(
    instance: Instance, round_of: Array, weights: Array | float, repair: Repair | None = None
) -> Walk:
    statute, aims = drafts.statute_of(instance, repair)
    status, teams = np.zeros(1, _STATUS), np.zeros((4, instance.n), np.int64)
    weights = np.zeros(len(statute.allowed) + instance.n) + weights
    draft = drafts.draft_of(statute, round_of)
    _add_up(
        walk := Walk(statute, draft, status, teams, weights, aims, round_of.copy(), round_of.copy())
    )
    status["cost"] += statute.price * np.count_nonzero(round_of != statute.published)
    status["best"] = NO_SEASON if status["violations"][0] else status["cost"]
    status["patience"] = _PATIENCE * instance.n**2
    return walk


@kernel
def _add_up(walk: Walk) -> None:
    statute, draft, status = walk.statute, walk.draft, walk.status[0]
    for team in range(len(walk.best)):
        walk.teams[_TRAVEL, team] = drafts.travel_of(statute, draft, team)
        walk.teams[_FAULTS, team] = drafts.faults_of(statute, draft, team)
        status["cost"] += walk.teams[_TRAVEL, team]
        status["violations"] += walk.teams[_FAULTS, team]
    for quota in range(len(draft.counts)):
        status["violations"] += drafts.breach_of(statute, draft, quota)


@kernel
def walk_on(walk: Walk, tries: int, temperature: float, random: Array) -> None:
    statute, draft, status = walk.statute, walk.draft, walk.status[0]
    n, free_rounds = len(walk.best), len(statute.home_after) - 1 - statute.kept
    owed, aim = 0.0, -1
    for tried in range(tries):
        if tried % _MOVES_PER_ADJUSTMENT == 0:
            owed, aim = _adjust_weights(walk, temperature, random)
        team, round_ = random_below(random, n), statute.kept + 1 + random_below(random, free_rounds)
        if aim >= 0 and random_fraction(random) < _SHARE_AIMED:
            team, round_ = walk.aims[aim, 0], walk.aims[aim, 1]
        count = random_move(statute, draft, team, round_, random)
        bearable = -temperature * math.log(1 - random_fraction(random))
        if status["strayed"] > status["patience"]:
            count, bearable = move_to(draft, walk.last_valid), math.inf
        kept, penalty = _try_edits(walk, count, bearable, owed)
        owed += penalty
        if status["violations"]:
            status["strayed"] += status["best"] != NO_SEASON
        elif kept:
            status["strayed"] = 0
            _copy(draft.round_of, walk.last_valid)
            if status["cost"] < status["best"]:
                status["best"] = status["cost"]
                _copy(draft.round_of, walk.best)


@inlined
def _copy(round_of: Array, copy: Array) -> None:
    for host in range(len(copy)):
        for guest in range(len(copy)):
            copy[host, guest] = round_of[host, guest]


@inlined
def _try_edits(walk: Walk, count: int, bearable: float, owed: float) -> tuple[bool, float]:
    """Keep them if they cost no more than is bearable. Also gives the change in what is `owed`."""
    statute, draft, status, figures = walk.statute, walk.draft, walk.status[0], walk.teams
    teams = cost = 0
    for edit in draft.edits[:count]:
        now, published = (
            draft.round_of[edit[HOST], edit[GUEST]],
            statute.published[edit[HOST], edit[GUEST]],
        )
        if min(now, edit[ROUND]) <= statute.kept:
            return False, 0.0
        teams |= 1 << edit[HOST] | 1 << edit[GUEST]
        cost += statute.price * ((now == published) - (edit[ROUND] == published))
    if cost - statute.price > bearable + owed:  # a repair's changes alone rule it out
        return False, 0.0
    drafts.make_edits(draft, count)
    rest = teams
    while rest:
        team, rest = lowest_bit(rest), rest & rest - 1
        figures[_NEW_TRAVEL, team] = drafts.travel_of(statute, draft, team)
        cost += figures[_NEW_TRAVEL, team] - figures[_TRAVEL, team]
    if cost > bearable + owed:  # even if it mended everything
        drafts.make_edits(draft, count)
        return False, 0.0

    violations, penalty = drafts.recount(statute, draft, count, walk.weights)
    rest = teams
    while rest:
        team, rest = lowest_bit(rest), rest & rest - 1
        figures[_NEW_FAULTS, team] = drafts.faults_of(statute, draft, team)
        change = figures[_NEW_FAULTS, team] - figures[_FAULTS, team]
        violations += change
        penalty += change * walk.weights[len(draft.counts) + team]
    if cost + penalty > bearable:
        drafts.make_edits(draft, count)
        drafts.recount(statute, draft, count, walk.weights)
        return False, 0.0
    while teams:
        team, teams = lowest_bit(teams), teams & teams - 1
        figures[_TRAVEL, team] = figures[_NEW_TRAVEL, team]
        figures[_FAULTS, team] = figures[_NEW_FAULTS, team]
    status["cost"] += cost
    status["violations"] += violations
    return count > 0, penalty


@inlined
def _adjust_weights(walk: Walk, temperature: float, random: Array) -> tuple[float, int]:
    """Returns the sum of the penalties, and one of the broken quotas or else -1."""
    quotas, owed, aim, seen = len(walk.draft.counts), 0.0, -1, 0
    fall = 1.0 if walk.status[0]["violations"] else 1 - _FALL / len(walk.best)
    for rule, weight in enumerate(walk.weights):
        if rule < quotas:
            breach = drafts.breach_of(walk.statute, walk.draft, rule)
            seen += breach > 0
            aim = rule if breach and not random_below(random, seen) else aim
        else:
            breach = walk.teams[_FAULTS, rule - quotas]
        weight *= 1 + _RISE if breach else fall
        weight = min(max(weight, _LEAST_PENALTY * temperature), _MOST_PENALTY * temperature)
        walk.weights[rule], owed = weight, owed + weight * breach
    return owed, aim
