"""The order of the work, depth first by batches; and the way from subproblems to them and back."""

from ttpbench.compiled import inlined, kernel, subroutine, unsigned
from ttpbench.compiled.bits import count_bits
from ttpbench.compiled.vectors import LANES
from ttpbench.model import Array
from ttpbench.solvers.branch_bound import batch
from ttpbench.solvers.branch_bound.automaton import allowance
from ttpbench.solvers.branch_bound.batch import OPTIONS, SLOTS, Workspace
from ttpbench.solvers.branch_bound.pairings import Tables
from ttpbench.solvers.branch_bound.seasons import plain_bound, replay, write_moves, write_path
from ttpbench.solvers.tree.subproblems import push_subproblem

NOT_FOUND = -1


@kernel
def search_on(
    tables: Tables, work: Workspace, subproblems: Array, height: int, limit: int, budget: int
) -> tuple[int, int, int]:
    """Search the workspace, and then a stack of subproblems, for a season of at most `limit` ticks.

    It pauses after about `budget` nodes or at such a season, which it leaves in `seasons.path`.
    Returns the stack's height, the nodes, and the season's distance or NOT_FOUND.
    """
    queued = work.queued
    rounds = len(work.batches)
    games = len(tables.ticks) // 2
    allowed = allowance(tables.automaton, limit)
    nodes = 0
    round_, game = rounds - 1, games - 1  # nothing deeper than this is untried
    while nodes < budget:
        while queued[rounds]:
            distance = _take_season(tables, work)
            if distance <= limit:
                return height, nodes, distance

        if queued[unsigned(round_ + 1)] >= LANES:
            round_ += 1
            game = 0
            batch.open_batch(tables, work, round_, LANES, allowed)
        elif work.untried[unsigned(round_ * games + game)]:
            if game == games - 1:
                nodes += batch.finish_rounds(tables, work, round_)
            else:
                nodes += batch.follow_options(tables, work, round_, game, allowed)
                game += 1
        elif game:
            game -= 1
        elif round_:
            round_ -= 1
            game = games - 1
        elif height:
            height -= 1
            round_, game = _open_subproblem(tables, work, subproblems[height], allowed)
        else:  # only short queues are left
            while round_ < rounds and not queued[round_]:
                round_ += 1
            if round_ == rounds:
                break
            open_short_batch(tables, work, round_, queued[round_], allowed)
    return height, nodes, NOT_FOUND


@subroutine
def open_short_batch(tables: Tables, work: Workspace, round_: int, size: int, allowed: int) -> None:
    """Open a batch, as a call: the rare callers can then share one compiled copy."""
    batch.open_batch(tables, work, round_, size, allowed)


@subroutine
def _take_season(tables: Tables, work: Workspace) -> int:
    """Move a whole season from the last queue to `seasons.path`, and return its distance."""
    rounds = len(work.batches)
    work.queued[rounds] -= 1
    slot = rounds * SLOTS + work.queued[rounds]
    write_path(work.seasons, len(tables.ticks), rounds, slot)
    return plain_bound(tables, work.seasons, rounds, slot)


@subroutine
def _open_subproblem(
    tables: Tables, work: Workspace, subproblem: Array, allowed: int
) -> tuple[int, int]:
    """Make a subproblem a batch of its own, with its last move as the only option.

    Returns that move's round, and which game of the round it is.
    """
    games = len(tables.ticks) // 2
    length = subproblem["length"]
    round_, last_game = divmod(max(length - 1, 0), games)
    replay(tables, work.seasons, subproblem["moves"], round_, round_ * SLOTS + work.queued[round_])
    work.queued[round_] += 1
    open_short_batch(tables, work, round_, 1, allowed)
    for depth in range(round_ * games, length):
        for index in range(OPTIONS):
            step = tables.pairings.steps[work.options[depth * OPTIONS + index]["step"]]
            if step["move"] != subproblem["moves"][depth]:
                work.untried[depth] &= ~(1 << index)
        if depth < length - 1:
            batch.follow_options(tables, work, round_, depth % games, allowed)
    return round_, last_game


@kernel
def count_unsearched(work: Workspace) -> int:
    """The subproblems that the workspace holds."""
    count = 0
    for queued in work.queued:
        count += queued
    for place, option in enumerate(work.options):
        if _is_untried(work, place):
            count += count_bits(option["lanes"])
    return count


@kernel
def list_unsearched(tables: Tables, work: Workspace, stack: Array) -> None:
    """Write those subproblems out, so that they come off the stack deepest first."""
    n = len(tables.ticks)
    path = work.seasons.path
    height = 0
    places_a_round = n // 2 * OPTIONS
    for round_ in range(len(work.batches)):
        for place in range(round_ * places_a_round, (round_ + 1) * places_a_round):
            if _is_untried(work, place):
                height = _push_option(tables, work, round_, place, stack, height)
        for index in range(work.queued[round_ + 1]):
            last = write_path(work.seasons, n, round_ + 1, (round_ + 1) * SLOTS + index) - 1
            height = push_subproblem(stack, height, path, last, path[last])


@inlined
def _is_untried(work: Workspace, place: int) -> bool:
    return bool(work.untried[place // OPTIONS] >> place % OPTIONS & 1)


@inlined
def _push_option(
    tables: Tables, work: Workspace, round_: int, place: int, stack: Array, height: int
) -> int:
    n = len(tables.ticks)
    path = work.seasons.path
    option = work.options[place]
    move = tables.pairings.steps[option["step"]]["move"]
    for lane in range(LANES):
        if option["lanes"] >> lane & 1:
            depth = write_path(work.seasons, n, round_, work.batches[round_] + lane)
            depth = write_moves(work.words[option["parent"]], n, path, depth)
            height = push_subproblem(stack, height, path, depth, move)
    return height
