"""A league as names with latitude and longitude."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ttpbench.formats.leagues.tidying import chosen
from ttpbench.formats.tables.cells import is_number, read_numbers
from ttpbench.formats.tables.columns import Column, Table, columns_of, headed, tables_in
from ttpbench.formats.tables.grid import Grid, Row, filled, joined, split_cells
from ttpbench.model import Array, Instance, warn
from ttpbench.model.instance import places, require_team_count

EARTH_RADIUS_KM = 6371.0088

_LATITUDE = r"(\w+ )?lat(itude)?([^a-z].*)?"
_LONGITUDE = r"(\w+ )?(lon|long|lng|longitude)([^a-z].*)?"
_TEAM = "(team|club|franchise|verein|mannschaft)"
_NAME_HEADINGS = rf"{_TEAM}( name)?|name of (the )?{_TEAM}", "name"
_DEGREES = r"([-+]?\d{1,3}[.,]\d+°? ?[NSEW]?)"
_PAIR = re.compile(rf"(POINT ?)?[(\[]? ?{_DEGREES}(?: ?[,;/] ?| ){_DEGREES} ?[)\]]?", re.I)
_HEMISPHERES = "n|s|e|w|ns|ew|hem.*|dir.*|ref|bearing|lat.*|lon.*|lng"
_COMPASS = {"n", "s", "e", "w", "north", "south", "east", "west"}
_FAR = 3  # times the width of the rest of the league
_ONE_TOWN_KM = 20
_BEARING = re.compile(r"(.*?)\s*°?\s*([NSEW]?)", re.I)


def read_places(grid: Grid, wanted: Sequence[str] = ()) -> Instance | None:
    """Read a list of places. A table of another kind gives None."""
    for header, rows in tables_in(grid.rows):
        if grid.roles and len(header) > 2:
            stated = Table(header, rows, grid.roles).stated
            renamed = {
                column.heading: role.replace("name", "team") for role, column in stated.items()
            }
            header = [cell._replace(text=renamed.get(cell, cell.text)) for cell in header]
        header, rows = _with_pairs_split(header, rows)
        columns = columns_of(header, rows)
        latitudes = [c for c in _titled(columns, _LATITUDE) if not _is_compass(c)]
        longitudes = [c for c in _titled(columns, _LONGITUDE) if not _is_compass(c)]
        if latitudes and longitudes and all(len(row) > 1 for row in (header, *rows[:2])):
            axes = [column.heading for column in latitudes + longitudes]
            if len(axes) > 2:
                titles = ", ".join(repr(heading.text) for heading in axes)
                raise header[0].error(f"keep one latitude and one longitude of {titles}")
            return _league(grid, header, rows, axes, wanted)
    rows = [row for row in grid.rows if len(row) > 1]
    if len(rows) > 3 and all(len(row) == 3 and sum(map(is_number, row)) == 2 for row in rows[1:]):
        raise rows[0][0].error("if these are places, head the columns team, latitude and longitude")
    return None


def great_circle_km(degrees: Array) -> Array:
    latitude, longitude = np.radians(degrees).T
    north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
    haversine = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def _league(grid: Grid, header: Row, rows: list[Row], axes: Row, wanted: Sequence[str]) -> Instance:
    """`axes` are the headings of the latitudes and the longitudes."""
    while rows and len(filled(rows[-1])) == 1 and ":" in filled(rows[-1])[0].text:
        rows = rows[:-1]  # a note such as "Source: ..."
    if grid.spaced:
        rows = [_with_name_joined(row) if len(row) > len(header) else row for row in rows]
    labels = _names(columns_of([heading for heading in header if heading not in axes], rows))
    kept = {cell.line: cell.text for cell in chosen(grid, labels or [r[0] for r in rows], wanted)}
    rows = [row for row in rows if row[0].line in kept]
    for row in rows:
        if not max(axis.column for axis in axes) <= row[-1].column <= header[-1].column:
            raise row[0].error(f"this row has {len(row)} entries under {len(header)} headings")
    require_team_count(len(rows))
    latitude, longitude = columns_of(axes, rows)
    columns = columns_of(header, rows)
    cells = _signed(latitude, columns, "NS") + _signed(longitude, columns, "EW")
    values = read_numbers(cells, grouping=False)
    names = [*kept.values()] if labels else None
    shown = names or [f"line {line}" for line in kept]
    degrees = places(np.reshape([values[cell] for cell in cells], (2, -1)).T, shown)
    distances = great_circle_km(degrees)
    one_town = np.median(distances[np.triu_indices(len(rows), 1)]) < _ONE_TOWN_KM
    league = Instance(distances.round(3 * one_town), teams=names, coordinates=degrees)
    unit = "kilometres, rounded to the metre" if one_town else "whole kilometres"
    warn(f"distances are great circles, in {unit}")
    for team, name in enumerate(shown):
        nearest = np.delete(distances[team], team).min()
        others = np.arange(len(rows)) != team
        if nearest > _FAR * distances[others][:, others].max() or not degrees[team].any():
            warn(f"{name} is {nearest:,.0f} km from the nearest other team; check its place")
    return league


def _with_pairs_split(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """Split a column that has both coordinates in each cell, unless they have their own too."""
    body = [row for row in rows if len(filled(row)) > 1]
    columns = columns_of(header, body)
    if len(rows) < 4 or len(header) < 2 or len(headed(columns, "lat(itude)?|lo?ng?|longitude")) > 1:
        return header, rows
    for column in columns:
        pairs = {cell: pair for cell in column.cells if (pair := _PAIR.fullmatch(cell.plain))}
        if 2 * len(pairs) > len(rows) and (first := pairs.get(column.cells[0])):
            turned = first[1] or re.search(r"(?i)(lon|lng).*lat|x\W*y", column.heading.text)
            axes = ("longitude", "latitude") if turned else ("latitude", "longitude")
            warn(f"the column {column.heading.text!r} was read as {axes[0]}, then {axes[1]}")
            parts = {cell: pair.groups()[1:] for cell, pair in pairs.items()}
            parts |= {cell: (cell.text, cell.text) for cell in column.cells if cell not in pairs}
            parts[column.heading] = axes
            header, *rows = (split_cells(row, parts) for row in (header, *body))
            break
    return header, rows


def _titled(columns: list[Column], pattern: str) -> list[Column]:
    return [column for column in columns if re.fullmatch(pattern, " ".join(column.words))]


def _with_name_joined(row: Row) -> Row:
    runs = groupby(row, key=lambda cell: is_number(cell) and cell)  # each number is its own run
    return joined((run for _, run in runs), row[0].line)


def _is_compass(column: Column, letters: str = "NSEWO") -> bool:
    """Whether a column holds only these points of the compass. O may be east or west."""
    texts = {cell.text.lower() for cell in filled(column.cells)}
    points = {point for point in (*_COMPASS, "o") if point[0].upper() in letters}
    return bool(texts) and texts <= points


def _signed(axis: Column, columns: list[Column], letters: str) -> Row:
    """Make south or west negative, whether it is named in the cell, a column or the heading."""
    compasses = [column for column in columns if _is_compass(column, letters + "O")]
    meant = [c for c in compasses if headed([c], _HEMISPHERES) or not c.heading.text]
    for column in compasses if not meant else ():
        title = column.heading.text
        warn(f"the column {title!r} was not read as the hemisphere; if it is, head it so")
    stated = "".join({word[0] for word in axis.words if word in _COMPASS})
    cells = []
    for place, cell in enumerate(axis.cells):
        match = _BEARING.fullmatch(cell.plain[:80])
        number, bearing = match.groups() if match else (cell.text, "")
        side = meant[0].cells[place] if meant else cell._replace(text="")
        bearing = (bearing or side.text[:1] or stated).upper()
        if not set(bearing) <= set(letters):
            raise (side if side.text else cell).is_not(f"{letters[0]} or {letters[1]}")
        negative = bearing == letters[1]
        cells.append(cell._replace(text="-" + number.lstrip("+-") if negative else number))
    return cells


def _names(columns: list[Column]) -> Row:
    """The cells of the column that names the teams, if there is one."""
    worded = [c for c in columns if not (all(map(is_number, filled(c.cells))) or _is_compass(c))]
    clear = [column for title in _NAME_HEADINGS for column in _titled(columns, title)]
    vague = _titled(worded, rf".*{_TEAM}.*") + _titled(columns, "city|town|venue")
    if not clear and len(worded) > 1:
        if not vague:
            raise worded[0].heading.error("several columns could hold the names; head one 'team'")
        warn(f"the teams' names were taken from the column {vague[0].heading.text!r}")
    return next((column.cells for column in clear + vague + worded), [])
