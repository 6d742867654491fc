"""A league as names with latitude and longitude."""

import re

import numpy as np

from ttpbench.formats.cells import folded, is_number, read_numbers
from ttpbench.formats.grid import Cell, Grid, Row, filled
from ttpbench.model import Array, Instance, warn
from ttpbench.model.instance import places, require_team_count

EARTH_RADIUS_KM = 6371.0088

_LATITUDE = re.compile(r"(\w+[ _])?lat(itude)?([^a-z].*)?")
_LONGITUDE = re.compile(r"(\w+[ _])?(lon|long|lng|longitude)([^a-z].*)?")
_NAME_TITLES = ("team", "team name", "team_name", "club", "name", "city", "town", "venue")
_BEARING = re.compile(r"(.*?)\s*°?\s*([NSEW]?)", re.I)


def read_places(grid: Grid) -> Instance | None:
    """None if the table is not of this kind."""
    for start, header in enumerate(grid.rows):
        latitudes, longitudes = (
            [place for place, cell in enumerate(header) if title.fullmatch(folded(cell.text))]
            for title in (_LATITUDE, _LONGITUDE)
        )
        if latitudes and longitudes and all(len(row) > 1 for row in grid.rows[start:][:3]):
            if len(latitudes + longitudes) > 2:
                raise header[0].error("more than one column could be the latitude or the longitude")
            return _league(grid, header, grid.rows[start + 1 :], latitudes[0], longitudes[0])
    rows = [row for row in grid.rows if len(row) > 1]
    if len(rows) > 3 and all(len(row) == 3 and sum(map(is_number, row)) == 2 for row in rows[1:]):
        raise rows[0][0].error("if these are places, head the columns team, latitude and longitude")
    return None


def great_circle_km(degrees: Array) -> Array:
    latitude, longitude = np.radians(degrees).T
    north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
    haversine = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return np.asarray(np.rint(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))))


def _league(grid: Grid, header: Row, rows: list[Row], latitude: int, longitude: int) -> Instance:
    while rows and len(filled(rows[-1])) == 1 and ":" in filled(rows[-1])[0].text:
        rows = rows[:-1]  # a note such as "Source: ..."
    if grid.separator == " ":
        rows = [_with_name_joined(row) if len(row) > len(header) else row for row in rows]
    for row in rows:
        if not max(latitude, longitude) < len(row) <= len(header):
            raise row[0].error(f"this row has {len(row)} entries under {len(header)} headings")
    require_team_count(len(rows))
    axes = (latitude, "NS"), (longitude, "EW")
    cells = [_signed(row[column], axis) for row in rows for column, axis in axes]
    values = read_numbers(cells, grid.separator, grouping=False)
    names = _names(header, rows, {latitude, longitude})
    labels = names or [f"line {row[0].line}" for row in rows]
    degrees = places(np.reshape([values[cell] for cell in cells], (-1, 2)), labels)
    league = Instance(great_circle_km(degrees), teams=names, coordinates=degrees)
    warn("distances are great circles, rounded to whole kilometres")
    return league


def _with_name_joined(row: Row) -> Row:
    words = [cell for cell in row if not is_number(cell)]
    name = " ".join(cell.text for cell in words)
    return [
        cell._replace(text=name) if cell in words else cell for cell in row if cell not in words[1:]
    ]


def _signed(cell: Cell, bearings: str) -> Cell:
    match = _BEARING.fullmatch(cell.plain[:80])
    if not match or match[2].upper() not in bearings:
        return cell
    return cell._replace(text="-" * (match[2].upper() == bearings[1]) + match[1])


def _names(header: Row, rows: list[Row], taken: set[int]) -> list[str] | None:
    titles = {folded(cell.text): place for place, cell in enumerate(header)}
    free = [place for place in range(min(map(len, rows))) if place not in taken]
    of_text = [place for place in free if not all(is_number(row[place]) for row in rows)]
    titled = [titles[title] for title in _NAME_TITLES if title in titles]
    if not titled and len(of_text) > 1:
        raise header[of_text[0]].error("several columns could hold the names; head one 'team'")
    if not (columns := titled or of_text):
        return None
    return [row[columns[0]].text if columns[0] < len(row) else "" for row in rows]
