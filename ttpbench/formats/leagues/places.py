"""A league as names with latitude and longitude."""

import re
from collections.abc import Sequence
from itertools import groupby, takewhile

import numpy as np

from ttpbench.formats.leagues.tidying import chosen
from ttpbench.formats.tables.cells import is_number
from ttpbench.formats.tables.columns import PLACE_ROLES, Column, Table, headed, header_among
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, joined
from ttpbench.model import Array, Instance, warn
from ttpbench.model.instance import places, require_team_count

EARTH_RADIUS_KM = 6371.0088

_AXES = {"latitude": "lat(itude)?", "longitude": "lon|long|lng|longitude"}
_TEAM = "team|club|franchise|verein|mannschaft"
_NAME_HEADINGS = rf"({_TEAM})( name)?|name of (the )?({_TEAM})", "name"
_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?)({_NUMBER}(?:e[-+]?\d\d?)?)"
    rf"(?:(?:[°º] ?|[: ])({_NUMBER})(?:(?:['′’] ?|[: ])({_NUMBER}))?)?"
    r"""[°º'′’"″”]{0,2} ?([NSEW]?)""",
    re.I,
)
_HALF = r"""([NSEW]? ?[-+]?\d{1,3}(?:[.,]\d+°?|[°º](?: ?[\d.]+['′’"″”]+)+) ?[NSEW]??)"""
_PAIR = re.compile(
    rf"(POINT ?)?[(\[]? ?{_HALF}(?: ?[,;/] ?| (?![NSEW] ?[,;/ ])){_HALF} ?[)\]]?", re.I
)
_HEMISPHERES = "n|s|e|w|ns|ew|hem.*|dir.*|ref|bearing|lat.*|lon.*|lng"
_COMPASS = {"n", "s", "e", "w", "north", "south", "east", "west"}
_FAR = 3  # times the width of the rest of the league
_ONE_TOWN_KM = 20


def read_places(grid: Grid, wanted: Sequence[str] = ()) -> Instance | None:
    """Read a list of places. A table of another kind gives None."""
    above = list(takewhile(lambda row: _angles_in(row) < 2, grid.rows))
    header = header_among(above, "|".join(_AXES.values()))
    rows = grid.rows[grid.rows.index(header) + 1 :] if header else grid.rows[len(above) :]
    while rows and len(filled(rows[-1])) == 1 and ":" in filled(rows[-1])[0].text:
        rows = rows[:-1]  # a note such as "Source: ..."
    if grid.spaced and header:
        rows = [_with_name_joined(row) if len(row) > len(header) else row for row in rows]
    if not rows:
        return None
    table = Table(header, rows, grid.roles)
    if not (axes := _axes(table)):
        uncounted = ([c for c in row if len(row) == 3 or not c.text.isdigit()] for row in rows)
        is_list = len(rows) > 3 and all(_angles_in(row) == 2 < len(row) for row in uncounted)
        if grid.roles or (is_list and len({row[0].text for row in rows}) == len(rows)):
            raise table.unclear("if these are places, head the columns", *PLACE_ROLES)
        return None
    labels = _names(table, [column for column in table.columns if column not in axes])
    kept = {cell.line: cell.text for cell in chosen(grid, labels or [r[0] for r in rows], wanted)}
    for row in (row for row in rows if header and row[0].line in kept):
        if not max(axis.heading.column for axis in axes) <= row[-1].column <= header[-1].column:
            raise row[0].error(f"this row has {len(row)} entries under {len(header)} headings")
    table.keep([row[0].line in kept for row in rows])
    require_team_count(len(kept))
    names = [*kept.values()] if labels else None
    shown = names or [f"line {line}" for line in kept]
    angles = [_degrees(axes[0], table.columns, "NS"), _degrees(axes[1], table.columns, "EW")]
    return _league(places(np.transpose(angles), shown), names, shown)


def great_circle_km(degrees: Array) -> Array:
    latitude, longitude = np.radians(degrees).T
    north, east = (np.sin((angle[:, None] - angle) / 2) ** 2 for angle in (latitude, longitude))
    haversine = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def _league(degrees: Array, names: list[str] | None, shown: list[str]) -> Instance:
    distances = great_circle_km(degrees)
    one_town = np.median(distances[np.triu_indices(len(shown), 1)]) < _ONE_TOWN_KM
    league = Instance(distances.round(3 * one_town), teams=names, coordinates=degrees)
    unit = "kilometres, rounded to the metre" if one_town else "whole kilometres"
    warn(f"distances are great circles, in {unit}")
    for team, name in enumerate(shown):
        nearest = np.delete(distances[team], team).min()
        others = np.arange(len(shown)) != team
        if nearest > _FAR * distances[others][:, others].max() or not degrees[team].any():
            warn(f"{name} is {nearest:,.0f} km from the nearest other team; check its place")
    return league


