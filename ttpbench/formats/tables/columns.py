"""The one rule for lists of games and of places: each column has a role, or the list is refused.

A role goes to the column that the user names, or else by the columns' headings and cells.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from ttpbench.formats.tables.cells import folded
from ttpbench.formats.tables.grid import Cell, Roles, Row, filled, under
from ttpbench.model import InputError

GAME_ROLES = "home", "away", "round", "date", "half", "team", "opponent", "at_home"
PLACE_ROLES = "name", "latitude", "longitude"

_MOST_TITLE_ROWS = 20
_MOST_SHOWN = 20


def parse_columns(text: str) -> dict[str, str]:
    """Read `home=Gastgeber,away=3`, as `--columns` takes it, into what `columns=` takes."""
    stray, *parts = re.split(r"(?:^|,)\s*(\w+)\s*=", text.strip())
    if stray or len(set(parts[::2])) < len(parts[::2]):
        raise InputError(f"columns are named once each, as in home=Host,away=3, not {text!r:.60}")
    return {role: name.strip(" \"'") for role, name in zip(parts[::2], parts[1::2], strict=True)}


def roles_among(columns: Roles | None, roles: Sequence[str]) -> Roles:
    """Keep the roles of one kind of list, since a league and its season share `--columns`."""
    known = GAME_ROLES + PLACE_ROLES
    if not isinstance(columns := columns or {}, Mapping) or not set(columns) <= set(known):
        raise InputError(f"the roles of columns are {', '.join(known)}, not {columns!r:.80}")
    return {role: name for role, name in columns.items() if role in roles}


@dataclass(eq=False)
class Column:
    heading: Cell  # empty if there is none
    cells: Row

    @cached_property
    def words(self) -> list[str]:
        """The heading's words, which `HomeTeam`, `home_team` and `Home team` share."""
        spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", self.heading.text[:80])
        return re.findall(r"[^\W_]+", folded(spaced))


class Table:
    """Columns under a header, which may be empty, with the roles that the user has stated."""

    def __init__(self, header: Row, rows: list[Row], roles: Roles) -> None:
        used = sorted({cell.column for row in (header, *rows) for cell in filled(row)})
        self.columns = columns_of([under(header, column) for column in used], rows)
        self.stated = {role: self._named(role, str(name)) for role, name in roles.items()}

    def find(self, role: str, word: str, among: Iterable[Column]) -> list[Column]:
        """The column stated for a role, or else those without one whose heading has the word."""
        if role in self.stated:
            return [self.stated[role]]
        return headed((column for column in among if column not in self.stated.values()), word)

    def keep(self, rows: list[bool]) -> None:
        for column in self.columns:
            column.cells = list(compress(column.cells, rows))

    def split(self, column: Column, parts_of: Callable[[Cell], Sequence[str]]) -> list[Column]:
        """Put a column for each part of its cells in place of one, and return these."""
        titles = parts_of(column.heading)
        headings = [column.heading._replace(text=title if titles[-1] else "") for title in titles]
        rows = [[cell._replace(text=part) for part in parts_of(cell)] for cell in column.cells]
        parts = [Column(heading, [row[k] for row in rows]) for k, heading in enumerate(headings)]
        place = self.columns.index(column)
        self.columns[place : place + 1] = parts
        return parts

    def unclear(self, problem: str, *roles: str) -> InputError:
        """Make the refusal that lists the columns, and shows what to type."""
        titles = {c.heading.column: (c.heading.text or c.cells[-1].text) for c in self.columns}
        shown = [f"{number} {titles[number][:30]!r}" for number in titles if number]
        line = ",".join(f"{role}=N" for role in roles)
        return InputError(
            f"{problem}. The columns are {', '.join(shown[:_MOST_SHOWN])}. "
            f"Add --columns {line}, with a column's number or heading for N"
        )

    def _named(self, role: str, name: str) -> Column:
        found = [column for column in self.columns if folded(column.heading.text) == folded(name)]
        found = found or [column for column in self.columns if str(column.heading.column) == name]
        if len(found) != 1:
            raise self.unclear(f"{len(found) or 'no'} columns are called {name[:40]!r}", role)
        return found[0]


def header_among(rows: list[Row], word: str, is_entry: Callable[[str], bool] | None = None) -> Row:
    """Of the rows above a list, the one with most headings that have the word, or the widest."""

    def known(row: Row) -> int:
        return len(headed(columns_of(row, []), word))

    wide = [row for row in rows[:_MOST_TITLE_ROWS] if len(filled(row)) > 1]
    headers = [r for r in wide if known(r) or not (is_entry and any(is_entry(c.text) for c in r))]
    return max(headers, key=lambda row: (known(row), len(filled(row))), default=[])


def tables_in(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each row that could be the header, with those below it."""
    return ((header, rows[start:]) for start, header in enumerate(rows[:_MOST_TITLE_ROWS], 1))


def columns_of(header: Row, rows: list[Row]) -> list[Column]:
    return [Column(heading, [under(row, heading.column) for row in rows]) for heading in header]


def headed(columns: Iterable[Column], word: str) -> list[Column]:
    """The columns whose heading has a word of this pattern, the shortest heading first."""
    found = [column for column in columns if any(re.fullmatch(word, w) for w in column.words)]
    return sorted(found, key=lambda column: len(column.words))


def require_headings(last_column: int, rows: list[Row]) -> None:
    for row in rows:
        if row[-1].column > last_column:
            raise row[-1].error(f"{row[-1].text[:40]!r} has no heading")
