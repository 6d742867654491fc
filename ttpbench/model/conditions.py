"""The rules that say which games may be played when, as the solvers read them.

Each kind of rule reads its value, and states it as *conditions*: a sentence each, with the *quotas*
that it means. Local search and the search for a clash know only of quotas.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ttpbench.model.errors import InputError, joined, require_whole, suggestion
from ttpbench.model.tournament import MOST_ROUNDS


class Quota(NamedTuple):
    """The least and the most games that these hosts play against these guests, in these rounds.

    The games of all the rounds are added up, and by default none may be played.
    Teams and rounds count from 0.
    """

    rounds: Sequence[int]
    hosts: Sequence[int]
    guests: Sequence[int]
    least: int = 0
    most: int = 0


class Condition(NamedTuple):
    """One demand of a rule: the rule's key, a sentence for the user, and what it means."""

    rule: str
    text: str
    quotas: list[Quota]


@dataclass(frozen=True)
class Terms:
    """Reads teams and rounds in a rule's value. Without a league, it checks only their form."""

    teams: Sequence[str] = ()
    rounds: int = MOST_ROUNDS
    dates: Sequence[str] = ()

    @property
    def everyone(self) -> range:
        return range(len(self.teams))

    def team(self, given: Any) -> str | int:
        """Read a team, and give its name if the league is known. A name wins over a number."""
        if isinstance(given, bool) or not isinstance(given, str | Integral):
            raise InputError(f"a team is a name or a number, not {given!r:.60}")
        if not self.teams:
            return str(given) if isinstance(given, str) else int(given)
        text = str(given).strip()
        words = text.casefold().split()
        alike = [name for name in self.teams if name.casefold().split() == words]
        numbered = {str(number): name for number, name in enumerate(self.teams, start=1)}
        if name := text if text in alike else alike[0] if len(alike) == 1 else numbered.get(text):
            return name
        raise InputError(f"there is no team {given!r:.60}.{suggestion(text[:80], self.teams)}")

    def round(self, given: Any) -> int:
        require_whole("a round", given, least=1, most=self.rounds)
        return int(given)

    def some_rounds(self, given: Any) -> list[int]:
        return sorted(set(map(self.round, listed(given))))

    def round_or_date(self, given: Any) -> int | str:
        """Read a round, or a round's date. A date stays one, as the rounds' dates may change."""
        if not isinstance(given, str | date | np.datetime64):
            return self.round(given)
        try:
            day = read_date(given)
        except InputError as error:
            raise InputError(f"a round must be a whole number or its date; {error}") from None
        if self.teams and not self.dates:
            raise InputError(f"{day} needs the rule `dates`, with one date for each round")
        if self.teams and day not in self.dates:
            wanted = date.fromisoformat(day)
            nearest = min(self.dates, key=lambda other: abs(date.fromisoformat(other) - wanted))
            raise InputError(f"no round is played on {day}; the nearest is on {nearest}")
        return day

    def named_rounds(self, times: Sequence[int | str]) -> Iterator[tuple[int, str]]:
        """Yield each of these rounds or dates as a round from 1, and in words."""
        for time in times:
            round_ = self.dates.index(time) + 1 if isinstance(time, str) else time
            yield round_, f"in round {round_}" + (f" ({time})" if isinstance(time, str) else "")


def listed(given: Any) -> list[Any]:
    """Make a list of a collection, or of a single thing."""
    is_array = getattr(given, "ndim", 0) > 0  # of NumPy or pandas
    several = is_array or isinstance(given, list | tuple | set | frozenset | range)
    return list(given) if several else [given]


def read_date(given: Any) -> str:
    """Read a date, of Python, NumPy or pandas or as text, into text like 2027-03-06."""
    with suppress(ValueError, TypeError):
        day = given.astype("datetime64[D]").item() if isinstance(given, np.datetime64) else given
        return date.fromisoformat(f"{day:%Y-%m-%d}" if isinstance(day, date) else day).isoformat()
    raise InputError(f"{given!r:.60} is not a date such as 2027-03-06")


def _read_rounds_by_team(given: Any, terms: Terms) -> dict[Any, list[int | str]]:
    if not isinstance(given, Mapping):
        raise InputError(f"give each team's rounds, as in {{Oslo: [1, 2]}}, not {given!r:.60}")
    merged: dict[Any, list[int | str]] = {}
    for team, rounds in given.items():
        name = terms.team(team)
        times = {*merged.get(name, ()), *map(terms.round_or_date, listed(rounds))}
        merged[name] = sorted(times, key=lambda time: (isinstance(time, str), time))
    return {name: rounds for name, rounds in merged.items() if rounds}


def _read_groups(given: Any, terms: Terms) -> list[list[Any]]:
    groups = [[terms.team(team) for team in listed(group)] for group in listed(given)]
    for group in groups:
        if not 1 < len(group) == len(set(group)):
            raise InputError(f"give groups of different teams, as in [[Oslo, Lyn]], not {group}")
    return groups


def _read_games(given: Any, terms: Terms) -> list[dict[str, Any]]:
    games = []
    for game in listed(given):
        if not isinstance(game, Mapping) or game.keys() != {"round", "home", "away"}:
            raise InputError(f"a game is {{round: 1, home: Bergen, away: Oslo}}, not {game!r:.80}")
        home = terms.team(game["home"])
        away = terms.team(game["away"])
        if home == away:
            raise InputError(f"{home} cannot play itself")
        games.append({"round": terms.round(game["round"]), "home": home, "away": away})
    return games


_Stated = Iterator[tuple[str, list[Quota]]]


def _closed_venues(closed: dict[str, list[int | str]], terms: Terms) -> _Stated:
    for team, times in closed.items():
        for round_, when in terms.named_rounds(times):
            quota = Quota([round_ - 1], [terms.teams.index(team)], terms.everyone)
            yield f"{team}'s venue is closed {when}", [quota]


def _grounded_teams(grounded: dict[str, list[int | str]], terms: Terms) -> _Stated:
    for team, times in grounded.items():
        for round_, when in terms.named_rounds(times):
            quota = Quota([round_ - 1], terms.everyone, [terms.teams.index(team)])
            yield f"{team} cannot play away {when}", [quota]


def _shared_venues(groups: list[list[str]], terms: Terms) -> _Stated:
    for group in groups:
        hosts = list(map(terms.teams.index, group))
        quotas = [Quota([round_], hosts, terms.everyone, most=1) for round_ in range(terms.rounds)]
        yield f"{joined(group)} share a venue", quotas


def _games_played(times: int, verb: str) -> Callable[[Any, Terms], _Stated]:
    def state(games: list[dict[str, Any]], terms: Terms) -> _Stated:
        for game in games:
            host, guest = ([terms.teams.index(game[side])] for side in ("home", "away"))
            quota = Quota([game["round"] - 1], host, guest, times, times)
            yield f"{game['home']} {verb} {game['away']} in round {game['round']}", [quota]

    return state


class Kind(NamedTuple):
    """A kind of rule. `read` checks what the user gave, and `state` yields its conditions."""

    read: Callable[[Any, Terms], Any]  # into plain lists and dicts, as JSON would give them back
    state: Callable[[Any, Terms], _Stated]


KINDS = {
    "no_home": Kind(_read_rounds_by_team, _closed_venues),
    "no_away": Kind(_read_rounds_by_team, _grounded_teams),
    "shared_venue": Kind(_read_groups, _shared_venues),
    "fixed": Kind(_read_games, _games_played(1, "must host")),
    "forbidden": Kind(_read_games, _games_played(0, "may not host")),
}
