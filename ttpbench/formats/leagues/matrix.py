"""A league as a table of distances: with or without names, full or one triangle."""

import re
from collections.abc import Callable, Sequence
from itertools import takewhile

import numpy as np

from ttpbench.formats.leagues.places import read_places
from ttpbench.formats.leagues.tidying import named_matrix, without_totals, without_units
from ttpbench.formats.leagues.trips import read_trips
from ttpbench.formats.tables.cells import (
    Names,
    folded,
    is_counting,
    is_number,
    read_numbers,
    whole_number,
)
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, first_reading, text_of
from ttpbench.formats.tables.splitting import grids_in
from ttpbench.model import Array, InputError, Instance, warn
from ttpbench.model.instance import MOST_TEAMS, require_team_count

_NO_DISTANCE = re.compile(r"-*|x|nan|n/?a", re.I)
_COUNT_LINE = re.compile(r'\s*"?([0-9]{1,9})"?[\s,;]*')


def read_league_text(lines: list[str], read: Callable[[Grid], Instance]) -> Instance:
    """Read a table. Names may be listed between a count and the matrix, as OptaPlanner has them."""
    written = [number for number, line in enumerate(lines) if line.strip(" \t,;")]
    for place, number in enumerate(written[:MOST_TEAMS]):
        if count := _COUNT_LINE.fullmatch(lines[number]):
            n = int(count[1])
            listed = written[place + 1 : place + 1 + n]
            if n > 1 and len(written) - place - 1 >= 2 * n - 1:
                names = [lines[k].strip(" \t,;").strip('"').replace("\n", " ") for k in listed]
                matrix = [""] * (listed[-1] + 1) + lines[listed[-1] + 1 :]
                if not any(len(re.findall(r"\d+", name)) >= n for name in names):
                    unnamed = first_reading(grids_in(matrix), read_league_grid)
                    return Instance(unnamed.distances, teams=names)
            break
    return first_reading(grids_in(lines), read)


def read_league_grid(grid: Grid, wanted: Sequence[str] = ()) -> Instance:
    """Read places, trips or a matrix. If teams are `wanted`, the others may be left out."""
    if league := read_places(grid := without_totals(grid), wanted):
        return league
    if league := read_trips(grid := without_units(grid), wanted):
        return league
    grid = named_matrix(grid, wanted)
    rows = [_with_label_joined(row) for row in grid.rows] if grid.spaced else grid.rows
    above, body = _split_off_titles(rows)
    count = _stated_count(body)
    if count is not None:
        above, body = _split_off_titles(body[1:])
    header, labels, body = _split_off_names(above, body, grid)
    matrix = _matrix(body, header, labels)
    if count not in (None, len(matrix)):
        raise InputError(f"the file says that there are {count} teams, but it has {len(matrix)}")
    names = [cell.text for cell in header or labels]
    return Instance(matrix, teams=None if is_counting(names) else names)


def _is_blank(cell: Cell) -> bool:
    return bool(_NO_DISTANCE.fullmatch(cell.plain))


def _is_word(cell: Cell) -> bool:
    return not (is_number(cell) or _is_blank(cell))


def _with_label_joined(row: Row) -> Row:
    words = list(takewhile(_is_word, row))
    if len(words) in (0, len(row)):
        return row
    return [row[0]._replace(text=text_of(words)), *row[len(words) :]]


