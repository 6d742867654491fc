"""A league as names with latitude and longitude."""

import re
from collections.abc import Sequence

import numpy as np

from ttpbench.formats.leagues.tidying import chosen
from ttpbench.formats.tables.cells import headed, is_number, read_numbers, words_of
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, under
from ttpbench.model import Array, Instance, warn
from ttpbench.model.instance import places, require_team_count

EARTH_RADIUS_KM = 6371.0088

_LATITUDE = re.compile(r"(\w+[ _])?lat(itude)?([^a-z].*)?")
_LONGITUDE = re.compile(r"(\w+[ _])?(lon|long|lng|longitude)([^a-z].*)?")
_TEAM = "(team|club|franchise|verein|mannschaft)"
_NAME_TITLES = (
    rf"{_TEAM}( name)?|name of (the )?{_TEAM}",
    "name",
    rf".*{_TEAM}.*",
    "city|town|venue",
)
_DEGREES = r"([-+]?\d{1,3}[.,]\d+°? ?[NSEW]?)"
_PAIR = re.compile(rf"(POINT ?)?[(\[]? ?{_DEGREES}(?: ?[,;/] ?| ){_DEGREES} ?[)\]]?", re.I)
_HEMISPHERES = "n|s|e|w|ns|ew|hem.*|dir.*|ref|bearing|lat.*|lon.*|lng"
_COMPASS = {"n", "s", "e", "w", "north", "south", "east", "west"}
_FAR, _ONE_TOWN_KM = 3, 20  # the first, in widths of the rest of the league
_BEARING = re.compile(r"(.*?)\s*°?\s*([NSEW]?)", re.I)


def read_places(grid: Grid, wanted: Sequence[str] = ()) -> Instance | None:
    """None if the table is not of this kind."""
    for start, header in enumerate(grid.rows[:20]):
        header, rows = _with_pairs_split(header, grid.rows[start + 1 :])
        latitudes, longitudes = (
            [
                place
                for place, cell in enumerate(header)
                if title.fullmatch(" ".join(words_of(cell))) and not _are_bearings(rows, cell)
            ]
            for title in (_LATITUDE, _LONGITUDE)
        )
        if latitudes and longitudes and all(len(row) > 1 for row in grid.rows[start:][:3]):
            if len(latitudes + longitudes) > 2:
                titles = ", ".join(repr(header[place].text) for place in latitudes + longitudes)
                raise header[0].error(f"keep one latitude and one longitude of {titles}")
            return _league(grid, header, rows, (latitudes[0], longitudes[0]), wanted)
    rows = [row for row in grid.rows if len(row) > 1]
    if len(rows) > 3 and all(len(row) == 3 and sum(map(is_number, row)) == 2 for row in rows[1:]):
        raise rows[0][0].error("if these are places, head the columns team, latitude and longitude")
    return None


def great_circle_km(degrees: Array) -> Array:
    latitude, longitude = np.radians(degrees).T
    north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
    haversine = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def _league(
    grid: Grid, header: Row, rows: list[Row], axes: tuple[int, int], wanted: Sequence[str]
) -> Instance:
    while rows and len(filled(rows[-1])) == 1 and ":" in filled(rows[-1])[0].text:
        rows = rows[:-1]  # a note such as "Source: ..."
    if grid.separator == " ":
        rows = [_with_name_joined(row) if len(row) > len(header) else row for row in rows]
    labels = _names(header, rows, axes)
    kept = {
        label.line: label.text for label in chosen(grid, labels or [r[0] for r in rows], wanted)
    }
    rows, names = [row for row in rows if row[0].line in kept], [*kept.values()] if labels else []
    for row in rows:
        if not max(axes) < len(row) <= len(header):
            raise row[0].error(f"this row has {len(row)} entries under {len(header)} headings")
    require_team_count(len(rows))
    cells = _signed(header, rows, axes[0], "NS") + _signed(header, rows, axes[1], "EW")
    values = read_numbers(cells, grid.separator, grouping=False)
    shown = names or [f"line {line}" for line in kept]
    degrees = places(np.reshape([values[cell] for cell in cells], (2, -1)).T, shown)
    distances = great_circle_km(degrees)
    one_town = np.median(distances[np.triu_indices(len(rows), 1)]) < _ONE_TOWN_KM
    league = Instance(distances.round(3 * one_town), teams=names or None, coordinates=degrees)
    unit = "kilometres, rounded to the metre" if one_town else "whole kilometres"
    warn(f"distances are great circles, in {unit}")
    for team, name in enumerate(shown):
        nearest, others = np.delete(distances[team], team).min(), np.arange(len(rows)) != team
        if nearest > _FAR * distances[others][:, others].max() or not degrees[team].any():
            warn(f"{name} is {nearest:,.0f} km from the nearest other team; check its place")
    return league


