"""The beam search's inner loops. A layer adds one game to each partial season of the beam."""

from typing import NamedTuple

import numpy as np

from ttpbench.bounds.team_travel import venue_bit
from ttpbench.model.instance import Array
from ttpbench.runtime.bits import count_bits, lowest_bit
from ttpbench.runtime.jit import inlined, kernel
from ttpbench.runtime.randomness import mix

TEAM = np.dtype(
    [
        ("to_visit", np.int32),
        ("estimate", np.float32),  # of the travel left
        ("homes_left", np.int8),
        ("at", np.int8),
        ("streak", np.int8),
        ("opponent", np.int8),
    ],
    align=True,
)
SEASON = np.dtype([("unpaired", np.int64), ("score", np.float64), ("digest", np.int64)])
CANDIDATE = np.dtype([("parent", np.int32), ("host", np.int16), ("guest", np.int16)])


class Guide(NamedTuple):
    """`travel_left[team, venues to visit, where, away streak]` ignores the home games."""

    distances: Array
    travel_left: Array
    max_streak: int
    no_repeat: bool


class Beam(NamedTuple):
    seasons: Array  # [member]; the score is the travel so far plus the teams' estimates
    teams: Array  # [member, team]


@kernel
def fill_guide(guide: Guide, team: int, start: int, stop: int) -> None:
    """A team's rows for a range of masks. Streak 0 stands for home, and for a finished trip."""
    distances, table = guide.distances, guide.travel_left
    n = len(distances)
    for to_visit in range(start, stop):
        table[team, to_visit, team, 0] = _best_onward(guide, team, to_visit, team, 0)
        from_home = table[team, to_visit, team, 0]
        for at in range(n):
            if at == team or to_visit & venue_bit(team, at):
                continue
            going_home = table[team, to_visit, at, 0] = distances[at, team] + from_home
            for streak in range(1, guide.max_streak):
                onward = _best_onward(guide, team, to_visit, at, streak) if to_visit else np.inf
                table[team, to_visit, at, streak] = min(going_home, onward)


@inlined
def _best_onward(guide: Guide, team: int, to_visit: int, at: int, streak: int) -> float:
    best, choices = np.inf if to_visit else 0.0, to_visit
    column = 0 if streak + 1 == guide.max_streak else streak + 1
    while choices:
        position = lowest_bit(choices)
        choices &= choices - 1
        venue = position + (position >= team)
        rest = guide.travel_left[team, to_visit ^ 1 << position, venue, column]
        best = min(best, guide.distances[at, venue] + rest)
    return best


@inlined
def _play(guide: Guide, state: Array, team: int, venue: int) -> tuple[int, int, int, float]:
    """A team's venues, home games, streak and estimate after a game. Infinite if it cannot."""
    limit, at_home = guide.max_streak, venue == team
    streak = state["streak"] + 1 if (state["at"] == team) == at_home else 1
    to_visit = state["to_visit"] & ~venue_bit(team, venue)
    homes_left = state["homes_left"] - at_home
    same, other = (
        (homes_left, count_bits(to_visit)) if at_home else (count_bits(to_visit), homes_left)
    )
    fits = same <= limit - streak + limit * other and other <= limit * (same + 1)
    if streak > limit or not fits:
        return to_visit, homes_left, streak, np.inf
    column = 0 if at_home or streak == limit else streak
    return to_visit, homes_left, streak, guide.travel_left[team, to_visit, venue, column]


@inlined
def _rise(guide: Guide, state: Array, team: int, venue: int) -> float:
    estimate = _play(guide, state, team, venue)[3]
    return guide.distances[state["at"], venue] + estimate - state["estimate"]


@kernel
def list_candidates(
    guide: Guide, beam: Beam, order: Array, ceiling: float, candidates: Array, scores: Array
) -> int:
    """Score each game of each member's first unpaired team in `order`. Returns their count."""
    count = 0
    for member in range(len(beam.seasons)):
        unpaired, score = beam.seasons[member]["unpaired"], beam.seasons[member]["score"]
        place = 0
        while not unpaired >> order[place] & 1:
            place += 1
        team = order[place]
        others = unpaired ^ 1 << team
        if guide.no_repeat:
            others &= ~(1 << beam.teams[member, team]["opponent"])
        while others:
            other = lowest_bit(others)
            others &= others - 1
            for host, guest in ((team, other), (other, team)):
                if not beam.teams[member, guest]["to_visit"] & venue_bit(guest, host):
                    continue
                rise = _rise(guide, beam.teams[member, host], host, host)
                rise += _rise(guide, beam.teams[member, guest], guest, host)
                if score + rise < ceiling:
                    candidate = candidates[count]
                    candidate["parent"], candidate["host"], candidate["guest"] = member, host, guest
                    scores[count] = score + rise
                    count += 1
    return count


@kernel
def play_candidates(guide: Guide, beam: Beam, chosen: Array, scores: Array, grown: Beam) -> None:
    n = len(guide.distances)
    for member in range(len(chosen)):
        game = chosen[member]
        parent, host, guest = game["parent"], game["host"], game["guest"]
        for team in range(n):
            grown.teams[member, team] = beam.teams[parent, team]
        for team, opponent in ((host, guest), (guest, host)):
            state = grown.teams[member, team]
            to_visit, homes_left, streak, estimate = _play(guide, state, team, host)
            state["to_visit"], state["homes_left"], state["streak"] = to_visit, homes_left, streak
            state["estimate"], state["at"], state["opponent"] = estimate, host, opponent
        season = grown.seasons[member]
        season["score"] = scores[member]
        season["unpaired"] = beam.seasons[parent]["unpaired"] ^ (1 << host | 1 << guest)
        if season["unpaired"] == 0:
            season["unpaired"] = (1 << n) - 1
            season["digest"] = _digest(grown.teams, member)


@inlined
def _digest(teams: Array, member: int) -> int:
    """Equal for members whose seasons can go on in the same ways."""
    digest = 0
    for team in range(teams.shape[1]):
        state = teams[member, team]
        place = state["at"] << 16 | state["streak"] << 8 | state["opponent"]
        digest = mix(digest + (state["to_visit"] << 24 | place))
    return digest
