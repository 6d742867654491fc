"""What the real ant does, step by step: its kernel is run for one step at a time and then read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import kernel
from ttpbench.compiled.randomness import random_state
from ttpbench.model import Array, Instance
from ttpbench.model.schedule import Game
from ttpbench.solvers.aco import AcoParams, domains
from ttpbench.solvers.aco import ant as ants


class Step(NamedTuple):
    """One step of an ant. Games are in the order of their making; a *depth* is a place in it."""

    event: str  # placed, rejected, dead end, jumped, restarted or built
    games: list[Game]
    team: int  # whose turn it was, or whom a rejected game would strand
    round: int
    options: list[Game]  # that the team had; or the one that was rejected
    conflicts: list[int]  # depths
    inherited: list[int]  # those among them that came from a later dead end
    undone: list[Game]
    barred: Array  # [round, side], the teams that streaks and patterns keep from that side


def trace_ant(instance: Instance, params: AcoParams, seed: int) -> Iterator[Step]:
    ant = ants.new_ant(instance, params)
    random = random_state(seed)
    no_trail = np.zeros((0, 0, 0))
    status = ant.status[0]
    partial = ant.partial
    outcome = ants.PAUSED
    ants.start_ant(ant, 0)
    while outcome == ants.PAUSED:
        depth = int(status["depth"])
        restarts = int(status["restarts"])
        games = _games_of(ant)
        team, round_, guests, hosts = ant.variables[depth].tolist()
        options = [Game(round_, team, other) for other in _members([guests])]
        options += [Game(round_, other, team) for other in _members([hosts])]
        own = np.zeros_like(ant.conflicts[depth])
        _blame(partial, team, round_, own)
        conflicts = [blamed for blamed in _members(ant.conflicts[depth] | own) if blamed < depth]
        before = Step("dead end", games, team, round_, options, [], [], [], partial.barred.copy())

        outcome = ants.advance_ant(ant, no_trail, random, 1)
        after = before._replace(games=_games_of(ant), barred=partial.barred.copy())
        if not options:
            inherited = [blamed for blamed in conflicts if blamed not in _members(own)]
            yield before._replace(conflicts=conflicts, inherited=inherited)
            event = "restarted" if status["restarts"] > restarts else "jumped"
            if outcome == ants.PAUSED:
                kept = len(after.games)
                remembered = _members(ant.conflicts[kept]) if params.backjumping == "safe" else []
                blamed = [earlier for earlier in remembered if earlier < kept]
                yield after._replace(event=event, undone=games[kept:], conflicts=blamed)
        elif len(after.games) > depth:
            yield after._replace(event="built" if outcome == ants.BUILT else "placed")
        else:
            game = Game(*partial.games[depth].tolist()[:3])
            team, round_ = _stranded_by(partial, depth, game.round, game.home, game.away)
            yield after._replace(event="rejected", team=team, round=round_, options=[game])


def _games_of(ant: ants.Ant) -> list[Game]:
    return [Game(*game[:3]) for game in ant.partial.games[: ant.status[0]["depth"]].tolist()]


def _members(words: Array | list[int]) -> list[int]:
    bits = np.unpackbits(np.array(words, "<i8").view(np.uint8), bitorder="little")
    return np.flatnonzero(bits).tolist()


_blame = kernel(domains.blame)


@kernel
def _stranded_by(
    partial: domains.Partial, depth: int, round_: int, host: int, guest: int
) -> tuple[int, int]:
    """The team and the round that a rejected game leaves without a legal game."""
    domains.add_game(partial, depth, round_, host, guest)
    stranded = domains.emptied_later(partial, depth)
    now = round_ + (partial.unpaired[round_] == 0)
    for team in range(len(partial.unplayed)):
        waiting = stranded[0] < 0 and partial.unpaired[now] >> team & 1
        if waiting and domains.domain(partial, team, now) == (0, 0):
            stranded = team, now
    domains.remove_game(partial, depth)
    return stranded
