"""The partial season that a user's heuristic or bound is shown, and how a kernel calls them.

A kernel keeps a *log* of each team's state as each round opens, which the search never reads. It
knows the function by its address alone, so one kernel on disk serves every function.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from ttpbench.compiled import inlined, signed, unsigned
from ttpbench.compiled.bits import all_of
from ttpbench.compiled.public import is_a, is_whole, public_kernel
from ttpbench.model import Array, InputError

PLACE, STREAK, LAST_OPPONENT, HOMES_LEFT, AWAYS_LEFT, TO_HOST, TO_VISIT = _FIELDS = range(7)


class PartialSeason(NamedTuple):
    """The whole rounds of a season so far: the `partial` of your heuristic or bound.

    Teams and rounds count from 0, in the league's own order. The arrays can only be read, and all
    but the last two have an entry a team.

    Attributes:
        round: The round that is to be filled, and so the number of rounds played.
        place: The team at whose venue it is.
        streak: Its games in a row at home, if it is at home, or else away. At first 0.
        last_opponent: At first -1.
        homes_left, aways_left: Its games left.
        to_host, to_visit: Its opponents left, as bits: `to_visit[team] >> venue & 1`.
        least_left: In CIDA*, its least travel left if it were alone. For the ants, 0.
        distances: By [from, to], in the league's unit.
        data: What `Colony` was given as `data`.
    """

    round: int
    place: Array
    streak: Array
    last_opponent: Array
    homes_left: Array
    aways_left: Array
    to_host: Array
    to_visit: Array
    least_left: Array
    distances: Array
    data: Any


@public_kernel(is_a(PartialSeason), is_whole, is_whole)
def added_travel(partial: PartialSeason, home: int, away: int) -> float:
    """How far the teams `home` and `away` travel to their game, from where `partial` has them."""
    n = min(len(partial.place), min(partial.distances.shape))
    if not (0 <= signed(home) < n and 0 <= signed(away) < n):
        raise InputError("added_travel needs two teams of this league, counted from 0")
    travel = 0.0
    for team in (signed(home), signed(away)):
        place = partial.place[unsigned(team)]
        if not 0 <= place < n:
            raise InputError("added_travel needs a partial season of this league")
        travel += partial.distances[unsigned(place), unsigned(home)]
    return travel


class Hook(NamedTuple):
    """What a kernel holds of a user's function."""

    address: int  # of the compiled code, or 0 if there is no function
    board: int  # the address of the arrays from which that code makes its `partial`
    log: Array  # [round, field, team]
    least_left: Array  # [team]


def no_hook(n: int) -> Hook:
    """Make a hook without a function, whose log holds the start of the season."""
    teams = np.arange(n)
    log = np.zeros((2 * n - 1, len(_FIELDS), n), np.int64)
    log[0, PLACE] = teams
    log[0, LAST_OPPONENT] = -1
    log[0, HOMES_LEFT] = log[0, AWAYS_LEFT] = n - 1
    log[0, TO_HOST] = log[0, TO_VISIT] = all_of(n) ^ np.left_shift(1, teams)
    return Hook(0, 0, log, np.zeros(n))


@inlined
def log_game(log: Array, round_: int, team: int, opponent: int, at_home: bool) -> None:
    """Derive a team's state after a round from its state before it."""
    before = unsigned(round_)
    after = unsigned(round_ + 1)
    who = unsigned(team)
    same_side = (log[before, PLACE, who] == team) == at_home
    log[after, PLACE, who] = team if at_home else opponent
    log[after, STREAK, who] = log[before, STREAK, who] * same_side + 1
    log[after, LAST_OPPONENT, who] = opponent
    log[after, HOMES_LEFT, who] = log[before, HOMES_LEFT, who] - at_home
    log[after, AWAYS_LEFT, who] = log[before, AWAYS_LEFT, who] - (not at_home)
    log[after, TO_HOST, who] = log[before, TO_HOST, who] ^ at_home << opponent
    log[after, TO_VISIT, who] = log[before, TO_VISIT, who] ^ (not at_home) << opponent


# Of the board's address, the round, and a game's two teams.
ASKING = numba.float64(numba.int64, numba.int64, numba.int64, numba.int64)


@inlined
def ask(hook: Hook, round_: int, home: int, away: int) -> float:
    """Call the user's function. What it raises leaves the kernel, and reaches Python."""
    return _call_at(hook.address, hook.board, round_, home, away)


def _typed_call_at(
    _typing: Any, address: Any, board: Any, round_: Any, home: Any, away: Any
) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        convention = context.call_conv
        types = ASKING.return_type, ASKING.args
        code = builder.inttoptr(arguments[0], convention.get_function_type(*types).as_pointer())
        status, value = convention.call_function(builder, code, *types, arguments[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    return ASKING.return_type(numba.int64, *ASKING.args), emit


_call_at: Any = intrinsic(_typed_call_at)
