"""A real league's rules, round by round, and what they will cost each team later."""

from functools import lru_cache

import numpy as np

from ttpbench.model import Array, Instance, streak_limit
from ttpbench.model.instance import conditions_of, has_byes
from ttpbench.model.rules import least_gap
from ttpbench.solvers.beam.general_kernel import Round
from ttpbench.solvers.beam.guide import PER_SPLIT_TRIP, GuideRecipe, typical_legs
from ttpbench.solvers.beam.travel_left import NEVER

_FOR_A_BYE = 0.5  # typical legs, at the season's start
_CANNOT = 1000  # trips


@lru_cache(maxsize=2)
def calendar_of(instance: Instance) -> list[Round]:
    rules = instance.rules
    rounds = instance.rounds
    gap = least_gap(instance.rules)
    half = instance.tournament.half
    deadline = min(rounds - gap - 1, half or rounds)  # for a pair's first game
    barred, groups = _barred_games(instance, gap, half)
    breaks = [round_ - 1 for round_ in rules.home_after or ()]
    sides = _open_sides(instance, barred, groups)
    trips = _fewest_trips(instance, sides, breaks)
    unhindered = _fewest_trips(instance, np.ones_like(sides), [])
    typical = typical_legs(GuideRecipe(instance).legs)
    splits = PER_SPLIT_TRIP * typical[:, None, None, None] * (trips - unhindered)
    outlook = np.where(trips < _CANNOT, splits, NEVER).astype(np.int32)
    return [
        Round(
            number=round_,
            rounds_left=rounds - round_,
            barred=barred[round_],
            sides=sides[round_],
            groups=groups,
            outlook=outlook[round_ + 1],
            rest_fee=(_FOR_A_BYE * typical * (1 - (round_ + 1) / rounds) ** 0.5).astype(np.int32),
            typical_leg=int(typical.mean()),
            longest_trip=min(
                [at - round_ + 1 for at in breaks if at >= round_], default=rounds + 1
            ),
            home_on_bye=rules.home_on_bye,
            rounds_to_meet=deadline - round_,
            rematch_from=max(round_ + gap + 1, half),
        )
        for round_ in range(rounds)
    ]


def _barred_games(instance: Instance, gap: int, half: int) -> tuple[Array, Array]:
    """Mark barred games by [round, host, guest], byes on the diagonal, and list shared venues."""
    n = instance.n
    rounds = np.arange(instance.rounds)
    barred = np.zeros((len(rounds), n, n), bool)
    groups = dict[tuple[int, ...], None]()
    quotas = (quota for condition in conditions_of(instance) for quota in condition.quotas)
    for (round_,), hosts, guests, least, most in quotas:  # the beam's are of one round each
        games = np.zeros((n, n), bool)
        games[np.ix_(hosts, guests)] = True
        if least:
            (host,) = hosts
            (guest,) = guests
            playing = np.isin(np.arange(n), (host, guest))
            barred[round_] |= (playing | playing[:, None]) & ~games
            barred[rounds != round_, host, guest] = True
            same_half = ((rounds < half) == (round_ < half)) & bool(half)
            barred[same_half | (abs(rounds - round_) <= gap), guest, host] = True
        elif most:
            groups[tuple(hosts)] = None
        else:
            barred[round_] |= games & ~np.eye(n, dtype=bool)
    members = [np.isin(np.arange(n), group) for group in groups]
    return barred, np.array(members, bool).reshape(-1, n)


def _open_sides(instance: Instance, barred: Array, groups: Array) -> Array:
    """Whether a team may host, travel and rest, by [round, which of those, team]."""
    n = instance.n
    rounds = instance.rounds
    games = ~barred & ~np.eye(n, dtype=bool)
    may_host, may_travel = (np.asarray(games.any(axis=side)) for side in (2, 1))
    may_rest = ~barred.diagonal(axis1=1, axis2=2)
    for group in groups:
        must_host = ~(may_travel | (may_rest & has_byes(instance))) & group
        may_host &= ~(must_host.any(axis=1, keepdims=True) & group & ~must_host)
        if group.sum() * (n - 1) >= rounds:  # the venue is never free
            others = (may_host & group).sum(axis=1, keepdims=True) - may_host
            may_travel &= ~(group & (others == 0))
    return np.stack([may_host, may_travel, may_rest], axis=1)


def _fewest_trips(instance: Instance, sides: Array, breaks: list[int]) -> Array:
    """Count the trips yet to begin, by [round, team, homes left, aways left, limit + streak]."""
    n = instance.n
    limit = streak_limit(instance)
    rounds = instance.rounds
    streak = np.arange(-limit, limit + 1)
    trips = np.full((rounds + 1, n, n, n, len(streak)), _CANNOT, np.int16)
    trips[rounds, :, 0, 0] = 0
    for round_ in reversed(range(rounds)):
        after = np.pad(trips[round_ + 1], [(0, 0), (1, 0), (1, 0), (1, 1)], constant_values=_CANNOT)
        hosting = after[:, :-1, 1:, limit + 2 + np.maximum(streak, 0)]
        from_home = (streak >= 0) | (round_ - 1 in breaks)
        travelling = after[:, 1:, :-1, limit + np.minimum(streak, 0)] + from_home
        options = hosting, travelling, trips[round_ + 1]
        for option, teams in zip(options, sides[round_], strict=True):
            trips[round_, teams] = np.minimum(trips[round_, teams], option[teams])
    return trips
