"""The five moves, as clicks on a season's grid."""

from collections.abc import Sequence
from typing import Any

from ttpbench.model import InputError, Schedule, check

Cell = tuple[int, int]  # a team and a round

INSTRUCTIONS = {
    "swap_homes": "Click a game, to swap that pair's venues.",
    "swap_rounds": "Click a game in each of two rounds.",
    "swap_teams": "Click a game in each of two teams' rows.",
    "partial_swap_rounds": "Click two games in one team's row.",
    "partial_swap_teams": "Click two teams' games in one round.",
}


def moved(season: Schedule, kind: str, clicks: Sequence[Cell]) -> Schedule:
    """Make the move that the clicks name. A second click on the same round or team makes none."""
    from ttpbench.solvers.local_search.neighbourhood import Neighbourhood

    first_team, first_round = clicks[0]
    team, round_ = clicks[-1]
    opponent = abs(int(season.opponents[team, round_])) - 1
    if kind == "swap_homes" and opponent < 0:
        raise InputError("a bye has no venue to swap; click a game")
    move: Any = {
        "swap_homes": (team, opponent),
        "swap_rounds": (first_round, round_),
        "swap_teams": (first_team, team),
        "partial_swap_rounds": (first_round, round_, first_team),
        "partial_swap_teams": (first_team, team, first_round),
    }[kind]
    if move[0] == move[1]:
        return season
    league = season.instance
    assert league
    # The moves keep a season's halves in step, and so refuse one whose halves are not.
    if {"mirror", "phased"} & {broken.rule for broken in check(league, season).violations}:
        league = league.with_rules(mirrored=False, phased=False)
    around = Neighbourhood(league, season)
    around.apply((kind, *move))  # type: ignore[arg-type]
    return around.schedule()
