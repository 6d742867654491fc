"""Pairing the next round of a batch of partial seasons, all in step.

An *option* is a game, with the lanes that can afford it and the rest of the round. Each depth has
OPTIONS *places* for them. A round's last game puts its lanes' seasons into the next round's queue.
"""

from typing import NamedTuple

import numpy as np

from ttpbench.compiled import inlined, unsigned, vectors
from ttpbench.compiled.bits import count_bits, lowest_bit, without_lowest_bit
from ttpbench.compiled.vectors import LANES, add, load_row, splat, store_row
from ttpbench.model import Array
from ttpbench.solvers.branch_bound import pairings
from ttpbench.solvers.branch_bound.automaton import FORBIDDEN
from ttpbench.solvers.branch_bound.matching import (
    Matching,
    completion_row,
    match,
    new_matching,
    paired_lanes,
)
from ttpbench.solvers.branch_bound.pairings import MOVES, Costs, Tables, steps_out_of
from ttpbench.solvers.branch_bound.seasons import Seasons, extend, new_seasons, review, word_of
from ttpbench.solvers.branch_bound.swaps import has_better_swap, swaps_are_tried

SLOTS = 2 * LANES  # of a round's queue: less than a batch, and then up to a batch at once
OPTIONS = 64  # the bits of a mask

_OPTION = np.dtype([("step", np.uint16), ("parent", np.uint16), ("lanes", np.uint32)])


class Workspace(NamedTuple):
    seasons: Seasons  # the queue of round r has the slots from r * SLOTS on
    costs: Costs
    matching: Matching
    queued: Array  # [round]
    batches: Array  # [round], the first slot of the batch that is being paired
    untried: Array  # [depth], a mask of its options
    options: Array  # [place]; a parent is the place of the round's previous game
    words: Array  # [place], the round up to an option that has been followed
    spent: Array  # [place, lane], the bound at that point


def new_workspace(tables: Tables) -> Workspace:
    n = len(tables.ticks)
    rounds = tables.automaton.rounds
    depths = rounds * n // 2
    return Workspace(
        seasons=new_seasons(n, rounds, (rounds + 1) * SLOTS),
        costs=pairings.new_costs(rounds),
        matching=new_matching(tables.pairings, rounds),
        queued=np.zeros(rounds + 1, np.int64),
        batches=np.zeros(rounds, np.int64),
        untried=np.zeros(depths, np.int64),
        options=np.zeros(depths * OPTIONS, _OPTION),
        words=np.zeros(depths * OPTIONS, np.int64),
        spent=vectors.aligned_rows(depths * OPTIONS),
    )


