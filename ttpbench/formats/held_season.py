"""Whether a file that is about to be replaced holds a season worth keeping."""

import re
import warnings
from contextlib import suppress
from pathlib import Path

from ttpbench.files import read_bytes
from ttpbench.formats.loading import season_in
from ttpbench.formats.seasons.calendars import calendar_grid
from ttpbench.formats.seasons.fixtures import game_table
from ttpbench.formats.seasons.opponents import read_season_grid
from ttpbench.formats.tables.grid import Grid
from ttpbench.formats.tables.json_text import Fields, fields_of, parse_json
from ttpbench.formats.tables.workbook import WORKBOOK_MARKS, read_workbook
from ttpbench.model import InputError, Instance, Schedule, check
from ttpbench.text import decode

_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def held_season(path: Path, league: Instance) -> Schedule | None:
    """The file's season, if that is a valid one of this league and its dates."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        if path.is_file() and (season := _season_of(path.suffix.lower(), read_bytes(path), league)):
            return season if check(league, season).valid else None
    return None


def stored_fields(content: bytes) -> Fields:
    return fields_of(parse_json(decode(content)))


def _season_of(extension: str, content: bytes, league: Instance) -> Schedule | None:
    season, claimed = season_in(content, league)
    # Where teams are only numbered, the total is what tells two leagues of one size apart.
    if claimed not in (None, check(league, season).distance):
        return None
    if extension == ".json":
        dates = fields_of(stored_fields(content).get("rules")).get("dates")
        return season if dates == league.rules.dates else None
    if extension in (".csv", ".xlsx", ".ics"):
        days = {str(day) for game in game_table(league, season)[1:] for day in game[3:]}
        return season if _days_listed(content, league) == days else None
    return season  # a page is read only if its dates agree, and the rest have none


def _days_listed(content: bytes, league: Instance) -> set[str]:
    def days_in(grid: Grid) -> set[str]:
        read_season_grid(grid, league)  # which passes over the sheets that hold no season
        return {day[0] for row in grid.rows for cell in row if (day := _DAY.match(cell.text))}

    if content.startswith(WORKBOOK_MARKS):
        return read_workbook(content, days_in)
    text = decode(content)
    return days_in(events) if (events := calendar_grid(text)) else set(_DAY.findall(text))
