"""iCalendar files, for the league and for each club."""

import json
import re
import uuid
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from ttpbench.formats.seasons.fixtures import dates_of
from ttpbench.formats.tables.grid import MOST_CELLS, Grid, grid_of, too_large
from ttpbench.formats.tables.splitting import LONGEST_TEXT
from ttpbench.formats.tables.workbook import distinct
from ttpbench.model import InputError, Instance, Schedule
from ttpbench.model.schedule import Game

_PRODUCT = "-//ttpbench//calendar format 2//EN"
_EVENTS = uuid.UUID("6f1d2c0e-8a57-4b0b-9d43-7c5e1a9b3f20")  # a change would orphan every event
_EPOCH = datetime(2026, 1, 1, tzinfo=UTC)
_LONGEST_CLUB = 40  # letters, in a file's name


def calendar_paths(instance: Instance, path: Path) -> list[Path]:
    """Name the league's calendar and each club's: `season.ics`, `season-Oslo.ics` and so on."""
    if not instance.rules.dates:
        raise InputError("a calendar needs the rule `dates`, with one date for each round")
    clubs = distinct((re.sub(r"\W+", "_", team) for team in instance.teams), _LONGEST_CLUB)
    return [path, *(path.with_stem(f"{path.stem}-{club}") for club in clubs)]


def calendar_files(instance: Instance, schedule: Schedule, path: Path) -> dict[Path, bytes]:
    games = schedule.games()
    clubs = calendar_paths(instance, path)[1:]
    files = {path: _calendar(instance, instance.name, games)}
    for team, club in enumerate(clubs):
        own = [game for game in games if team in (game.home, game.away)]
        files[club] = _calendar(instance, f"{instance.teams[team]} ({instance.name})", own)
    return files


def calendar_grid(text: str) -> Grid | None:
    """List a calendar's events as a table of games. Other text gives None."""
    if not text.lstrip().upper().startswith("BEGIN:VCALENDAR"):
        return None
    if len(text) > LONGEST_TEXT or text.count("\n") > MOST_CELLS:
        raise too_large()
    from icalendar import Calendar

    rows: list[list[Any]] = [["game", "date", "status", "round"]]
    try:
        for event in Calendar.from_ical(text.strip()).walk("VEVENT"):
            note = str(event.get("description", ""))
            round_ = re.search(r"(?i)\bround \d+", note)
            day = f"{event.decoded('dtstart'):%Y-%m-%d}"
            rows.append([event.get("summary"), day, event.get("status"), round_ and round_[0]])
    except Exception as error:  # icalendar passes on whatever its parsers raise
        raise InputError(f"the calendar is damaged or cut off: {str(error)[:100]}") from None
    has_rounds = all(row[-1] for row in rows)
    return grid_of(row if has_rounds else row[:-1] for row in rows)


def _event_id(instance: Instance, home: int, away: int) -> str:
    """Identify an event by the clubs, the season's name and its two teams, and not by its day."""
    teams = instance.teams
    rules = instance.rules
    season = rules.season or f"{instance.name} {(rules.dates or [''])[0]}"
    identity = json.dumps([sorted(teams), season, teams[home], teams[away]])
    return f"{uuid.uuid5(_EVENTS, identity)}@ttpbench"


def _calendar(instance: Instance, name: str, games: Iterable[Game]) -> bytes:
    from icalendar import Calendar, Event, vText

    calendar = Calendar()
    days = dates_of(instance)
    now = datetime.now(UTC)
    calendar.add("prodid", _PRODUCT)
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", vText("".join(filter(str.isprintable, name))))
    for round_, *teams in games:
        home, away = (instance.teams[team] for team in teams)
        event = Event()
        event.add("uid", _event_id(instance, *teams))
        event.add("dtstamp", now)
        event.add("sequence", int((now - _EPOCH).total_seconds()))  # so a later file wins
        event.add("dtstart", days[round_])
        event.add("duration", timedelta(days=1))
        event.add("summary", f"{home} v {away}")
        event.add("location", home)
        event.add("description", f"Round {round_ + 1}")
        calendar.add_component(event)
    return bytes(calendar.to_ical())
