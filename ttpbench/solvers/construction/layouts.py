"""*Layouts*, or seasons between seats, by the circle method. They hold signed opponents.

All seats but the *middle* one are round a circle, and each meets the others in their order on it.
The host changes every few places, so a trip visits neighbours on the circle. The second half
repeats the first with the venues swapped, starting from another round.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import permutations, product

import numpy as np

from ttpbench.model import Array, Instance, Rules, streak_limit

LAYOUTS_TRIED = 12
_LAYOUTS_OF_A_KIND = 3
_LEGS_FOR_A_FAULT = 3
_LEGS_FOR_A_MIRRORED_FAULT = 0.5
_LONGEST_BLOCKS_TRIED = 3


def valid_layouts(instance: Instance) -> Iterator[Array]:
    """Yield layouts that keep the rules. There are some if any season keeps them."""
    n = instance.n
    limit = streak_limit(instance)
    if n == 4:
        yield from filter(partial(_keeps_rules, instance), _all_doubled_seasons_of_four())
        return
    for block in {*range(max(1, limit + 1 - _LONGEST_BLOCKS_TRIED), limit + 1), 1}:
        for offset, shift in product(range(min(block, 4)), _shifts(instance.rules)):
            seasons = (_doubled(half, shift) for half in _sliding_halves(n, block, offset))
            valid = next((season for season in seasons if _keeps_rules(instance, season)), None)
            if valid is not None:
                yield valid


@lru_cache(maxsize=4)
def sliding_layouts(n: int, rules: Rules) -> list[Array]:
    """List layouts in which each seat counts off its trips from its own place, the best first.

    They may have a few faults, for annealing to mend. In a mirrored season, long trips break the
    streak limit where the halves join, unless the layout is *seamless*.
    """
    limit = min(rules.max_streak, n - 1)
    turns = range(0, n - 1, 1 + n // 12) if rules.mirrored else (0,)
    layouts = []
    for block in range(max(1, limit + 1 - _LONGEST_BLOCKS_TRIED), limit + 1):
        kinds = list(product(range(min(block, 4)), _shifts(rules), [False]))
        if rules.mirrored:  # with the offset that makes a pair of the two farthest seats
            kinds.append(((1 - n // 2) % block, 0, True))
        for offset, shift, seamless in kinds:
            # Whole blocks on both sides of a seat leave no room for the middle seat's game.
            split = offset == block - 1 > 0 and (seamless or not rules.mirrored)
            halves = _sliding_halves(n, block, offset, split, seamless)
            seasons = [_doubled(half, shift) for half in halves]
            turned = [np.roll(season, turn, axis=1) for season in seasons for turn in turns]
            layouts += sorted(turned, key=partial(_faults, rules))[:_LAYOUTS_OF_A_KIND]
    return sorted(layouts, key=partial(_price, rules))[:LAYOUTS_TRIED]


@lru_cache(maxsize=4)
def grouped_layouts(n: int, rules: Rules) -> list[Array]:
    """List layouts in which all seats make the same trips, each to one group of neighbours."""
    groupings = _groupings(n - 1, min(rules.max_streak, n - 1))
    layouts = []
    for sizes in groupings:
        shifts = (2, 3) if len(sizes) % 2 and not rules.mirrored else (0,)
        seasons = [_doubled(half, shift) for half, shift in product(_grouped_halves(sizes), shifts)]
        turned = [np.roll(season, turn, axis=1) for season in seasons for turn in range(n - 1)]
        layouts += sorted(turned, key=partial(_price, rules))[: LAYOUTS_TRIED // len(groupings)]
    return sorted(layouts, key=partial(_price, rules))


def two_circles(n: int) -> Array:
    """Lay out a mirrored season of two circles, which meet each other afterwards.

    Its streaks are long. But partial swaps can reshape it, which is not so of every single circle.
    """
    size = n // 2
    seats = np.arange(size)[:, None]
    circle = size - 1 + size % 2
    within = abs(_half(np.ones((circle, circle))))[:size] - 1
    free = within == size  # in an odd circle; the two free seats meet
    steps = np.arange(size % 2, size)
    first = [np.where(free, seats + size, within), (seats + steps) % size + size]
    second = [np.where(free, seats, within + size), (seats - steps) % size]
    opponents = np.block([first, second])
    return _doubled((opponents + 1) * np.sign(opponents - np.arange(n)[:, None]), 0)


def _sliding_halves(
    n: int, block: int, offset: int, split: bool = False, seamless: bool = False
) -> Iterator[Array]:
    """Yield first halves that differ in the middle seat's games, which must fit the streaks.

    If `split`, next-door seats swap their venues, which cuts the cheapest trip in two. If
    `seamless`, a seat does not change sides at the far side of the circle. It then goes round once
    with each side, and its streaks run on into a mirrored second half.
    """
    circle = n - 1
    seats, rounds, others = _meetings(circle)
    ahead = (others - seats) % circle
    nearer = np.minimum(ahead, circle - ahead)
    behind = (others < seats) ^ (rounds < seats) if seamless else ahead != nearer
    hosts = ((nearer + offset) // block + behind + split * (nearer == 1)) % 2
    for phase, flipped in product(range(2 * min(block, 4)), (0, 3, 1, 2)):
        odd_block = ((rounds + phase) // block + (rounds >= circle - flipped)) % 2
        yield _half(np.where(ahead, hosts, 1 - odd_block))


def _groupings(seats: int, limit: int) -> list[tuple[int, ...]]:
    """List sizes for the fewest groups. The empty places go to the last few, or to one."""
    groups = -(-seats // limit)
    empty = groups * limit - seats
    shared = tuple(map(len, np.array_split(range(seats), groups)))
    return sorted({shared, (*[limit] * (groups - 1), limit - empty)})


def _grouped_halves(sizes: tuple[int, ...]) -> Iterator[Array]:
    """Yield first halves in which a seat hosts every other group, and visits the rest.

    It comes to its own group from a trip, and must host there first and travel last. That is one
    change of side more. So with an even number of groups a seat goes round the circle once with
    each side, and its streaks run on into a mirrored second half.
    """
    group = np.repeat(range(len(sizes)), sizes)
    seats, rounds, others = _meetings(len(group))
    hosts = (group[seats] + group[others] + (others < seats)) % 2
    lap_before = (rounds < seats) & (len(sizes) % 2 == 0)
    first = np.diff(group, prepend=-1)[seats] != 0
    last = np.diff(group, append=-1)[seats] != 0
    for if_free in (0, 1, rounds % 2, 1 - rounds % 2):
        hosts_middle = np.where(first == last, if_free, first)
        yield _half(np.where(others == seats, hosts_middle, hosts) ^ lap_before)


def _meetings(circle: int) -> tuple[Array, Array, Array]:
    """Seats, rounds, and whom each meets in each. One that would meet itself meets the middle."""
    seats = np.arange(circle)[:, None]
    rounds = np.arange(circle)
    return seats, rounds, (rounds - seats) % circle


def _half(hosts: Array) -> Array:
    """Lay out a first half, given whether each [seat on the circle] hosts in each [round]."""
    circle = len(hosts)
    sides = np.where(hosts, 1, -1)
    seats, rounds, others = _meetings(circle)
    guests = (others == seats).argmax(axis=0)
    on_circle = sides * (np.where(others == seats, circle, others) + 1)
    return np.vstack([on_circle, -sides[guests, rounds] * (guests + 1)])


def _shifts(rules: Rules) -> tuple[int, ...]:
    """The numbers of rounds by which the second half may be turned."""
    return (0,) if rules.mirrored else (2, 1, 3, -1, -2, 0)


def _doubled(half: Array, shift: int) -> Array:
    return np.hstack([half, -np.roll(half, shift, axis=1)])


def _all_doubled_seasons_of_four() -> Iterator[Array]:
    """Yield seasons of four seats, among which is every mirrored one, up to the seating."""
    pairings = np.array([[2, 3, 4], [1, 4, 3], [4, 1, 2], [3, 2, 1]])
    teams = np.arange(1, 5)[:, None]
    games = np.array([[0, 2, 4], [0, 3, 5], [1, 2, 5], [1, 3, 4]])
    for sides, order in product(product((1, -1), repeat=6), permutations(range(3))):
        half = pairings * np.array(sides)[games] * np.sign(pairings - teams)
        yield np.hstack([half, -half[:, order]])


def _keeps_rules(instance: Instance, season: Array) -> bool:
    half = instance.n - 1
    mirrors = not instance.rules.mirrored or bool((season[:, half:] == -season[:, :half]).all())
    return mirrors and not _faults(instance.rules, season)


def _faults(rules: Rules, season: Array) -> int:
    """Count the games past the streak limit, and the repeats."""
    lead = np.pad(np.cumsum(np.sign(season), axis=1), ((0, 0), (1, 0)))
    limit = min(rules.max_streak, len(season) - 1)
    streaks = np.count_nonzero(abs(lead[:, limit + 1 :] - lead[:, : -limit - 1]) > limit)
    return int(streaks + rules.no_repeat * np.count_nonzero(season[:, 1:] == -season[:, :-1]))


def _price(rules: Rules, layout: Array) -> float:
    """Rate a layout by its legs, with those that mending will add. A long leg counts for more."""
    for_a_fault = _LEGS_FOR_A_MIRRORED_FAULT if rules.mirrored else _LEGS_FOR_A_FAULT
    legs = legs_of(layout) * _typical_lengths(len(layout))
    return float(legs.sum() + for_a_fault * _faults(rules, layout))


@lru_cache(maxsize=4)
def _typical_lengths(n: int) -> Array:
    apart = abs(np.subtract.outer(range(n - 1), range(n - 1)))
    lengths = 0.5 + 2 * np.minimum(apart, n - 1 - apart) / (n - 1)  # about 1 on average
    return np.pad(lengths, (0, 1), constant_values=1)


def legs_of(season: Array) -> Array:
    """How often the season's teams go from each seat to each other, if they go home on a bye."""
    n = len(season)
    homes = np.arange(n)[:, None]
    venues = np.hstack([homes, np.where(season < 0, -season - 1, homes), homes])
    counts = np.bincount((venues[:, :-1] * n + venues[:, 1:]).ravel(), minlength=n * n)
    return counts.reshape(n, n) * (1 - np.eye(n, dtype=int))


def with_teams(layout: Array, team_in_seat: Array) -> Array:
    """Turn a layout into a season, by putting a team in each seat."""
    opponents = np.empty_like(layout)
    opponents[team_in_seat] = np.sign(layout) * (team_in_seat[abs(layout) - 1] + 1)
    return opponents
