"""A table of text cells that remember their place. Text, workbooks and arrays all become one."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

from ttpbench.model import InputError
from ttpbench.model.instance import MOST_TEAMS

MOST_ROWS = 10_000
MOST_COLUMNS = 4 * MOST_TEAMS
MOST_CELLS = 100_000

_RULED_LINE = re.compile(r"[-=_:+ ]{2,}|[-=_]")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")

Reading = TypeVar("Reading")


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def plain(self) -> str:
        """The text, with every kind of dash as a minus sign."""
        return self.text.translate(_DASHES)

    def error(self, what: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {what}")

    def is_not(self, what: str) -> InputError:
        problem = f"{self.text[:40]!r} is not {what}" if self.text else f"{what} is missing"
        return self.error(problem)


Row = list[Cell]
Roles = Mapping[str, str | int]  # for each role, a column's heading or its number from 1


class Grid(NamedTuple):
    """A file's cells, with no empty rows or columns. No row ends in an empty cell."""

    rows: list[Row]
    spaced: bool = False  # split at spaces, so a name may be in pieces and a blank leaves no trace
    hidden: frozenset[int] = frozenset()  # the lines that a spreadsheet's filter hides
    roles: Roles = MappingProxyType({})  # as the user has stated them


def too_large() -> InputError:
    limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS} columns or {MOST_CELLS:,} cells"
    return InputError(f"the table is too large for {MOST_TEAMS} teams: it has over {limits}")


def grid_of(lines: Iterable[Sequence[Any]], *, spaced: bool = False) -> Grid:
    rows = []
    cells = 0
    for line, values in enumerate(lines, start=1):
        cells += len(values)
        if line > MOST_ROWS or len(values) > MOST_COLUMNS or cells > MOST_CELLS:
            raise too_large()
        row = [Cell(_as_text(value), line, column) for column, value in enumerate(values, start=1)]
        while row and not row[-1].text:
            row.pop()
        if row and not _is_ruled_line(row):
            rows.append(row)
    # A title may stand in a margin that the table leaves empty.
    body = [row for row in rows if len(filled(row)) > 1] or rows
    used = {cell.column for row in body for cell in filled(row)}
    rows = [[cell for cell in row if cell.text or cell.column in used] for row in rows]
    return Grid(rows, spaced)


def filled(row: Row) -> Row:
    return [cell for cell in row if cell.text]


def under(row: Row, column: int) -> Cell:
    """The row's cell in a column, or an empty one."""
    place = bisect_left(row, column, key=lambda cell: cell.column)
    found = place < len(row) and row[place].column == column
    return row[place] if found else Cell("", row[0].line if row else 0, column)


def joined(pieces: Iterable[Iterable[Cell]], line: int) -> Row:
    """Make a row with one cell for each run of words."""
    return [Cell(text_of(words), line, column) for column, words in enumerate(pieces, start=1)]


def text_of(cells: Iterable[Cell]) -> str:
    return " ".join(cell.text for cell in cells if cell.text)


def attempt(read: Callable[[Grid], Reading], grid: Grid) -> Reading:
    """Read a grid, and pass on the warnings only if that succeeds."""
    with warnings.catch_warnings(record=True, action="always") as assumed:
        reading = read(grid)
    for note in assumed or ():
        warnings.warn(note.message, stacklevel=2)
    return reading


def first_reading(grids: Iterable[Grid], read: Callable[[Grid], Reading]) -> Reading:
    """Read the first grid that makes sense. If none does, raise the first one's error."""
    errors = []
    for grid in grids:
        try:
            return attempt(read, grid)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _is_ruled_line(row: Row) -> bool:
    texts = [cell.text for cell in filled(row)]
    return all(map(_RULED_LINE.fullmatch, texts)) and max(map(len, texts)) > 1


def _as_text(value: Any) -> str:
    absent = value is None or (isinstance(value, float) and value != value)
    text = "" if absent else str(value).strip().strip("\u200b\ufeff")
    lines = filter(None, map(str.strip, text.splitlines()))
    # A name may be wrapped, but two numbers must not become one.
    return re.sub(r"(?<!\d)\n|\n(?!\d)", " ", "\n".join(lines))
