"""A table of text cells that remember their place. Text, workbooks and arrays all become one."""

import re
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from ttpbench.model import InputError
from ttpbench.model.instance import MOST_TEAMS

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 10_000, 4 * MOST_TEAMS, 100_000

_RULE = re.compile(r"[-=_:+ ]{2,}|[-=_]")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")

Reading = TypeVar("Reading")


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def plain(self) -> str:
        """With every kind of dash as a minus sign."""
        return self.text.translate(_DASHES)

    def error(self, what: str) -> InputError:
        return InputError(f"line {self.line}, column {self.column}: {what}")

    def is_not(self, what: str) -> InputError:
        problem = f"{self.text[:40]!r} is not {what}" if self.text else f"{what} is missing"
        return self.error(problem)


Row = list[Cell]


class Grid(NamedTuple):
    """It has no empty rows or columns, and no row ends in an empty cell."""

    rows: list[Row]
    separator: str = ""  # none if the cells were Python's own values
    hidden: frozenset[int] = frozenset()  # the lines that a spreadsheet's filter hides


def too_large() -> InputError:
    limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS} columns or {MOST_CELLS:,} cells"
    return InputError(f"the table is too large for {MOST_TEAMS} teams: it has over {limits}")


def grid_of(lines: Iterable[Sequence[Any]], separator: str = "") -> Grid:
    rows, cells = [], 0
    for line, values in enumerate(lines, start=1):
        cells += len(values)
        if line > MOST_ROWS or len(values) > MOST_COLUMNS or cells > MOST_CELLS:
            raise too_large()
        row = [Cell(_as_text(value), line, column) for column, value in enumerate(values, start=1)]
        while row and not row[-1].text:
            row.pop()
        if row and not _is_rule(row):
            rows.append(row)
    # A title may stand in a margin that the table leaves empty.
    body = [row for row in rows if len(filled(row)) > 1] or rows
    used = {cell.column for row in body for cell in filled(row)}
    rows = [[cell for cell in row if cell.text or cell.column in used] for row in rows]
    return Grid(rows, separator)


def filled(row: Row) -> Row:
    return [cell for cell in row if cell.text]


def under(row: Row, column: int) -> Cell:
    """An empty cell, if the row has none there."""
    place = bisect_left(row, column, key=lambda cell: cell.column)
    found = place < len(row) and row[place].column == column
    return row[place] if found else Cell("", row[0].line, column)


def attempt(read: Callable[[Grid], Reading], grid: Grid) -> Reading:
    """What a reading assumed is said only if it succeeds."""
    with warnings.catch_warnings(record=True, action="always") as assumed:
        reading = read(grid)
    for note in assumed or ():
        warnings.warn(note.message, stacklevel=2)
    return reading


def first_reading(grids: Iterable[Grid], read: Callable[[Grid], Reading]) -> Reading:
    """By the first way of splitting a text that makes sense. Failing all, the likeliest's error."""
    errors = []
    for grid in grids:
        try:
            return attempt(read, grid)
        except InputError as error:
            errors.append(error)
    raise errors[0]


def _is_rule(row: Row) -> bool:
    texts = [cell.text for cell in filled(row)]
    return all(map(_RULE.fullmatch, texts)) and max(map(len, texts)) > 1


def _as_text(value: Any) -> str:
    absent = value is None or (isinstance(value, float) and value != value)
    text = "" if absent else str(value).strip().strip("\u200b\ufeff")
    lines = filter(None, map(str.strip, text.splitlines()))
    # A name may be wrapped, but two numbers must not become one.
    return re.sub(r"(?<!\d)\n|\n(?!\d)", " ", "\n".join(lines))
