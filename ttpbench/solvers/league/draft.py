"""A season under any rules, being worked on, and what it costs.

A move is a list of *edits*, each of which sends a game to another round. Rounds count from 1 here.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, signed, unsigned
from ttpbench.model import Array, Instance, streak_limit
from ttpbench.model.instance import conditions_of
from ttpbench.model.rules import least_gap

BYE = -1
HOST, GUEST, ROUND = range(3)  # the columns of an edit

_LEGS_OF_A_GAME = 8  # that can change when it moves: in and out, for two teams, in two places


class Repair(NamedTuple):
    """A season to stay close to, and how many of its first rounds may not change."""

    round_of: Array
    kept: int


class Statute(NamedTuple):
    """The rules, as kernels read them."""

    ticks: Array
    max_streak: int
    gap: int
    half: int  # the rounds of the first half, if the halves matter; else 0
    mirrored: bool
    home_on_bye: bool
    home_after: Array  # [round]
    first_quota: Array  # [game in a round], where its part of `quotas` begins
    quotas: Array
    allowed: Array  # [quota], the least and the most
    published: Array  # [host, guest], the round that a repair would rather keep
    kept: int
    price: int  # of a game that is not in its published round


class Draft(NamedTuple):
    round_of: Array  # [host, guest]
    opponent: Array  # [team, round]
    venue: Array  # [team, round]
    edits: Array
    counts: Array  # [quota]


def statute_of(instance: Instance, repair: Repair | None) -> tuple[Statute, Array]:
    """With a team and the round that each quota concerns."""
    n, rules, rounds = instance.n, instance.rules, instance.rounds
    quotas = [quota for condition in conditions_of(instance) for quota in condition.quotas]
    members = [
        (((quota.round + 1) * n + host) * n + guest, number)
        for number, quota in enumerate(quotas)
        for host, guest in product(quota.hosts, quota.guests)
    ]
    games, numbers = np.array(sorted(members), np.int64).reshape(-1, 2).T
    aims = [(min(q.hosts, q.guests, key=len)[0], q.round + 1) for q in quotas]
    return Statute(
        ticks=instance.ticks.copy(),
        max_streak=streak_limit(instance),
        gap=least_gap(rules),
        half=rounds // 2 * (rules.phased or rules.mirrored),
        mirrored=rules.mirrored,
        home_on_bye=rules.home_on_bye,
        home_after=np.isin(np.arange(rounds + 1), rules.home_after or ()),
        first_quota=np.searchsorted(games, np.arange((rounds + 1) * n * n + 1)),
        quotas=numbers.copy(),
        allowed=np.array([(q.least, q.most) for q in quotas], np.int64).reshape(-1, 2),
        published=repair.round_of.copy() if repair else np.zeros((n, n), np.uint8),
        kept=repair.kept if repair else 0,
        price=price_of_a_change(instance) if repair else 0,
    ), np.array(aims, np.int64).reshape(-1, 2)


def price_of_a_change(instance: Instance) -> int:
    """So high that a repair does not move a game merely to save travel."""
    return _LEGS_OF_A_GAME * int(instance.ticks.max()) + 1


def draft_of(statute: Statute, round_of: Array) -> Draft:
    n, (hosts, guests) = len(round_of), np.nonzero(round_of)
    rounds = round_of[hosts, guests].astype(np.int64)
    opponent, venue = np.full((2, n, len(statute.home_after)), BYE, np.int8)
    opponent[hosts, rounds], opponent[guests, rounds] = guests, hosts
    venue[hosts, rounds] = venue[guests, rounds] = hosts
    played = np.zeros(len(statute.first_quota) - 1, bool)
    played[(rounds * n + hosts) * n + guests] = True
    met = statute.quotas[np.repeat(played, np.diff(statute.first_quota))]
    counts = np.bincount(met, minlength=len(statute.allowed))
    return Draft(round_of.copy(), opponent, venue, np.zeros((n * (n + 8), 3), np.int64), counts)


@inlined
def make_edits(draft: Draft, count: int) -> None:
    """Each edit is left holding the game's former round, so a second call undoes the first."""
    for edit in draft.edits[:count]:
        host, guest = unsigned(edit[HOST]), unsigned(edit[GUEST])
        former = draft.round_of[host, guest]
        draft.opponent[host, former] = draft.opponent[guest, former] = BYE
        draft.venue[host, former] = draft.venue[guest, former] = BYE
    for edit in draft.edits[:count]:
        host, guest, round_ = unsigned(edit[HOST]), unsigned(edit[GUEST]), unsigned(edit[ROUND])
        edit[ROUND], draft.round_of[host, guest] = draft.round_of[host, guest], round_
        draft.opponent[host, round_], draft.opponent[guest, round_] = guest, host
        draft.venue[host, round_] = draft.venue[guest, round_] = host


@inlined
def travel_of(statute: Statute, draft: Draft, team: int) -> int:
    at, travel, venues = team, 0, draft.venue[unsigned(team)]
    for round_ in range(1, len(venues)):
        venue = signed(venues[unsigned(round_)])
        resting_place = team if statute.home_on_bye else at
        venue = resting_place if venue == BYE else venue
        travel, at = travel + statute.ticks[unsigned(at), unsigned(venue)], venue
        if statute.home_after[unsigned(round_)]:
            travel, at = travel + statute.ticks[unsigned(at), unsigned(team)], team
    return travel + statute.ticks[unsigned(at), unsigned(team)]


@inlined
def faults_of(statute: Statute, draft: Draft, team: int) -> int:
    """Its games past the streak limit, and the rounds by which its rematches come too soon."""
    faults = homes = aways = 0
    for venue in draft.venue[unsigned(team), 1:]:
        at_home, away = venue == team, (venue != team) & (venue != BYE)
        homes, aways = (homes + at_home) * (not away), (aways + away) * (not at_home)
        faults += (at_home | away) & (homes + aways > statute.max_streak)
    for other in range(len(draft.round_of)):
        there = signed(draft.round_of[unsigned(team), unsigned(other)])
        back = signed(draft.round_of[unsigned(other), unsigned(team)])
        faults += max(0, statute.gap + 1 - abs(there - back)) * (other != team)
    return faults


@inlined
def breach_of(statute: Statute, draft: Draft, quota: int) -> int:
    count = draft.counts[unsigned(quota)]
    least, most = statute.allowed[unsigned(quota), 0], statute.allowed[unsigned(quota), 1]
    return max(0, least - count, count - most)


@inlined
def recount(statute: Statute, draft: Draft, count: int, weights: Array) -> tuple[int, float]:
    """After `make_edits`. Returns the change in the quotas' breaches, plain and weighted."""
    n, breaches, penalty = len(draft.round_of), 0, 0.0
    for edit in draft.edits[:count]:
        host, guest = edit[HOST], edit[GUEST]
        for round_, step in ((edit[ROUND], -1), (signed(draft.round_of[host, guest]), 1)):
            game = (round_ * n + host) * n + guest
            for quota in statute.quotas[statute.first_quota[game] : statute.first_quota[game + 1]]:
                before = breach_of(statute, draft, quota)
                draft.counts[quota] += step
                change = breach_of(statute, draft, quota) - before
                breaches, penalty = breaches + change, penalty + change * weights[quota]
    return breaches, penalty
