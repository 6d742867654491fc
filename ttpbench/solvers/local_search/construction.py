"""A good season at once, after Fujiwara et al. (2007) and Westphal and Noparlik (2014).

All teams but one sit round a circle, and each meets the others in their order on it. The host
changes every few places, so a trip visits neighbours on the circle. Seat the teams along a short
travelling-salesman tour, and those are neighbours on the map too. The second half repeats the
first with the venues swapped, starting from another round.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import permutations, product

import numpy as np

from ttpbench.model import Array, InputError, Instance, Rules, Schedule, require_whole, streak_limit
from ttpbench.solvers.local_search import require_known_rules
from ttpbench.solvers.run import Run

_LAYOUTS_TRIED, _LAYOUTS_OF_A_KIND = 12, 3
_LEGS_FOR_A_FAULT, _LEGS_FOR_A_MIRRORED_FAULT = 3, 0.5
_LONGEST_BLOCKS_TRIED = 3
_CELLS_FOR_SEATINGS = 4_000_000  # in all; past this, only some seatings are tried

_KICKS = 200


def construct(instance: Instance, seed: int = 0) -> Schedule:
    """Build a fair season at once, for a search to start from.

    Args:
        instance: The league.
        seed: Another seed may seat the teams differently.

    Returns:
        A valid schedule.

    Raises:
        InputError: No season keeps the rules.

    Example:
        >>> import ttpbench as ttp
        >>> nl8 = ttp.load("NL8")
        >>> ttp.check(nl8, ttp.construct(nl8, seed=1)).valid
        True
    """
    require_known_rules(instance, "construct")
    require_whole("the seed", seed, least=0)
    if not (schedule := _circle_season(instance, seed)):
        raise InputError(f"no season of {instance.n} teams keeps these rules: {instance.rules}")
    return schedule.of(instance)


def ensure_schedule(run: Run, seed: int) -> bool:
    """Construct one if the run has none, and say whether there can be any."""
    if run.schedule is None and (schedule := _circle_season(run.instance, seed)):
        run.offer(schedule)
    run.infeasible = run.schedule is None
    return not run.infeasible


def _circle_season(instance: Instance, seed: int) -> Schedule | None:
    """None only if no season keeps the rules."""
    layouts = sorted(_valid_layouts(instance), key=lambda layout: legs_of(layout).sum())
    if not layouts:
        return None
    generator = np.random.default_rng(seed)
    seatings = _seatings(short_tour(instance.ticks, generator), generator)
    seated = instance.ticks[seatings[:, :, None], seatings[:, None, :]].reshape(len(seatings), -1)
    legs = np.array([legs_of(layout).ravel() for layout in layouts[:_LAYOUTS_TRIED]])
    distances = np.einsum("sc,lc->sl", seated, legs)
    best, layout = np.unravel_index(distances.argmin(), distances.shape)
    return Schedule(with_teams(layouts[layout], seatings[best]))


def with_teams(layout: Array, team_in_seat: Array) -> Array:
    opponents = np.empty_like(layout)
    opponents[team_in_seat] = np.sign(layout) * (team_in_seat[abs(layout) - 1] + 1)
    return opponents


@lru_cache(maxsize=4)
def promising_layouts(n: int, rules: Rules) -> list[Array]:
    """Those with the fewest legs first. They may have a few faults, for annealing to mend.

    In a mirrored season, long trips always break the streak limit where the halves join.
    """
    limit, layouts = min(rules.max_streak, n - 1), []
    for block in range(max(1, limit + 1 - _LONGEST_BLOCKS_TRIED), limit + 1):
        for offset, shift in product(range(min(block, 4)), _shifts(rules)):
            seasons = [_doubled(half, shift) for half in _first_halves(n, block, offset)]
            turns = range(0, n - 1, 1 + n // 12) if rules.mirrored else (0,)
            turned = [np.roll(season, turn, axis=1) for season in seasons for turn in turns]
            layouts += sorted(turned, key=partial(_faults, rules))[:_LAYOUTS_OF_A_KIND]
    price = _LEGS_FOR_A_MIRRORED_FAULT if rules.mirrored else _LEGS_FOR_A_FAULT
    layouts.sort(key=lambda layout: legs_of(layout).sum() + price * _faults(rules, layout))
    return layouts[:_LAYOUTS_TRIED]


def _shifts(rules: Rules) -> tuple[int, ...]:
    """By which the second half may be turned."""
    return (0,) if rules.mirrored else (2, 1, 3, -1, -2, 0)


def _faults(rules: Rules, season: Array) -> int:
    """Games past the streak limit, and repeats."""
    lead, limit = np.pad(np.cumsum(np.sign(season), axis=1), ((0, 0), (1, 0))), rules.max_streak
    streaks = np.count_nonzero(abs(lead[:, limit + 1 :] - lead[:, : -limit - 1]) > limit)
    return int(streaks + rules.no_repeat * np.count_nonzero(season[:, 1:] == -season[:, :-1]))


def _seatings(tour: Array, generator: np.random.Generator) -> Array:
    """Any team in the middle, and the rest round the circle from any point, either way."""
    n = len(tour)
    choices = np.array(list(product(range(n), range(n - 1), (1, -1))))
    middle, turn, way = generator.permutation(choices)[: _CELLS_FOR_SEATINGS // n**2].T[:, :, None]
    circle = middle + 1 + (turn + way * np.arange(n - 1)) % (n - 1)
    return np.asarray(tour[np.hstack([circle, middle]) % n])


def _valid_layouts(instance: Instance) -> Iterator[Array]:
    """Seasons between seats, as signed opponents."""
    n, limit = instance.n, streak_limit(instance)
    if n == 4:
        yield from filter(partial(_keeps_rules, instance), _all_doubled_seasons_of_four())
        return
    for block in {*range(max(1, limit + 1 - _LONGEST_BLOCKS_TRIED), limit + 1), 1}:
        for offset, shift in product(range(min(block, 4)), _shifts(instance.rules)):
            seasons = (_doubled(half, shift) for half in _first_halves(n, block, offset))
            valid = next((season for season in seasons if _keeps_rules(instance, season)), None)
            if valid is not None:
                yield valid


def _first_halves(n: int, block: int, offset: int) -> Iterator[Array]:
    """They differ in the games of the middle seat, which must fit the others' streaks."""
    circle = n - 1
    seats, rounds = np.arange(circle)[:, None], np.arange(circle)
    ahead = (rounds - 2 * seats) % circle
    nearer = np.minimum(ahead, circle - ahead)
    sides = np.where(((nearer + offset) // block + (ahead != nearer)) % 2, 1, -1)
    half = np.vstack([sides * ((rounds - seats) % circle + 1), np.zeros(circle, int)])
    guests = rounds * (n // 2) % circle  # the seat that would meet itself
    for phase, flipped in product(range(2 * min(block, 4)), (0, 3, 1, 2)):
        odd_block = ((rounds + phase) // block + (rounds >= circle - flipped)) % 2
        hosts_middle = np.where(odd_block, 1, -1)
        half[circle], half[guests, rounds] = hosts_middle * (guests + 1), -hosts_middle * n
        yield half


def _doubled(half: Array, shift: int) -> Array:
    return np.hstack([half, -np.roll(half, shift, axis=1)])


def _all_doubled_seasons_of_four() -> Iterator[Array]:
    """Among them is every mirrored season, up to the seating."""
    pairings = np.array([[2, 3, 4], [1, 4, 3], [4, 1, 2], [3, 2, 1]])
    teams, games = np.arange(1, 5)[:, None], np.array([[0, 2, 4], [0, 3, 5], [1, 2, 5], [1, 3, 4]])
    for sides, order in product(product((1, -1), repeat=6), permutations(range(3))):
        half = pairings * np.array(sides)[games] * np.sign(pairings - teams)
        yield np.hstack([half, -half[:, order]])


def _keeps_rules(instance: Instance, season: Array) -> bool:
    half = instance.n - 1
    mirrors = not instance.rules.mirrored or bool((season[:, half:] == -season[:, :half]).all())
    return mirrors and not _faults(instance.rules, season)


def legs_of(season: Array) -> Array:
    """How often the season's teams go from each seat to each other."""
    n = len(season)
    homes = np.arange(n)[:, None]
    venues = np.hstack([homes, np.where(season > 0, homes, -season - 1), homes])
    counts = np.bincount((venues[:, :-1] * n + venues[:, 1:]).ravel(), minlength=n * n)
    return counts.reshape(n, n) * (1 - np.eye(n, dtype=int))


def short_tour(ticks: Array, generator: np.random.Generator) -> Array:
    """A travelling-salesman tour, by iterated 2-opt."""
    both_ways, n = ticks + ticks.T, len(ticks)

    def length(tour: Array) -> int:
        return int(both_ways[tour, np.roll(tour, 1)].sum())

    best = _untangled(both_ways, generator.permutation(n))
    for _ in range(min(_KICKS, 5 * n)):
        a, b, c, d = np.split(best, np.sort(generator.choice(np.arange(1, n), 3, replace=False)))
        best = min(_untangled(both_ways, np.concatenate([a, c, b, d])), best, key=length)
    return np.asarray(best)


def _untangled(distances: Array, tour: Array) -> Array:
    while True:
        following = np.roll(tour, -1)
        legs = distances[tour, following]
        crossed = distances[tour][:, tour] + distances[following][:, following]
        changes = crossed - legs - legs[:, None]
        first, last = divmod(int(np.triu(changes, 2).argmin()), len(tour))
        if last < first + 2 or changes[first, last] >= 0:
            return tour
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1]
