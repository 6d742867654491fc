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
from ttpbench.exact.kernel.rounds import write_moves
from ttpbench.exact.kernel.seasons import plain_bound, replay, write_path
from ttpbench.exact.pieces import push_piece
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import count_bits, unsigned
from ttpbench.runtime.jit import inlined, kernel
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
            if step["move"] != piece["moves"][depth]:
                work.untried[depth] &= ~(1 << index)
        if depth < length - 1:
            follow_options(league, work, round_, depth % games, allowed)
    return round_, last_game


@kernel
def count_unsearched(work: Workspace) -> int:
    """The pieces that the workspace holds."""
    count = 0
    for queued in work.queued:
        count += queued
    for place, option in enumerate(work.options):
        if _is_untried(work, place):
            count += count_bits(option["lanes"])
    return count


@kernel
def list_unsearched(league: League, work: Workspace, stack: Array) -> None:
    """Write those pieces out, so that they come off the stack deepest first."""
    n, path, height = len(league.ticks), work.seasons.path, 0
    places_a_round = n // 2 * OPTIONS
    for round_ in range(len(work.batches)):
        for place in range(round_ * places_a_round, (round_ + 1) * places_a_round):
            if _is_untried(work, place):
                height = _push_option(league, work, round_, place, stack, height)
        for index in range(work.queued[round_ + 1]):
            last = write_path(work.seasons, n, round_ + 1, (round_ + 1) * SLOTS + index) - 1
            height = push_piece(stack, height, path, last, path[last])


@inlined
def _is_untried(work: Workspace, place: int) -> bool:
    return bool(work.untried[place // OPTIONS] >> place % OPTIONS & 1)


@inlined
def _push_option(
    league: League, work: Workspace, round_: int, place: int, stack: Array, height: int
) -> int:
    n, path, option = len(league.ticks), work.seasons.path, work.options[place]
    move = league.pairings.steps[option["step"]]["move"]
    for lane in range(LANES):
        if option["lanes"] >> lane & 1:
            depth = write_path(work.seasons, n, round_, work.batches[round_] + lane)
            depth = write_moves(work.words[option["parent"]], n, path, depth)
            height = push_piece(stack, height, path, depth, move)
    return height
