"""Which kinds of beam a league gets, and how they share the time and the memory."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ttpbench.compiled import announcing_compilation
from ttpbench.model import CLASSIC_RULES, Instance
from ttpbench.model.instance import rules_beyond
from ttpbench.model.rules import BENCHMARK_RULES, SINGLE_RULES
from ttpbench.parallel import Room
from ttpbench.parallel.machine import require_memory
from ttpbench.parallel.worker import own_table_cache
from ttpbench.solvers.base import Solver, rehearse
from ttpbench.solvers.beam import BeamParams, takes_games, takes_rounds
from ttpbench.solvers.beam.beam import Beam
from ttpbench.solvers.beam.by_games import GameBeams
from ttpbench.solvers.beam.general_beam import GeneralBeam
from ttpbench.solvers.beam.kind import NARROWEST, Kind
from ttpbench.solvers.beam.rounds.steering import RoundBeams
from ttpbench.solvers.beam.venue_guide import recipe_for

_MEMORY_IN_ALL = 2.9e9  # which leaves room for Python and the kernels
_MEMORY_FOR_BEAMS = 0.4e9  # however large the shared guide is
_LARGEST_SHARED_GUIDE = 2.6e9
_MOST_TEAMS_IF_SMALL = 12  # whose guides by rounds are always quick

# The bytes of a guide that each second of the whole search can afford.
_FOR_EACH_FRESH_BEAM = 0.03e9
_FOR_SOFT_TRAVEL = 0.15e9
_FOR_LEAST_TRAVEL = 0.26e9


class Shares(NamedTuple):
    """Of the search's time."""

    fresh_beam: float
    rebuilding: float  # that a fresh beam should leave
    patience: float  # with rebuilding that gains nothing
    widest_rebuild: float


_BY_ROUNDS = Shares(0.06, 0.06, 0.02, 0.015)
_PATIENCE_WITHOUT_FRESH_BEAMS = 0.15
# By meetings, at 16 teams. A single round robin has few seasons near a good one.
_BY_GAMES = {2: Shares(0.1, 0.2, 0.05, 0.04), 1: Shares(0.2, 0.02, 0.003, 0.04)}
_SIZE_EXPONENT = 2.5  # fewer teams gain more from width, and less from rebuilding
_LONGEST_BEAM = 0.35


class Plan(NamedTuple):
    fresh: Kind | None  # None if it can only rebuild
    rebuilding: list[Kind]
    shares: Shares


def _game_beam_for(instance: Instance) -> type[Beam]:
    return GeneralBeam if rules_beyond(instance, BENCHMARK_RULES | SINGLE_RULES) else Beam


def _may_go_by_games(instance: Instance) -> bool:
    always_by_rounds = takes_rounds(instance) and instance.n <= _MOST_TEAMS_IF_SMALL
    return takes_games(instance) and not always_by_rounds


def plan_for(instance: Instance, noise: float, seconds: float, room: Room) -> Plan:
    """Plan a search of so many seconds. Fresh beams go by rounds wherever their guides fit."""
    memory = min(_MEMORY_IN_ALL, 0.8 * room.free_bytes)
    if takes_rounds(instance):
        by_rounds = RoundBeams(instance, noise, memory / room.slots)
        if fresh := _with_fullest_guide(by_rounds, seconds):
            return Plan(fresh, [fresh], _BY_ROUNDS)
        if not (_may_go_by_games(instance) and shared_guide_is_affordable(instance, seconds, room)):
            return Plan(
                None, [by_rounds], _BY_ROUNDS._replace(patience=_PATIENCE_WITHOUT_FRESH_BEAMS)
            )
    return _plan_by_games(instance, noise, seconds, room, memory)


def _with_fullest_guide(beams: RoundBeams, seconds: float) -> RoundBeams | None:
    """Tell every first guest apart if that guide fits, or else none. None if neither fits."""
    n = beams.instance.n
    in_time = seconds * _FOR_EACH_FRESH_BEAM
    fullest = replace(beams, first_guests=n)
    if fullest.fresh_guide_bytes <= min(in_time, beams.memory / 2):
        return fullest
    quick = n <= _MOST_TEAMS_IF_SMALL or beams.fresh_guide_bytes <= in_time
    return beams if quick and beams.fresh_guide_bytes <= beams.memory / 2 else None


def _plan_by_games(
    instance: Instance, noise: float, seconds: float, room: Room, memory: float
) -> Plan:
    beam = _game_beam_for(instance)
    soft = recipe_for(instance).bytes <= seconds * _FOR_SOFT_TRAVEL
    recipe = recipe_for(instance, soft and beam.suits_soft_travel)
    memory = max(memory - recipe.bytes, min(_MEMORY_FOR_BEAMS, 0.1 * room.free_bytes)) / room.slots
    by_games = GameBeams(beam, recipe, noise, memory)
    shares = _BY_GAMES[instance.rules.meetings]
    smallness = (16 / max(instance.n, 10)) ** _SIZE_EXPONENT
    shares = shares._replace(
        fresh_beam=min(shares.fresh_beam * smallness, _LONGEST_BEAM),
        rebuilding=shares.rebuilding / smallness,
    )
    also_by_rounds = [RoundBeams(instance, noise, memory)] if takes_rounds(instance) else []
    return Plan(by_games, [by_games, *also_by_rounds], shares)


def shared_guide_is_affordable(instance: Instance, seconds: float, room: Room) -> bool:
    most = min(_LARGEST_SHARED_GUIDE, 0.7 * room.free_bytes, seconds * _FOR_LEAST_TRAVEL)
    return recipe_for(instance).bytes <= most


def prepare(solver: Solver, instance: Instance) -> None:
    rehearse(solver, instance, _game_beam_for(instance).rehearsal_rounds)
    if _may_go_by_games(instance) and not rules_beyond(instance, CLASSIC_RULES):
        _rehearse_classic_games()


@cache
def _rehearse_classic_games() -> None:
    """Compile the compact kernel by games, which a classic league of four teams does not get."""
    beams = GameBeams(Beam, recipe_for(Instance(1 - np.eye(4)), soft=True), 0, math.inf)
    with announcing_compilation(), own_table_cache():
        beams.attempt(None, NARROWEST, np.random.default_rng(0), lambda: None)


def require_suitable(instance: Instance, params: BeamParams) -> None:
    width = params.width or 0
    if takes_rounds(instance):
        needed = width * RoundBeams(instance, params.noise, math.inf).bytes_per_member
    else:
        beam_bytes = width * _game_beam_for(instance).bytes_per_member(instance)
        needed = recipe_for(instance).bytes + beam_bytes
    require_memory(needed, "the beam and its tables")
