"""A random walk over double round robins, in which faults are allowed at a price."""

import math

import numpy as np

from ttpbench.heuristics.moves import (
    PARTIAL_SWAP_ROUNDS,
    PARTIAL_SWAP_TEAMS,
    SWAP_HOMES,
    SWAP_ROUNDS,
    SWAP_TEAMS,
    Move,
    Plan,
    linked_rounds,
    make_move,
    only,
    price_move,
)
from ttpbench.model.instance import Array
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.randomness import random_below, random_fraction
from ttpbench.runtime.wide import is_empty

WALK = np.dtype(
    [("distance", np.int64), ("faults", np.int64), ("best", np.int64), ("penalty", np.float64)]
)

_HOPELESS = 14  # temperatures; a move this bad would be taken once in a million times
_MOVES_PER_ADJUSTMENT = 4096
_PENALTY_STEP = 0.01
_SHARE_FAULTLESS = 0.25  # of the time; the penalty rises and falls to keep it so
_SHARES = {
    SWAP_HOMES: 30,
    SWAP_ROUNDS: 1,
    PARTIAL_SWAP_ROUNDS: 50,
    SWAP_TEAMS: 1,
    PARTIAL_SWAP_TEAMS: 18,
}
_KINDS = np.repeat(list(_SHARES), list(_SHARES.values()))


@kernel
def walk(
    plan: Plan,
    state: Array,
    best_round_of: Array,
    moves: int,
    temperature: float,
    mirrored: bool,
    random: Array,
) -> None:
    status, n = state[0], len(plan.ticks)
    for tried in range(moves):
        if tried % _MOVES_PER_ADJUSTMENT == 0:
            change = _PENALTY_STEP * (_SHARE_FAULTLESS - (not status["faults"]))
            status["penalty"] = max(status["penalty"] * (1 + change), temperature)
        move = twin = _random_move(n, random)
        distance, faults = price_move(plan, move, False)
        doubled = False
        if mirrored:
            twin, doubled = _mirror_image(plan, move)
        if doubled:
            if distance + faults * status["penalty"] > _HOPELESS * temperature + status["penalty"]:
                continue
            make_move(plan, move)
            more_distance, more_faults = price_move(plan, twin, False)
            distance, faults = distance + more_distance, faults + more_faults
        cost = (distance + faults * status["penalty"]) / temperature
        if cost > 0 and (cost > _HOPELESS or random_fraction(random) >= math.exp(-cost)):
            if doubled:
                make_move(plan, move)  # each move is its own inverse
            continue
        make_move(plan, twin)
        status["distance"] += distance
        status["faults"] += faults
        if status["distance"] < status["best"] and not status["faults"]:
            status["best"] = status["distance"]
            for host in range(n):
                for guest in range(n):
                    best_round_of[host, guest] = plan.round_of[host, guest]


@inlined
def _random_move(n: int, random: Array) -> Move:
    kind, rounds = _KINDS[random_below(random, len(_KINDS))], 2 * n - 2
    if SWAP_ROUNDS <= kind <= PARTIAL_SWAP_ROUNDS:
        first, second = _random_pair(rounds, random)
        return kind, first + 1, second + 1, random_below(random, n)
    first, second = _random_pair(n, random)
    return kind, first, second, 1 + random_below(random, rounds)


@inlined
def _random_pair(count: int, random: Array) -> tuple[int, int]:
    first, second = random_below(random, count), random_below(random, count - 1)
    return first, second + (second >= first)


@inlined
def _mirror_image(plan: Plan, move: Move) -> tuple[Move, bool]:
    """The same move in the other half of the season, and whether that is another move."""
    kind, first, second, member = move
    half = len(plan.ticks) - 1
    if SWAP_ROUNDS <= kind <= PARTIAL_SWAP_ROUNDS:
        image = kind, _opposite(first, half), _opposite(second, half), member
        return image, abs(first - second) != half
    if kind == PARTIAL_SWAP_TEAMS and plan.opponent[first, member] != second:
        opposite = _opposite(member, half)
        covered = linked_rounds(plan, first, second, member) & only(opposite)
        return (kind, first, second, opposite), is_empty(covered)
    return move, False


@inlined
def _opposite(round_: int, half: int) -> int:
    return round_ + half if round_ <= half else round_ - half
