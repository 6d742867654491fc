"""A season as its clubs see it: dated games, each club's own list, and a workbook of them."""

import csv
import io
import re
from datetime import date
from itertools import pairwise
from typing import Any

from ttpbench.formats.tables.workbook import GAMES_SHEET, write_workbook
from ttpbench.model import Instance, Schedule, check, in_user_unit
from ttpbench.model.instance import has_byes
from ttpbench.model.schedule import stops_of

Table = list[list[Any]]  # with its headings

# Where an apostrophe keeps a name from being run, even if the file is split at semicolons.
_FORMULA = re.compile(r"""(^|;)(?=[\s"]*[-=+@'])""")


def dates_of(instance: Instance) -> list[date]:
    return [date.fromisoformat(day) for day in instance.rules.dates or ()]


def game_table(instance: Instance, schedule: Schedule) -> Table:
    """List the games. The date comes last, so that every league has the same first columns."""
    teams = instance.teams
    days = dates_of(instance)
    games = [
        [round_ + 1, teams[home], teams[away], *days[round_ : round_ + 1]]
        for round_, home, away in schedule.games()
    ]
    return [["round", "home", "away", *["date"] * bool(days)], *games]


def club_table(instance: Instance, schedule: Schedule, team: int) -> Table:
    """List a club's games, each with its travel since the last, by way of home if it went."""
    row = schedule.opponents[team].tolist()
    days = dates_of(instance)
    travel = dict[int | None, float]()
    ticks = 0
    for (_, start), (round_, end) in pairwise(stops_of(instance, team, row)):
        ticks += instance.ticks[start, end]
        travel[round_] = in_user_unit(instance, ticks)
        ticks = ticks if round_ is None else 0
    table: Table = [["round", *["date"] * bool(days), "opponent", "where", "travel"]]
    for round_, entry in enumerate(row):
        game = [instance.teams[abs(entry) - 1], "home" if entry > 0 else "away", travel.get(round_)]
        rest = [None, "bye" if has_byes(instance) else "no game", None]
        table.append([round_ + 1, *days[round_ : round_ + 1], *(game if entry else rest)])
    return [*table, [*[None] * (len(table[0]) - 2), "the way home", travel[None]]]


def travel_table(instance: Instance, schedule: Schedule) -> Table:
    """List each club's travel, and the total. A season with games missing has none."""
    verdict = check(instance, schedule)
    rows = zip(instance.teams, verdict.team_distances or (), strict=False)
    total = [] if verdict.distance is None else [["All clubs", verdict.distance]]
    return [["club", "travel"], *map(list, rows), *total]


def write_games(instance: Instance, schedule: Schedule) -> str:
    """Write the games as CSV, with the mark that Excel needs if they are not all ASCII."""
    text = io.StringIO()
    rows = game_table(instance, schedule)
    guarded = ([_FORMULA.sub(r"\1'", str(cell)) for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(guarded)
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()


def write_fixture_book(instance: Instance, schedule: Schedule) -> bytes:
    sheets = [
        (GAMES_SHEET, game_table(instance, schedule)),
        ("Travel", travel_table(instance, schedule)),
    ]
    for team, name in enumerate(instance.teams):
        sheets.append((name, club_table(instance, schedule, team)))
    return write_workbook(sheets)
