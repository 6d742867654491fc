"""The order of the work: depth first, by batches. And the way from pieces to batches and back."""

from ttpbench.bounds.automaton import allowance
from ttpbench.exact.kernel.batch import (
    OPTIONS,
    SLOTS,
    Workspace,
    finish_rounds,
    follow_options,
    open_batch,
)
from ttpbench.exact.kernel.league import League
from ttpbench.exact.kernel.rounds import word_of, write_moves
from ttpbench.exact.kernel.seasons import plain_bound, replay, write_path
from ttpbench.exact.pieces import push_piece
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import count_bits, unsigned
from ttpbench.runtime.jit import kernel
from ttpbench.runtime.lanes import LANES

NOT_FOUND = -1


@kernel
def search_on(
    league: League, work: Workspace, pieces: Array, height: int, limit: int, budget: int
) -> tuple[int, int, int]:
    """Search the workspace, and then a stack of pieces, for a season of at most `limit` ticks.

    It pauses after about `budget` nodes or at such a season, which it leaves in `seasons.path`.
    Returns the stack's height, the nodes, and the season's distance or NOT_FOUND.
    """
    queued, rounds, games = work.queued, len(work.batches), len(league.ticks) // 2
    allowed = allowance(league.automaton, limit)
    nodes, round_, game = 0, rounds - 1, games - 1  # nothing deeper than this is untried
    while nodes < budget:
        while queued[rounds]:
            distance = _take_season(league, work)
            if distance <= limit:
                return height, nodes, distance

        if queued[unsigned(round_ + 1)] >= LANES:
            round_, game = round_ + 1, 0
            open_batch(league, work, round_, LANES, allowed)
        elif work.untried[unsigned(round_ * games + game)]:
            if game == games - 1:
                nodes += finish_rounds(league, work, round_)
            else:
                nodes += follow_options(league, work, round_, game, allowed)
                game += 1
        elif game:
            game -= 1
        elif round_:
            round_, game = round_ - 1, games - 1
        elif height:
            height -= 1
            round_, game = _open_piece(league, work, pieces[height], allowed)
        else:  # only short queues are left
            while round_ < rounds and not queued[round_]:
                round_ += 1
            if round_ == rounds:
                break
            open_short_batch(league, work, round_, queued[round_], allowed)
    return height, nodes, NOT_FOUND


@kernel
def open_short_batch(league: League, work: Workspace, round_: int, size: int, allowed: int) -> None:
    """For the rare callers, which can share one compiled copy."""
    open_batch(league, work, round_, size, allowed)


@kernel
def _take_season(league: League, work: Workspace) -> int:
    """Move a whole season from the last queue to `seasons.path`, and return its distance."""
    rounds = len(work.batches)
    work.queued[rounds] -= 1
    slot = rounds * SLOTS + work.queued[rounds]
    write_path(work.seasons, len(league.ticks), rounds, slot)
    return plain_bound(league, work.seasons, rounds, slot)


@kernel
def _open_piece(league: League, work: Workspace, piece: Array, allowed: int) -> tuple[int, int]:
    """Make a piece a batch of its own, with its last move as the only option.

    Returns that move's round, and which game of the round it is.
    """
    games, length = len(league.ticks) // 2, piece["length"]
    round_, last_game = divmod(max(length - 1, 0), games)
    replay(league, work.seasons, piece["moves"], round_, round_ * SLOTS + work.queued[round_])
    work.queued[round_] += 1
    open_short_batch(league, work, round_, 1, allowed)
    for depth in range(round_ * games, length):
        for index in range(OPTIONS):
            step = league.pairings.steps[work.options[depth * OPTIONS + index]["step"]]
            work.untried[depth] &= ~((step["move"] != piece["moves"][depth]) << index)
        if depth < length - 1:
            follow_options(league, work, round_, depth % games, allowed)
    return round_, last_game


@kernel
def count_unsearched(work: Workspace) -> int:
    """The pieces that the workspace holds."""
    count = 0
    for queued in work.queued:
        count += queued
    for depth, untried in enumerate(work.untried):
        for index in range(OPTIONS if untried else 0):
            if untried >> index & 1:
                count += count_bits(work.options[depth * OPTIONS + index]["lanes"])
    return count


@kernel
def list_unsearched(league: League, work: Workspace, stack: Array) -> None:
    """Write those pieces out, so that they come off the stack deepest first."""
    n, seasons, height = len(league.ticks), work.seasons, 0
    for depth, untried in enumerate(work.untried):
        round_, game = divmod(depth, n // 2)
        for index in range(OPTIONS - 1, -1, -1):
            option = work.options[depth * OPTIONS + index]
            word = work.words[option["parent"]]
            word |= word_of(league.pairings.steps[option["step"]]["move"])
            for lane in range(LANES if untried >> index & 1 else 0):
                if option["lanes"] >> lane & 1:
                    length = write_path(seasons, n, round_, work.batches[round_] + lane)
                    write_moves(word, n, seasons.path, length)
                    height = push_piece(stack, height, seasons.path, depth, seasons.path[depth])
        for index in range(work.queued[round_ + 1] if game == n // 2 - 1 else 0):
            write_path(seasons, n, round_ + 1, (round_ + 1) * SLOTS + index)
            height = push_piece(stack, height, seasons.path, depth, seasons.path[depth])