def _with_pairs_split(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """A column with both coordinates in each cell becomes two more, unless there are such."""
    if len(rows) < 4 or len(header) < 2 or len(headed(header, "lat(itude)?|lo?ng?|longitude")) > 1:
        return header, rows
    for title in header:
        pairs = [_PAIR.fullmatch(under(row, title.column).plain) for row in rows]
        if pairs[0] and 2 * sum(map(bool, pairs)) > len(rows):
            turned = pairs[0][1] or re.search(r"(?i)(lon|lng).*lat|x\W*y", title.text)
            titles = ["latitude", "longitude"][:: -1 if turned else 1]
            warn(f"the column {title.text!r} was read as {titles[0]}, then {titles[1]}")

            def extended(row: Row, texts: Sequence[str], column: int = title.column) -> Row:
                cells = [under(row, cell.column) for cell in header if cell.column != column]
                end = header[-1].column
                return cells + [Cell(text, row[0].line, end + k) for k, text in enumerate(texts, 1)]

            return extended(header, titles), [
                extended(row, pair.groups()[1:] if pair else [under(row, title.column).text] * 2)
                for row, pair in zip(rows, pairs, strict=True)
                if len(filled(row)) > 1
            ]
    return header, rows


def _are_bearings(rows: list[Row], title: Cell, letters: str = "NSEWO") -> bool:
    texts = {under(row, title.column).text.upper() for row in rows} - {""}
    words = [word for word in ("NORTH", "SOUTH", "EAST", "WEST") if word[0] in letters]
    return bool(texts) and texts <= {*letters, *words}


def _with_name_joined(row: Row) -> Row:
    words = [cell for cell in row if not is_number(cell)]
    name = " ".join(cell.text for cell in words)
    return [
        cell._replace(text=name) if cell in words else cell for cell in row if cell not in words[1:]
    ]


def _signed(header: Row, rows: list[Row], place: int, bearings: str) -> Row:
    """A hemisphere may be named in the cell, in a column of its own, or in the heading."""
    columns = [title for title in header if _are_bearings(rows, title, bearings + "O")]
    meant = [t for t in columns if headed([t], _HEMISPHERES) or not t.text][:1]
    for title in columns if not meant else ():
        warn(f"the column {title.text!r} was not read as the hemisphere; if it is, head it so")
    stated = {word[0].upper() for word in words_of(header[place]) if word in _COMPASS}
    cells = []
    for row in rows:
        match = _BEARING.fullmatch(row[place].plain[:80])
        number, bearing = match.groups() if match else (row[place].text, "")
        side = under(row, meant[0].column) if meant else row[place]._replace(text="")
        bearing = (bearing or side.text[:1] or "".join(stated)).upper()
        if bearing and bearing not in (bearings, bearings[::-1], *bearings):
            raise (side if side.text else row[place]).is_not(f"{bearings[0]} or {bearings[1]}")
        negative = bearing == bearings[1]
        cells.append(row[place]._replace(text="-" + number.lstrip("+-") if negative else number))
    return cells


def _names(header: Row, rows: list[Row], axes: tuple[int, int]) -> Row:
    def column(place: int) -> Row:
        return [row[place] if place < len(row) else Cell("", row[0].line, 0) for row in rows]

    free = [place for place in range(len(header)) if place not in axes]
    of_text = [place for place in free if not all(map(is_number, filled(column(place))))]
    of_text = [place for place in of_text if not _are_bearings(rows, header[place])]
    titled = [
        (rank, place)
        for rank, title in enumerate(_NAME_TITLES)
        for place in (of_text if rank == 2 else free)
        if re.fullmatch(title, " ".join(words_of(header[place])))
    ]
    if not titled and len(of_text) > 1:
        raise header[of_text[0]].error("several columns could hold the names; head one 'team'")
    for rank, place in titled[:1]:
        if rank > 1 and len(of_text) > 1:
            warn(f"the teams' names were taken from the column {header[place].text!r}")
        return column(place)
    return column(of_text[0]) if of_text else []
