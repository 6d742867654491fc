"""The beam's table of travel left, for users' own searches."""

from typing import NamedTuple

from ttpbench.compiled import signed
from ttpbench.compiled.public import is_a, is_whole, public_kernel
from ttpbench.model import Array, InputError, Instance
from ttpbench.model.instance import require_instance
from ttpbench.parallel.machine import OutOfMemory
from ttpbench.solvers.beam.guide import GuideRecipe
from ttpbench.solvers.beam.travel_left import mask_index

_MOST_TEAMS = 24


class TravelLeft(NamedTuple):
    """The table that `travel_left` builds and `least_travel` reads. Its fields are not for use."""

    legs: Array
    after: Array
    scale: float  # of its entries, to the user's unit


def travel_left(instance: Instance, soft: bool = False) -> TravelLeft:
    """Build the table of each team's least travel left in an `instance`, for `least_travel`.

    A `soft` table gives less, the more good ways there are to go on after the next game.
    With a streak limit of 3 it takes 0.1 GB at 16 teams, and 2.5 GB at 20.
    """
    require_instance(instance)
    if instance.n > _MOST_TEAMS:
        raise InputError(f"the table of travel left holds at most {_MOST_TEAMS} teams")
    recipe = GuideRecipe(instance, bool(soft))
    try:
        guide = recipe.build_tables(lambda: None)
    except OutOfMemory as shortage:
        raise InputError(str(shortage)) from None
    return TravelLeft(guide.legs, guide.after, float(recipe.scale * 10**instance.decimals))


@public_kernel(is_a(TravelLeft), is_whole, is_whole, is_whole, is_whole)
def least_travel(table: TravelLeft, team: int, to_visit: int, place: int, away: int) -> float:
    """Look up the least that a team must still travel, if it could host whenever it liked.

    Args:
        table: From `travel_left`.
        team: Counted from 0.
        to_visit: The venues that it has yet to visit, as a mask: bit i is team i's.
        place: The venue where it is.
        away: The games of its present trip so far; 0 at home.
    """
    n, _, limit, _ = table.after.shape
    own = signed(team)
    here = signed(place)
    games = signed(away)
    if not (0 <= own < n and 0 <= here < n and 0 <= signed(to_visit) < 1 << n and games >= 0):
        raise InputError("least_travel needs a team, venues and a place of this league, from 0")
    after = table.after[own, mask_index(signed(to_visit), own)]
    least = table.legs[here, own] + after[0, own]
    if here != own and games < limit:
        for venue in range(n):
            least = min(least, table.legs[here, venue] + after[games, venue])
    return float(least / table.scale)
