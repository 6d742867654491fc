"""The referee. It is written for plainness, and shares no code with any solver."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from numpy.typing import ArrayLike

from ttpbench.model.conditions import Condition
from ttpbench.model.instance import (
    Instance,
    conditions_of,
    has_byes,
    in_user_unit,
    require_instance,
)
from ttpbench.model.result import Result
from ttpbench.model.rules import BENCHMARK_RULES, LEAGUE_RULES, least_gap
from ttpbench.model.schedule import Schedule, as_schedule, stops_of

CHECKED_RULES = BENCHMARK_RULES | LEAGUE_RULES

# What a rule's test yields: the rule, the round counted from 1 (if there is one), and the deed.
_Violations = Iterator[tuple[str, int | None, str]]


@dataclass(frozen=True)
class Violation:
    """One broken rule: `pairing`, `round-robin`, `streak`, `repeat`, `mirror` or a key of `Rules`.

    Rounds are counted from 1. A game that is never played has no round.
    """

    rule: str
    team: str
    round: int | None
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    """What `check` returns. It counts as true if the schedule is valid.

    Attributes:
        distance: The total travel. None if a team has too few games or too many, or two at once.
        team_distances: Each team's part of it.
        violations: Causes first, each with a `rule`, `team`, `round` and `message`.
        valid: Whether there is none.

    Example:
        >>> import ttpbench as ttp
        >>> nl4 = ttp.load("NL4")
        >>> verdict = ttp.check(nl4.with_rules(max_streak=2), ttp.solve(nl4))
        >>> verdict.valid, verdict.distance, verdict.violations[0].rule
        (False, 8276, 'streak')
    """

    distance: float | None
    team_distances: tuple[float, ...] | None
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid


def check(instance: Instance, schedule: Schedule | Result | ArrayLike) -> Verdict:
    """Add up a schedule's travel, and name each rule that it breaks by team and round.

    Args:
        instance: The league, with its rules.
        schedule: A `Schedule`, its signed matrix, or a `Result`.

    Returns:
        A `Verdict`.

    Example:
        >>> import ttpbench as ttp
        >>> nl4 = ttp.load("NL4")
        >>> verdict = ttp.check(nl4, ttp.solve(nl4))
        >>> verdict.valid, verdict.distance
        (True, 8276)
    """
    require_instance(instance)
    schedule = as_schedule(schedule).of(instance)
    rows = schedule.opponents.tolist()

    names, rules = instance.teams, instance.rules
    games, violations, byes = _games_by_round(schedule), [], has_byes(instance)
    for team, rounds in enumerate(games):
        row = [entries[0] if len(entries) == 1 else 0 for entries in rounds]
        found = [
            *_pairing_violations(team, games, names, byes),
            *_round_robin_violations(team, rounds, names),
            *_long_streaks(row, rules.max_streak, byes and not schedule.clashes),
            *_early_rematches(row, least_gap(rules), names),
            *(_mirror_violations(row, names, byes) if rules.mirrored else ()),
            *(_phase_violations(row, names) if rules.phased else ()),
        ]
        violations += [
            Violation(rule, names[team], round_, f"{names[team]} {deed}")
            for rule, round_, deed in found
        ]

    for condition in conditions_of(instance):
        violations += _breaches(condition, games, names)

    def rank(violation: Violation) -> tuple[bool, ...]:
        """Causes before their consequences: a double booking comes before the gap that it left."""
        booked = games[names.index(violation.team)][(violation.round or 1) - 1]
        if violation.rule == "pairing":
            return False, len(booked) < 2, not booked
        return True, violation.rule != "round-robin"

    violations.sort(key=rank)
    if schedule.clashes or any(len(row) - row.count(0) != 2 * (len(rows) - 1) for row in rows):
        return Verdict(None, None, tuple(violations))
    ticks = instance.ticks.tolist()
    travel = [_travel(stops_of(instance, team, row), ticks) for team, row in enumerate(rows)]
    parts = tuple(in_user_unit(instance, part) for part in travel)
    return Verdict(in_user_unit(instance, sum(travel)), parts, tuple(violations))


def _games_by_round(schedule: Schedule) -> list[list[list[int]]]:
    """By team and round, all its entries. A valid season has at most one."""
    games = [[[entry] if entry else [] for entry in row] for row in schedule.opponents.tolist()]
    for round_, home, away in schedule.clashes:
        games[home][round_].append(away + 1)
        games[away][round_].append(-home - 1)
    return games


def _travel(stops: list[tuple[int | None, int]], ticks: list[list[int]]) -> int:
    return sum(ticks[start][end] for (_, start), (_, end) in pairwise(stops))


def _deed(entry: int, names: Sequence[str]) -> str:
    return f"{'hosts' if entry > 0 else 'visits'} {names[abs(entry) - 1]}"


def _deeds(entries: list[int], names: Sequence[str]) -> str:
    return " and ".join(_deed(entry, names) for entry in entries) or "has no game"


def _pairing_violations(
    team: int, games: list[list[list[int]]], names: Sequence[str], byes: bool
) -> _Violations:
    for round_, entries in enumerate(games[team], start=1):
        if not (entries or byes):
            yield "pairing", round_, f"has no game in round {round_}"
        if len(entries) > 1:
            yield (
                "pairing",
                round_,
                f"has {len(entries)} games in round {round_}: it {_deeds(entries, names)}",
            )
        for entry in entries:
            answers = games[opponent := abs(entry) - 1][round_ - 1]
            if opponent == team:
                yield "pairing", round_, f"plays itself in round {round_}"
            elif (-(team + 1) if entry > 0 else team + 1) not in answers:
                other_side = f"{names[opponent]} {_deeds(answers, names)}"
                yield (
                    "pairing",
                    round_,
                    f"{_deed(entry, names)} in round {round_}, but {other_side}",
                )


def _round_robin_violations(team: int, games: list[list[int]], names: Sequence[str]) -> _Violations:
    played = defaultdict(list)
    for round_, entries in enumerate(games, start=1):
        for entry in entries:
            played[entry].append(round_)
    for opponent in range(1, len(names) + 1):
        for entry in (opponent, -opponent) if opponent != team + 1 else ():
            if not (rounds := played[entry]):
                yield "round-robin", None, f"never {_deed(entry, names)}"
            for round_ in rounds[1:]:
                again = f"in round {rounds[0]} and again in round {round_}"
                yield "round-robin", round_, f"{_deed(entry, names)} {again}"


def _long_streaks(row: list[int], limit: int, byes: bool) -> _Violations:
    """A bye does not end a streak. Any other gap does, as the missing game might."""
    games = [(round_, entry) for round_, entry in enumerate(row, start=1) if entry or not byes]
    for side, streak in groupby(games, key=lambda game: (game[1] > 0) - (game[1] < 0)):
        rounds = [round_ for round_, _ in streak]
        if side and len(rounds) > limit:
            deed = (
                f"plays {len(rounds)} games in a row {'at home' if side > 0 else 'away'}, "
                f"in rounds {rounds[0]} to {rounds[-1]}; the limit is {limit}"
            )
            yield "streak", rounds[limit], deed


def _rematches(row: list[int]) -> Iterator[tuple[int, int, int]]:
    """The opponent, the round in which they last met, and the round in which they meet again."""
    last_met: dict[int, int] = {}
    for round_, entry in enumerate(row, start=1):
        if entry and abs(entry) in last_met:
            yield abs(entry) - 1, last_met[abs(entry)], round_
        last_met[abs(entry)] = round_


def _early_rematches(row: list[int], gap: int, names: Sequence[str]) -> _Violations:
    for opponent, first, second in _rematches(row):
        if second - first <= gap:
            game = f"{names[opponent]} in rounds {first} and {second}"
            if gap == 1:
                yield "repeat", second, f"repeats its game with {game}"
            else:
                yield "min_gap", second, f"meets {game}, but {gap} rounds must lie between"


def _phase_violations(row: list[int], names: Sequence[str]) -> _Violations:
    half = len(row) // 2
    for opponent, first, second in _rematches(row):
        if (first <= half) == (second <= half):
            which = "first" if first <= half else "second"
            rounds = f"in rounds {first} and {second}, both in the {which} half"
            yield "phased", second, f"meets {names[opponent]} {rounds}"


def _mirror_violations(row: list[int], names: Sequence[str], byes: bool) -> _Violations:
    half = len(row) // 2
    for round_, (first, second) in enumerate(zip(row[:half], row[half:], strict=True), start=1):
        if (byes or (first and second)) and second != -first:
            deed = f"{_deeds([second] if second else [], names)} in round {round_ + half}"
            yield "mirror", round_ + half, f"{deed}, which does not mirror round {round_}"


def _breaches(
    condition: Condition, games: list[list[list[int]]], names: Sequence[str]
) -> Iterator[Violation]:
    for round_, hosts, guests, least, most in condition.quotas:
        # It is told of the side that the rule names.
        side, teams, others = (
            (1, hosts, guests) if len(hosts) <= len(guests) else (-1, guests, hosts)
        )
        counted = [t for t in teams for entry in games[t][round_] if side * entry - 1 in others]
        if not least <= len(counted) <= most:
            culprits = dict.fromkeys(counted or teams)
            deeds = " and ".join(f"{names[t]} {_deeds(games[t][round_], names)}" for t in culprits)
            message = f"{deeds} in round {round_ + 1}, but {condition.text}"
            yield Violation(condition.rule, names[[*culprits][-1]], round_ + 1, message)