def _split_off_titles(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the first that is mostly distances, and those from there to the last."""

    def has_distances(row: Row) -> bool:
        cells = filled(row[1:] if _is_word(row[0]) else row)
        return 2 * sum(map(_is_word, cells)) < len(cells)

    places = [place for place, row in enumerate(rows) if has_distances(row)]
    if not places:
        absent = "there is no table of distances, or of latitudes and longitudes"
        words = [cell for row in rows[1:] for cell in row[1:] if _is_word(cell)]
        raise words[0].is_not(f"a number, so {absent}") if words else InputError(absent)
    start = places[0]
    stop = places[-1] + 1
    top = rows[start]
    bottom = rows[stop - 1]
    headings = {folded(cell.text) for row in rows[:start] if len(row) > 2 for cell in row}
    word_and_number = len(top) == 2 and _is_word(top[0])
    if word_and_number and not headings and len(places) > 2 and len(rows[places[1]]) > 3:
        return _split_off_titles(rows[start + 1 :])  # a title that ends in a number

    # A triangle without its diagonal has a row that is only a name.
    def is_name_beside(place: int, neighbour: Row) -> bool:
        if not 0 <= place < len(rows) or len(rows[place]) > 1:
            return False
        if folded(rows[place][0].text) in headings:
            return True
        label, *distances = filled(neighbour)
        is_tip = len(distances) == 1 and bool(re.search("[1-9]", distances[0].text))
        return is_tip and _is_word(label) and folded(label.text) not in headings

    start = start - is_name_beside(start - 1, top)
    stop = stop + is_name_beside(stop, bottom)
    return rows[:start], rows[start:stop]


def _stated_count(body: list[Row]) -> int | None:
    """The number of teams, if it stands alone on top and is not the tip of a triangle."""
    if len(body) < 2 or len(body[0]) > 1 or [len(row) for row in body[:3]] == [1, 2, 3]:
        return None
    return whole_number(body[0][0].text) or None


def _split_off_names(above: list[Row], body: list[Row], grid: Grid) -> tuple[Row, Row, list[Row]]:
    """The names over the columns and beside the rows, either of which may be absent."""
    header = above[-1] if above else []
    first_cells = [row[0] for row in body]
    top = body[0]
    # Numbers as names. A symmetric matrix with a blank diagonal can look the same.
    has_corner = len(top) == len(body) and not is_number(top[0])
    over = top[has_corner:]
    beside = first_cells[1:]
    alike = sorted(cell.text for cell in over) == sorted(cell.text for cell in beside)
    meant = is_counting(cell.text for cell in over) or any(map(_is_word, top))
    if len(body) > 2 and alike and meant:
        has_diagonal = len(body[1]) > 1 and not _is_blank(body[1][1])
        sure = any(map(_is_word, top)) or (has_diagonal if has_corner else len(body[1]) > len(top))
        if has_corner and not sure:  # an even number of teams is the likelier
            reading = "the teams' numbers" if len(body) % 2 else "distances"
            warn(f"line {top[0].line} was read as {reading}; names for the teams would settle that")
        if sure or len(body) % 2:
            return over, beside, [row[1:] for row in body[1:]]
    if len(body) == len(top) + 1 == len(body[1]) + 1 and is_counting(cell.text for cell in top):
        return [], [], body[1:]

    numbered = is_counting(cell.text for cell in first_cells) and len(top) == len(body) + 1
    labelled = numbered or 2 * sum(map(_is_word, first_cells)) > len(body)
    labels, body = (first_cells, [row[1:] for row in body]) if labelled else ([], body)
    if len(filled(header)) < 3:
        return [], labels, body
    if not labels or numbered:
        n = max(len(body), *map(len, body))
        header = filled(header)[numbered and len(filled(header)) > n :]
        is_triangle = len({len(filled(row)) for row in body}) > 2
        fits = len(header) == n or (len(header) == n + 1 and is_triangle)
        if not fits and not grid.spaced:
            raise header[0].error(f"there are {len(header)} names over {n} columns")
        return header if fits else [], [], body

    names = Names([label.text for label in labels])
    header = names.rejoined(header) if grid.spaced else header
    if grid.spaced and all(cell.text not in names for cell in header):
        return [], labels, body
    corner = len(header) - len(labels)
    if corner < 0 or any(cell.text in names for cell in header[1:corner]):
        raise header[0].error(
            f"there are {len(filled(header[1:]))} names over the columns, and {len(labels)} rows"
        )
    return header[corner:], labels, body


def _matrix(body: list[Row], header: Row, labels: Row) -> Array:
    numbers = read_numbers(cell for row in body for cell in row if not _is_blank(cell))
    order = _row_order(header, labels) if header and labels else []
    if is_shuffled := order != sorted(order):
        labels = [labels[place] for place in order]
        body = [body[place] for place in order]
    values = [[numbers.get(cell, np.nan) for cell in row] for row in body]
    if is_shuffled or (matrix := _as_triangle(values)) is None:
        matrix = _as_square(values, body)
    if len(header or labels or matrix) != len(matrix):
        raise InputError(f"there are {len(header or labels)} names for {len(matrix)} teams")
    require_team_count(len(matrix))
    matrix[np.diag_indices_from(matrix)] = np.nan_to_num(matrix.diagonal())

    missing = np.isnan(matrix)
    apart = ~np.eye(len(matrix), dtype=bool)
    if (missing ^ missing.T)[apart].all():
        return np.asarray(np.fmax(matrix, matrix.T))
    if missing.any():
        both_ways = missing & missing.T
        row, column = np.argwhere(both_ways if both_ways.any() else missing)[0]
        line = (body[row] or labels[row:])[0].line
        if column >= len(body[row]):
            raise _ragged(line, len(body[row]), len(matrix))
        raise InputError(f"line {line}: distance {column + 1} of {len(matrix)} is missing")
    if np.triu(matrix).any() != np.tril(matrix).any():
        raise InputError(
            "all distances on one side of the diagonal are 0; "
            "leave them empty if they are the same both ways, or else use JSON"
        )
    return matrix


def _row_order(header: Row, labels: Row) -> list[int]:
    """The place of each column's row."""
    names = Names([cell.text for cell in header])
    places: dict[int, int] = {}
    for place, label in enumerate(labels):
        if (column := names.find(label.text)) is None or column in places:
            raise label.error(f"the row {label.text!r} has no column of its own with that name")
        places[column] = place
    return [places[column] for column in sorted(places)]


def _ragged(line: int, entries: int, teams: int) -> InputError:
    return InputError(f"the matrix is ragged: line {line} has {entries} entries, for {teams} teams")


def _as_square(values: list[list[float]], body: list[Row]) -> Array:
    n = len(values)
    widths = [len(row) for row in values]
    if set(widths) == {n - 1} and not np.isnan(values).any():  # spaces leave no trace of a blank
        spread = np.array([[*row[:team], 0, *row[team:]] for team, row in enumerate(values)])
        if (spread == spread.T).all():
            return spread
    usual = max(widths, key=widths.count)
    if usual != n and widths.count(usual) >= n - 1:
        raise InputError(f"the distance matrix is not square: it has {n} rows of {usual} numbers")
    if max(widths) > n:
        raise _ragged(body[widths.index(max(widths))][0].line, max(widths), n)
    return np.array([row + [np.nan] * (n - len(row)) for row in values])


def _as_triangle(values: list[list[float]]) -> Array | None:
    """Read a triangle, which is known by the lengths of its rows, however they are aligned."""
    rows = [row for row in ([value for value in row if value == value] for row in values) if row]
    lengths = [len(row) for row in rows]
    rising = list(range(1, len(rows) + 1))
    if len(rows) < 2 or lengths not in (rising, rising[::-1]):
        return None
    lower = lengths == rising
    has_diagonal = not any(row[-1 if lower else 0] for row in rows)
    n = len(rows) + (not has_diagonal)
    gap = int(not has_diagonal)
    matrix = np.full((n, n), np.nan)
    matrix[np.tril_indices(n, -gap) if lower else np.triu_indices(n, gap)] = np.concatenate(rows)
    return matrix
