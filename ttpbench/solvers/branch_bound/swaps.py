"""The swap rule: a partial season is cut if some teams would do better to swap two of its rounds.

Those are the two before its last, and the teams are a *cycle*: guests in both rounds, who between
them visit the same hosts in both. docs/exact.md has the argument.
"""

from ttpbench.compiled import inlined, subroutine, unsigned
from ttpbench.compiled.bits import lowest_bit
from ttpbench.model import Array
from ttpbench.solvers.branch_bound.pairings import Tables
from ttpbench.solvers.branch_bound.seasons import Seasons, guests_in, return_round, venue_in

_FEWEST_ROUNDS = 3


@inlined
def swaps_are_tried(tables: Tables, rounds: int) -> bool:
    """Whether the rule applies: only in the first half, where a swap keeps the direction."""
    return tables.swaps and _FEWEST_ROUNDS <= rounds < len(tables.ticks)


@subroutine
def has_better_swap(tables: Tables, seasons: Seasons, rounds: int, slot: int) -> bool:
    """Whether a legal swap is shorter, or as short with a lesser word for the earlier round."""
    words = seasons.words[:, slot]
    ticks = tables.ticks
    opening = rounds == _FEWEST_ROUNDS
    before = 0 if opening else words[unsigned(rounds - 4)]
    early = words[unsigned(rounds - 3)]
    late = words[unsigned(rounds - 2)]
    after = words[unsigned(rounds - 1)]
    late_visitors = return_round(late)
    breaks_ties = not (opening and len(tables.symmetries))  # as they choose the first round

    unseen = guests_in(early) & guests_in(late)
    while unseen:
        guest = start = lowest_bit(unseen) >> 2
        cycle = 0
        saving = 0
        repeats = False
        while unseen >> 4 * guest & 1:
            unseen ^= 1 << 4 * guest
            cycle |= 15 << 4 * guest
            origin = venue_in(before, guest)
            one = venue_in(early, guest)
            other = venue_in(late, guest)
            onward = venue_in(after, guest)
            saving += _travel(ticks, origin, one, other, onward)
            saving -= _travel(ticks, origin, other, one, onward)
            repeats |= (venue_in(before, other) == guest) | (venue_in(after, one) == guest)
            guest = venue_in(late_visitors, one)
        lesser = breaks_ties & (unsigned(late & cycle) < unsigned(early & cycle))
        if (guest == start) & (not repeats) & (saving + lesser > 0):
            return True
    return False


@inlined
def _travel(ticks: Array, origin: int, first: int, second: int, onward: int) -> int:
    return (
        ticks[unsigned(origin), unsigned(first)]
        + ticks[unsigned(first), unsigned(second)]
        + ticks[unsigned(second), unsigned(onward)]
    )
