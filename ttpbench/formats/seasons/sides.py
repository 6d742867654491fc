"""Which columns of a list of games hold the teams, and which team is at home."""

from collections import Counter
from itertools import combinations

from ttpbench.formats.tables.cells import Names, folded
from ttpbench.formats.tables.columns import Column, Table, headed
from ttpbench.model import warn

Games = list[tuple[int, int]]  # each a host and a guest

HOME = "home(team)?|hosts?|heim.*|local|mandante|domicile|casa|thuis|hemma.*|hjemme.*|h"
AWAY = "away(team)?|guests?|visit.*|road|gast.*|ausw.rts|ext.rieur|fuera|uit|bort[ae].*"
YES = {"true", "yes", "y", "1"}

_MOST_CLUB_COLUMNS = 8
_OPPONENT = "opp.*|against|gegner"
_TEAM = f"team[12]?|club|{_OPPONENT}"
_WHERE = "home|h|ha|venue|where|side|site|location|ground"
_PLAIN_WORDS = {"team", "no", "number", "id"}
_VERSUS = {"-", "x", "v", "v.", "vs", "vs."}
_AT = {"@", "at"}
_IS_HOME = dict.fromkeys(["h", "home", "heim"], True) | dict.fromkeys(["a", "away"], False)
_IS_TRUE = dict.fromkeys(YES, True) | dict.fromkeys(["false", "no", "n", "0"], False)


class Sides:
    """The teams' columns in a table. `clubs` are those that hold teams, by name or by number."""

    def __init__(self, table: Table, names: Names, clubs: list[Column], by_name: bool) -> None:
        self.table = table
        self.names = names
        self.clubs = clubs
        # Numbers under "Home goals" are no teams.
        plain = [column for column in table.columns if len(set(column.words) - _PLAIN_WORDS) == 1]
        among = clubs if by_name else plain
        self.hosts = self._only("home", HOME, among)
        self.guests = self._only("away", f"{AWAY}|a" if headed(among, "h") else AWAY, among)
        self._pair = self.hosts + self.guests
        if len(self._pair) < 2:
            self._pair = self._only("team", "", []) + self._only("opponent", "", [])
        self.are_headed = len(set(self._pair)) == 2

    def pair(self) -> list[Column]:
        """The two columns of teams: those headed so, or else those that make a round robin."""
        if not self.are_headed:
            if len(self.clubs) > _MOST_CLUB_COLUMNS:
                raise self.table.unclear("many columns hold teams", "home", "away")
            merits = {pair: self._merit(pair) for pair in combinations(self.clubs, 2)}
            best = [pair for pair, merit in merits.items() if merit == max(merits.values())]
            if len(best) > 1 or self.hosts == self.guests != []:
                raise self.table.unclear("several columns could hold the teams", "home", "away")
            self._pair = list(best[0])
        return self._pair

    def others(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.clubs + self._pair]

    def games(self) -> Games:
        first, second = self._pair
        teams = self.names.teams_in(first.cells + second.cells)
        pairs = list(zip(teams[: len(first.cells)], teams[len(first.cells) :], strict=True))
        hosting = zip(pairs, self._first_hosts(pairs), strict=True)
        return [(one, other) if at_home else (other, one) for (one, other), at_home in hosting]

    def _only(self, role: str, word: str, among: list[Column]) -> list[Column]:
        found = self.table.find(role, word, among)
        if (
            len(found) > 1
            and len(found[0].words) == len(found[1].words)
            and self._meetings(*found[:2])
        ):
            raise self.table.unclear(f"two columns are headed as {role}", "home", "away")
        return found[:1]

    def _meetings(self, one: Column, other: Column) -> int:
        """How many of a double round robin's games two columns hold."""
        rows = zip(one.cells, other.cells, strict=True)
        met = Counter(
            frozenset(folded(c.text) for c in row) for row in rows if row[0] != one.heading
        )
        return sum(min(times, 2) for teams, times in met.items() if len(teams) == 2)

    def _merit(self, pair: tuple[Column, Column]) -> tuple[int, int]:
        return self._meetings(*pair), len(headed(pair, f"{HOME}|{AWAY}|{_TEAM}"))

    def _first_hosts(self, pairs: Games) -> list[bool]:
        """For each game, whether the team in the first column is at home. It is never guessed."""
        first, second = self._pair
        for side in (self.hosts + self.guests)[:1]:
            teams = self.names.teams_in(side.cells)
            for cell, team, pair in zip(side.cells, teams, pairs, strict=True):
                if team not in pair:
                    raise cell.is_not("one of this game's teams")
            own = int(not self.hosts)
            return [team == pair[own] for team, pair in zip(teams, pairs, strict=True)]
        unheaded = not (first.heading.text or second.heading.text)
        if (unheaded or self.are_headed or headed(self._pair, _TEAM)) and (flags := self._flags()):
            is_turned = first in self.table.find("opponent", _OPPONENT, [first])
            return [flag != is_turned for flag in flags]
        for column in self.others():
            marks = [folded(cell.plain) for cell in column.cells]
            is_between = first.heading.column <= column.heading.column <= second.heading.column
            says_at = _AT & set(marks) and set(marks) <= _AT | _VERSUS | {""}
            if is_between and (says_at or (unheaded and set(marks) <= _VERSUS)):
                return [mark not in _AT for mark in marks]
        if "".join(first.words).startswith("team1") and "".join(second.words).startswith("team2"):
            warn(f"no heading says who is at home, so {first.heading.text!r} was taken as the host")
            return [True] * len(pairs)
        raise self.table.unclear("nothing says who is at home", "home", "away")

    def _flags(self) -> list[bool]:
        """Read a column that says whether a team is at home, such as H and A, if there is one."""
        untitled = [column for column in self.others() if not column.heading.text]
        for column in self.table.find("at_home", _WHERE, self.others()) + untitled:
            is_stated = column is self.table.stated.get("at_home")
            meaning = _IS_HOME | (_IS_TRUE if is_stated or "home" in column.words else {})
            flags = [meaning.get(folded(cell.text)) for cell in column.cells]
            if is_stated or ({True, False} <= set(flags) and 4 * flags.count(None) < len(flags)):
                if None in flags:
                    raise column.cells[flags.index(None)].is_not("home or away")
                return list(map(bool, flags))
        return []
