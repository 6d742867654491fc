"""A table as columns under headings. A reader gives each a role, by its heading or its cells."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ttpbench.formats.tables.cells import folded
from ttpbench.formats.tables.grid import Cell, Row, under

_MOST_TITLE_ROWS = 20


@dataclass(eq=False)
class Column:
    heading: Cell  # empty if there is none
    rows: list[Row]

    @cached_property
    def cells(self) -> Row:
        return [under(row, self.heading.column) for row in self.rows]

    @cached_property
    def words(self) -> list[str]:
        """The heading's words, which `HomeTeam`, `home_team` and `Home team` share."""
        spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", self.heading.text[:80])
        return re.findall(r"[^\W_]+", folded(spaced))


def tables_in(rows: list[Row]) -> Iterator[tuple[Row, list[Row]]]:
    """Each row that could be the header, with those below it."""
    return ((header, rows[start:]) for start, header in enumerate(rows[:_MOST_TITLE_ROWS], 1))


def columns_of(header: Row, rows: list[Row]) -> list[Column]:
    return [Column(heading, rows) for heading in header]


def headed(columns: Iterable[Column], word: str) -> list[Column]:
    """The columns whose heading has a word of this pattern, the shortest heading first."""
    found = [column for column in columns if any(re.fullmatch(word, w) for w in column.words)]
    return sorted(found, key=lambda column: len(column.words))


def require_headings(last_column: int, rows: list[Row]) -> None:
    for row in rows:
        if row[-1].column > last_column:
            raise row[-1].error(f"{row[-1].text[:40]!r} has no heading")
