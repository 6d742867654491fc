"""A team's least travel at any league size, from its trip-partition problem.

Alone, a team need only split the other venues into trips no longer than the streak limit. Give
each venue a dual value and each trip a fee, such that no trip is shorter than its duals and fee.
Then no season is shorter than all the duals and the fewest possible fees. HiGHS finds good duals,
by column generation. Whether they hold is checked here in whole numbers, so the bound does not
rest on its rounding.
"""

import math
from collections.abc import Iterator

import numpy as np

from ttpbench.model import Array

_FINE = 1 << 10  # parts of a tick, in which duals are held
_NEVER = 1 << 60
_MOST_PASSES = 30
_CLOSE_ENOUGH = 0.9995


def league_bounds(ticks: Array, max_streak: int) -> Iterator[int]:
    """Yield ever better bounds on a season. The teams take turns, as time may run out."""
    n = len(ticks)
    searches = {team: trip_bounds(ticks, team, max_streak) for team in range(n)}
    bounds = _leg_bounds(ticks, max_streak)
    while searches:
        for team, search in list(searches.items()):
            if (bound := next(search, None)) is None:
                del searches[team]
            else:
                bounds[team] = max(bound, bounds[team])
                yield sum(bounds)


def _leg_bounds(ticks: Array, max_streak: int) -> list[int]:
    """Bound each team's travel by its farthest venues.

    A trip is no shorter than the way to any of its venues and back, by the shortest routes. So the
    farthest venue prices one trip, and past each `max_streak` of them another.
    """
    routes = ticks.copy()
    for between in range(len(ticks)):
        np.minimum(routes, routes[:, between, None] + routes[between], out=routes)
    farthest_first = -np.sort(-(routes + routes.T), axis=1)
    return farthest_first[:, ::max_streak].sum(axis=1).tolist()


def trip_bounds(ticks: Array, team: int, max_streak: int) -> Iterator[int]:
    """Ever better bounds on the team's travel, in ticks."""
    others = np.delete(np.arange(len(ticks)), team)
    fewest_trips = math.ceil(len(others) / max_streak)
    home_last = ticks[np.ix_([*others, team], [*others, team])]
    trips = dict.fromkeys(_opening_trips(home_last, max_streak))
    bound = 0
    for _ in range(_MOST_PASSES):
        solution = _dual_values(home_last, list(trips), fewest_trips)
        if solution is None:
            break
        duals, fee, ceiling = solution
        cheapest = list(_cheapest_trips(home_last * _FINE, duals, max_streak))
        discount = max(0, *(-((margin - fee) // len(trip)) for margin, trip in cheapest))
        total = int(duals.sum()) - discount * len(others) + fee * fewest_trips
        bound = max(bound, -(-total // _FINE))
        yield bound
        new = {trip: None for margin, trip in cheapest if margin < fee and trip not in trips}
        if not new or bound >= ceiling * _CLOSE_ENOUGH:
            break
        trips |= new


def _opening_trips(ticks: Array, max_streak: int) -> Iterator[tuple[int, ...]]:
    """Yield the first columns: from each venue to a near neighbour, and on to the nearest."""
    nearest = np.argsort(ticks[:-1, :-1], axis=1, kind="stable").tolist()
    for first, neighbours in enumerate(nearest):
        yield (first,)
        for second in [venue for venue in neighbours if venue != first][:4]:
            trip: tuple[int, ...] = (first, second)
            yield trip
            while len(trip) < max_streak:
                trip += (next(venue for venue in nearest[trip[-1]] if venue not in trip),)
            yield trip


def _dual_values(
    ticks: Array, trips: list[tuple[int, ...]], fewest_trips: int
) -> tuple[Array, int, float] | None:
    """The duals and the fee for these trips alone, and a ceiling on what any can prove."""
    from scipy.optimize import linprog

    venues = len(ticks) - 1
    unit = max(1, int(ticks.max()))
    legs = ticks.tolist()
    visits = np.zeros((venues, len(trips)))
    lengths = np.zeros(len(trips))
    for column, trip in enumerate(trips):
        for start, end in zip((-1, *trip), (*trip, -1), strict=True):
            lengths[column] += legs[start][end] / unit
        for venue in trip:
            visits[venue, column] += 1
    enough = {"A_ub": -np.ones((1, len(trips))), "b_ub": [-fewest_trips]}
    solution = linprog(lengths, A_eq=visits, b_eq=np.ones(venues), **enough)
    if not solution.success:
        return None
    duals = np.clip(solution.eqlin.marginals, -100, 100) * unit * _FINE
    fee = np.clip(-solution.ineqlin.marginals[0], 0, 100) * unit * _FINE
    return np.rint(duals).astype(np.int64), round(fee), solution.fun * unit


def _cheapest_trips(
    ticks: Array, duals: Array, max_streak: int
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """For each length and last venue, the trip with the least length less duals.

    It may return to a venue, though not at once. That only lets more trips in, which is safe.
    """
    venues = np.arange(len(duals))
    onward = ticks[:-1, :-1] - duals
    outward = ticks[-1, :-1] - duals
    yield from ((int(outward[venue] + ticks[venue, -1]), (int(venue),)) for venue in venues)

    margin = outward[:, None] + onward  # [venue before last, last venue]
    steps_back: list[Array] = []
    for length in range(2, max_streak + 1):
        if length > 2:
            options = np.repeat(margin[:, :, None], len(venues), axis=2)
            options[venues, :, venues] = _NEVER
            steps_back.append(options.argmin(axis=0))
            margin = np.minimum(options.min(axis=0) + onward, _NEVER)
        margin[venues, venues] = _NEVER
        for last, before in enumerate(margin.argmin(axis=0).tolist()):
            trip: tuple[int, ...] = (before, last)
            for step in reversed(steps_back):
                trip = (int(step[trip[0], trip[1]]), *trip)
            yield int(margin[before, last] + ticks[last, -1]), trip
