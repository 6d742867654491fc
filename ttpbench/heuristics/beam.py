"""Beam search (after Frohner, Neumann and Raidl, 2020): the exact search's first schedule.

It builds seasons a game at a time, and keeps the `width` best by travel so far plus each team's
least travel left.
"""

import math
from collections.abc import Callable

import numpy as np

from ttpbench.heuristics.beam_kernel import (
    CANDIDATE,
    SEASON,
    TEAM,
    Beam,
    Guide,
    fill_guide,
    list_candidates,
    play_candidates,
)
from ttpbench.model.instance import Array, Instance, streak_limit
from ttpbench.model.schedule import Schedule
from ttpbench.runtime.run import Run

_NOISE = 0.001  # of a score: it keeps the beam from filling with near copies
_MASKS_PER_SLICE = 1 << 14
_WIDEST = {4: 64, 6: 256, 8: 4096}  # wider beams would outlast the proof
_WIDEST_OTHERWISE = 65_536
_SHARE_OF_TIME = 0.1  # no wider beam starts after this


def find_first_schedule(run: Run, seed: int) -> None:
    """Offer the run the schedules of ever wider beams. They may all come to nothing."""
    run.activity = "looking for a first schedule"
    guide = build_guide(run.instance, run.poll)
    generator = np.random.default_rng(seed)
    width = 64
    while width <= _WIDEST.get(run.instance.n, _WIDEST_OTHERWISE):
        ceiling = math.inf if run.distance is None else run.distance
        schedule = beam_search(guide, width, ceiling, generator, run.poll)
        if schedule and run.offer(schedule):
            run.record()
        if run.schedule and run.seconds > _SHARE_OF_TIME * (run.time_limit or math.inf):
            return
        width *= 4


def build_guide(instance: Instance, poll: Callable[[], None]) -> Guide:
    n, max_streak = instance.n, streak_limit(instance)
    masks = 1 << (n - 1)
    travel_left = np.empty((n, masks, n, max_streak), np.float32)
    distances = instance.ticks.astype(np.float32)
    guide = Guide(distances, travel_left, max_streak, instance.rules.no_repeat)
    for team in range(n):
        for start in range(0, masks, _MASKS_PER_SLICE):
            poll()
            fill_guide(guide, team, start, min(start + _MASKS_PER_SLICE, masks))
    return guide


def beam_search(
    guide: Guide,
    width: int,
    ceiling: float,
    generator: np.random.Generator,
    poll: Callable[[], None],
) -> Schedule | None:
    """The best season found below the ceiling, if any member of the beam lasts to the end."""
    n = len(guide.distances)
    order = generator.permutation(n)
    beam = _empty_season(guide)
    candidates = np.empty(width * 2 * (n - 1), CANDIDATE)
    scores = np.empty(len(candidates))
    layers = []
    for game in range(1, n * (n - 1) + 1):
        poll()
        count = list_candidates(guide, beam, order, float(ceiling), candidates, scores)
        if count == 0:
            return None
        kept = np.arange(count)
        if count > width:
            noisy = scores[:count] * (1 + _NOISE * generator.random(count, np.float32))
            kept = np.flatnonzero(noisy <= np.partition(noisy, width - 1)[width - 1])[:width]
        chosen = candidates[kept]
        grown = Beam(np.empty(len(kept), SEASON), np.empty((len(kept), n), TEAM))
        play_candidates(guide, beam, chosen, scores[kept], grown)
        beam = grown
        if game % (n // 2) == 0:
            distinct = _distinct_members(beam.seasons)
            beam, chosen = Beam(beam.seasons[distinct], beam.teams[distinct]), chosen[distinct]
        layers.append(chosen)
    return _trace_back(n, layers, int(beam.seasons["score"].argmin()))


def _empty_season(guide: Guide) -> Beam:
    n = len(guide.distances)
    everyone = np.arange(n)
    teams, seasons = np.zeros((1, n), TEAM), np.zeros(1, SEASON)
    teams["to_visit"], teams["homes_left"] = (1 << (n - 1)) - 1, n - 1
    teams["at"] = teams["opponent"] = everyone
    teams["estimate"] = guide.travel_left[everyone, -1, everyone, 0]
    seasons["unpaired"], seasons["score"] = (1 << n) - 1, teams["estimate"].sum()
    return Beam(seasons, teams)


def _distinct_members(seasons: Array) -> Array:
    """The best of each set of members that can go on in the same ways."""
    by_score = np.argsort(seasons["score"])
    return np.sort(by_score[np.unique(seasons["digest"][by_score], return_index=True)[1]])


def _trace_back(n: int, layers: list[Array], member: int) -> Schedule:
    games = []
    for game, layer in reversed(list(enumerate(layers))):
        member, host, guest = layer[member].tolist()
        games.append((game // (n // 2), host, guest))
    return Schedule.from_games(n, games)