@inlined
def open_batch(tables: Tables, work: Workspace, round_: int, size: int, allowed: int) -> None:
    """Take seasons off a round's queue, cost the round, and list its first games.

    The batch stays in its slots: nothing joins this queue until the round has no untried option.
    """
    seasons = work.seasons
    n = len(tables.ticks)
    work.queued[round_] -= size
    work.batches[round_] = first = round_ * SLOTS + work.queued[round_]
    review(tables, seasons, round_, first, size)
    pairings.fill_costs(tables, work.costs, round_, seasons.states[unsigned(first) :])

    start = empty_round(n, round_)
    store_row(work.spent, start, splat(FORBIDDEN))
    for lane in range(size):
        work.spent[unsigned(start), lane] = seasons.spent[unsigned(first + lane)]
    slack = vectors.subtract(splat(allowed), load_row(work.spent, start))
    match(tables.pairings, work.matching, work.costs.meetings, n, round_, slack)
    if swaps_are_tried(tables, round_):
        lanes = paired_lanes(work.matching, round_, slack)  # the many others are not worth a look
        while lanes:
            lane = lowest_bit(lanes)
            lanes = without_lowest_bit(lanes)
            if has_better_swap(tables, seasons, round_, first + lane):
                work.spent[unsigned(start), unsigned(lane)] = FORBIDDEN
    opening = len(tables.pairings.steps) - steps_out_of(n)
    work.untried[round_ * (n // 2)] = _list_options(
        tables, work, round_, 0, start, opening, 0, allowed
    )


@inlined
def empty_round(n: int, round_: int) -> int:
    """The parent of a round's first games: a last game's place, as those leave their word at 0."""
    return ((round_ + 1) * (n // 2) - 1) * OPTIONS


@inlined
def follow_options(tables: Tables, work: Workspace, round_: int, game: int, allowed: int) -> int:
    """Turn options for a game into options for the next, while there is room. Returns the nodes."""
    n = len(tables.ticks)
    depth = round_ * (n // 2) + game
    each = steps_out_of(n - 2 * game - 2)
    untried = work.untried[unsigned(depth)]
    following = 0
    listed = 0
    nodes = 0
    while untried and listed + each <= OPTIONS:
        place = depth * OPTIONS + lowest_bit(untried)
        untried = without_lowest_bit(untried)
        option = work.options[unsigned(place)]
        nodes += count_bits(option["lanes"])
        step = tables.pairings.steps[option["step"]]
        cost = load_row(work.costs.games, round_ * MOVES + step["move"])
        store_row(work.spent, place, add(load_row(work.spent, option["parent"]), cost))
        work.words[unsigned(place)] = work.words[option["parent"]] | word_of(step["move"])
        following |= _list_options(
            tables, work, round_, game + 1, place, step["onward"], listed, allowed
        )
        listed += each
    work.untried[unsigned(depth)] = untried
    work.untried[unsigned(depth + 1)] = following
    return nodes


@inlined
def _list_options(
    tables: Tables,
    work: Workspace,
    round_: int,
    game: int,
    parent: int,
    first_step: int,
    listed: int,
    allowed: int,
) -> int:
    """List a set's steps after the `listed` others. Returns the mask of those that a lane affords.

    Every step gets a place, so that there is no branch to mispredict.
    """
    costs = work.costs
    steps = tables.pairings.steps
    n = len(tables.ticks)
    first_place = (round_ * (n // 2) + game) * OPTIONS + listed
    affordable = 0
    slack = vectors.subtract(splat(allowed), load_row(work.spent, parent))
    for meeting in range(steps_out_of(n - 2 * game) // 2):
        left_over = steps[unsigned(first_step + 2 * meeting)]["rest"]
        rest = load_row(work.matching.completions, completion_row(work.matching, round_, left_over))
        for index in (2 * meeting, 2 * meeting + 1):
            move = steps[unsigned(first_step + index)]["move"]
            lanes = vectors.below(add(load_row(costs.games, round_ * MOVES + move), rest), slack)
            option = work.options[unsigned(first_place + index)]
            option["step"] = first_step + index
            option["parent"] = parent
            option["lanes"] = lanes
            affordable |= (lanes != 0) << index
    return affordable << listed


@inlined
def finish_rounds(tables: Tables, work: Workspace, round_: int) -> int:
    """Turn options for a last game into queued seasons, up to a batch. Returns the nodes."""
    depth = (round_ + 1) * (len(tables.ticks) // 2) - 1
    untried = work.untried[unsigned(depth)]
    before = work.queued[unsigned(round_ + 1)]
    queued = before
    batch = work.batches[unsigned(round_)]
    while untried and queued < LANES:
        option = work.options[unsigned(depth * OPTIONS + lowest_bit(untried))]
        untried = without_lowest_bit(untried)
        lanes = np.int64(option["lanes"])
        parent = option["parent"]
        move = tables.pairings.steps[option["step"]]["move"]
        word = work.words[parent] | word_of(move)
        while lanes:
            lane = lowest_bit(lanes)
            child = (round_ + 1) * SLOTS + queued
            lanes = without_lowest_bit(lanes)
            cost = work.costs.games[unsigned(round_ * MOVES + move), unsigned(lane)]
            work.seasons.spent[unsigned(child)] = work.spent[parent, unsigned(lane)] + cost
            extend(tables, work.seasons, batch + lane, round_, word, child)
            queued += 1
    work.untried[unsigned(depth)] = untried
    work.queued[unsigned(round_ + 1)] = queued
    return queued - before