def _angles_in(row: Row) -> int:
    return sum(2 if _PAIR.fullmatch(c.plain) else bool(_ANGLE.fullmatch(c.plain)) for c in row)


def _axes(table: Table) -> list[Column]:
    """The columns of latitudes and of longitudes, which may be two parts of one, or else none."""
    among = [column for column in table.columns if not _is_compass(column)]
    latitudes, longitudes = (table.find(role, word, among) for role, word in _AXES.items())
    if latitudes and longitudes and latitudes != longitudes:
        if len(axes := latitudes + longitudes) > 2:
            raise table.unclear("there are several latitudes or longitudes", *_AXES)
        return axes
    for column in among:
        pairs = {cell: pair for cell in column.cells if (pair := _PAIR.fullmatch(cell.plain))}
        if 2 * len(pairs) > len(column.cells) > 2 and column.heading.text:
            is_point = any(pair[1] for pair in pairs.values())
            turned = is_point or re.search(r"(?i)(lon|lng).*lat|x\W*y", column.heading.text)
            order = -1 if turned else 1
            roles = ", then ".join([*_AXES][::order])
            warn(f"the column {column.heading.text!r} was read as {roles}")
            parts = {cell: pair.groups()[1:] for cell, pair in pairs.items()}
            return table.split(column, lambda c: parts.get(c, [c.text] * 2))[::order]  # noqa: B023
    return []


def _with_name_joined(row: Row) -> Row:
    runs = groupby(row, key=lambda cell: _angles_in([cell]) and cell)  # each angle is its own run
    return joined((run for _, run in runs), row[0].line)


def _is_compass(column: Column, letters: str = "NSEWO") -> bool:
    """Whether a column holds only these points of the compass. O may be east or west."""
    texts = {cell.text.lower() for cell in filled(column.cells)}
    points = {point for point in (*_COMPASS, "o") if point[0].upper() in letters}
    return bool(texts) and texts <= points


def _degrees(axis: Column, columns: list[Column], letters: str) -> list[float]:
    """Read angles. South or west is negative, whether a cell, a column or the heading says so."""
    compasses = [column for column in columns if _is_compass(column, letters + "O")]
    meant = [c for c in compasses if headed([c], _HEMISPHERES) or not c.heading.text]
    for column in compasses if not meant else ():
        title = column.heading.text
        warn(f"the column {title!r} was not read as the hemisphere; if it is, head it so")
    stated = "".join({word[0] for word in axis.words if word in _COMPASS})
    angles = []
    for place, cell in enumerate(axis.cells):
        before, sign, degrees, after = _parts_of_angle(cell)
        side = meant[0].cells[place] if meant else cell._replace(text="")
        bearing = (before + after or side.text[:1] or stated).upper()
        if not set(bearing) <= set(letters):
            raise (side if side.text else cell).is_not(f"{letters[0]} or {letters[1]}")
        angles.append(-degrees if sign == "-" or bearing == letters[1] else degrees)
    return angles


def _parts_of_angle(cell: Cell) -> tuple[str, str, float, str]:
    """Read `52.31`, `N 52° 18.6′` or `52°18′34″N`: a letter, a sign, the degrees and a letter."""
    if not (match := _ANGLE.fullmatch(cell.plain)):
        raise cell.is_not("a number of degrees")
    parts = [float(part.replace(",", ".")) for part in match.groups()[2:5] if part]
    if any(part >= 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        raise cell.is_not("in degrees, minutes and seconds")
    return match[1], match[2], sum(part / 60**k for k, part in enumerate(parts)), match[6]


def _names(table: Table, columns: list[Column]) -> Row:
    """The cells of the column that names the teams, if there is one. Words win over numbers."""
    if "name" in table.stated:
        return table.stated["name"].cells
    worded = [c for c in columns if not (all(map(is_number, filled(c.cells))) or _is_compass(c))]
    clear = [
        c for title in _NAME_HEADINGS for c in columns if re.fullmatch(title, " ".join(c.words))
    ]
    clear.sort(key=lambda column: column not in worded)
    vague = headed(worded, f".*({_TEAM}).*") + headed(worded, "city|town|venue")
    if not clear and len(worded) > 1:
        if not vague:
            raise table.unclear("several columns could hold the names", "name")
        warn(f"the teams' names were taken from the column {vague[0].heading.text!r}")
    return next((column.cells for column in clear + vague + worded), [])
