"""The referee. It is written for plainness, and shares no code with any solver."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from numpy.typing import ArrayLike

from ttpbench.model.instance import Instance, in_user_unit, require_instance
from ttpbench.model.result import Result
from ttpbench.model.schedule import Schedule, as_schedule

CHECKED_RULES = frozenset({"max_streak", "no_repeat", "mirrored"})

# What a rule's test yields: the rule, the round counted from 1 (if there is one), and the deed.
_Violations = Iterator[tuple[str, int | None, str]]


@dataclass(frozen=True)
class Violation:
    """One broken rule: `pairing`, `round-robin`, `streak`, `repeat` or `mirror`.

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
        distance: The total travel. None if some team has no game in some round, or several.
        team_distances: Each team's part of it.
        violations: Every broken rule, each with a `rule`, `team`, `round` and `message`.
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
    schedule = as_schedule(schedule)
    rows = schedule.of(instance).opponents.tolist()

    names, rules = instance.teams, instance.rules
    violations = []
    for team, row in enumerate(rows):
        found = [
            *_pairing_violations(team, rows, names),
            *_clashes(team, schedule, names),
            *_round_robin_violations(team, row, names),
            *_long_streaks(row, rules.max_streak),
            *(_repeats(row, names) if rules.no_repeat else ()),
            *(_mirror_violations(row, names) if rules.mirrored else ()),
        ]
        violations += [
            Violation(rule, names[team], round_, f"{names[team]} {deed}")
            for rule, round_, deed in found
        ]

    if schedule.clashes or any(0 in row for row in rows):
        return Verdict(None, None, tuple(violations))
    ticks = instance.ticks.tolist()
    travel = [_travel(team, row, ticks) for team, row in enumerate(rows)]
    parts = tuple(in_user_unit(instance, part) for part in travel)
    return Verdict(in_user_unit(instance, sum(travel)), parts, tuple(violations))


def _travel(team: int, row: list[int], ticks: list[list[int]]) -> int:
    venues = [team, *(team if entry > 0 else -entry - 1 for entry in row), team]
    return sum(ticks[start][end] for start, end in pairwise(venues))


def _deed(entry: int, names: Sequence[str]) -> str:
    if entry == 0:
        return "has no game"
    return f"{'hosts' if entry > 0 else 'visits'} {names[abs(entry) - 1]}"


def _pairing_violations(team: int, rows: list[list[int]], names: Sequence[str]) -> _Violations:
    for round_, entry in enumerate(rows[team], start=1):
        opponent = abs(entry) - 1
        if entry == 0:
            yield "pairing", round_, f"has no game in round {round_}"
        elif opponent == team:
            yield "pairing", round_, f"plays itself in round {round_}"
        elif (answer := rows[opponent][round_ - 1]) != (-(team + 1) if entry > 0 else team + 1):
            other_side = f"{names[opponent]} {_deed(answer, names)}"
            yield "pairing", round_, f"{_deed(entry, names)} in round {round_}, but {other_side}"


def _clashes(team: int, schedule: Schedule, names: Sequence[str]) -> _Violations:
    for round_, home, away in schedule.clashes:
        if team in (home, away) and schedule.opponents[team, round_]:
            game = f"{names[away]} at {names[home]}"
            yield "pairing", round_ + 1, f"has a second game in round {round_ + 1}: {game}"


def _round_robin_violations(team: int, row: list[int], names: Sequence[str]) -> _Violations:
    for opponent in range(1, len(names) + 1):
        for entry in (opponent, -opponent) if opponent != team + 1 else ():
            rounds = [round_ for round_, played in enumerate(row, start=1) if played == entry]
            if not rounds:
                yield "round-robin", None, f"never {_deed(entry, names)}"
            for round_ in rounds[1:]:
                again = f"in round {rounds[0]} and again in round {round_}"
                yield "round-robin", round_, f"{_deed(entry, names)} {again}"


def _long_streaks(row: list[int], limit: int) -> _Violations:
    first = 1
    for side, games in groupby(row, key=lambda entry: (entry > 0) - (entry < 0)):
        length = len(list(games))
        if side and length > limit:
            deed = (
                f"plays {length} games in a row {'at home' if side > 0 else 'away'}, "
                f"in rounds {first} to {first + length - 1}; the limit is {limit}"
            )
            yield "streak", first + limit, deed
        first += length


def _repeats(row: list[int], names: Sequence[str]) -> _Violations:
    for round_, (before, entry) in enumerate(pairwise(row), start=2):
        if entry and abs(before) == abs(entry):
            rounds = f"in rounds {round_ - 1} and {round_}"
            yield "repeat", round_, f"repeats its game with {names[abs(entry) - 1]} {rounds}"


def _mirror_violations(row: list[int], names: Sequence[str]) -> _Violations:
    half = len(row) // 2
    for round_, (first, second) in enumerate(zip(row[:half], row[half:], strict=True), start=1):
        if second != -first:
            deed = f"{_deed(second, names)} in round {round_ + half}"
            yield "mirror", round_ + half, f"{deed}, which does not mirror round {round_}"
