"""A season as a list of games: a round, a host and a guest in each row."""

import csv
import io
import re

from ttpbench.formats.cells import Names, folded, whole_number
from ttpbench.formats.grid import Cell, Grid, Row, filled
from ttpbench.model import InputError, Instance, Schedule, warn

HEADER = ("round", "home", "away")

_TITLES = [
    re.compile(rf"({words})([ _]?(team|no\.?|number|id))?")
    for words in ("round|slot|week|match ?day|day", "home|host", "away|guest|visitor|visiting")
]
_GUEST_FIRST, _HOST_FIRST = ("@", "at"), ("-", "v", "v.", "vs", "vs.")
_ROUND = re.compile(r"[^\W\d]*\.? ?([0-9]{1,9})(\.0*|:)?")


def game_rows(instance: Instance, schedule: Schedule) -> list[tuple[int, str, str]]:
    teams = instance.teams
    return [(round_ + 1, teams[home], teams[away]) for round_, home, away in schedule.games()]


def write_games(instance: Instance, schedule: Schedule) -> str:
    rows = [(r, *map(as_spreadsheet_text, teams)) for r, *teams in game_rows(instance, schedule)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([HEADER, *rows])
    return text.getvalue()


def read_games(grid: Grid, instance: Instance) -> Schedule | None:
    """None if the table is not of this kind."""
    names = Names(instance.teams)
    rows = [names.rejoined(row) for row in grid.rows] if grid.separator == " " else grid.rows
    for start, header in enumerate(rows[:20]):
        texts = list(enumerate(folded(cell.text) for cell in header))
        columns = [[place for place, text in texts if title.fullmatch(text)] for title in _TITLES]
        if columns[1] and columns[2] and len(header) < 20:
            if not columns[0]:
                raise header[0].error("a list of games needs a column headed 'round'")
            games = _under_header(header, rows[start + 1 :], [_best(header, c) for c in columns])
            return _schedule(games, instance, names)

    listed = [row for row in rows if _ROUND.fullmatch(row[0].text)]
    joining = _GUEST_FIRST + _HOST_FIRST
    if listed and all(len(row) == 4 and folded(row[2].plain) in joining for row in listed):
        games = [
            [r, b, a] if folded(word.text) in _GUEST_FIRST else [r, a, b]
            for r, a, word, b in listed
        ]
        return _schedule(games, instance, names)
    if len(listed) > instance.rounds and all(len(row) == 3 for row in listed):
        schedule = _schedule(listed, instance, names)
        warn("the columns have no headings, and were read as round, home, away")
        return schedule
    return None


def _best(header: Row, places: list[int]) -> int:
    plainest = [place for place in places if folded(header[place].text) in HEADER]
    if len(plainest or places) > 1:
        raise header[places[1]].error(f"{header[places[1]].text!r} repeats another heading")
    return (plainest or places)[0]


def _under_header(header: Row, rows: list[Row], columns: list[int]) -> list[Row]:
    games: list[Row] = []
    for row in rows:
        if row is rows[-1] and len(filled(row)) == 1 and not _ROUND.fullmatch(row[0].text):
            break  # a closing note
        if len(row) > len(header):
            raise row[-1].error("this entry has no heading")
        game = [row[c] if c < len(row) else Cell("", row[0].line, c + 1) for c in columns]
        if games and not game[0].text:  # a round is often named only once
            game[0] = games[-1][0]
        games.append(game)
    return games


def _schedule(games: list[Row], instance: Instance, names: Names) -> Schedule:
    if not games:
        raise InputError("the list has no games")
    cells = [cell for game in games for cell in game[1:]]
    teams = names.numbered(cells) or [names.require(cell) for cell in cells]
    rounds = round_numbers([game[0] for game in games], instance)
    require_last_round(rounds, instance)
    return Schedule.from_games(instance.n, zip(rounds, teams[::2], teams[1::2], strict=True))


def require_last_round(rounds: list[int], instance: Instance) -> None:
    if max(rounds) < instance.rounds - 1 and len(rounds) < instance.n * (instance.n - 1):
        raise InputError(
            f"the games end after {max(rounds) + 1} of {instance.rounds} rounds; "
            "the file is cut off, or is for a smaller league"
        )


def round_numbers(cells: Row, instance: Instance) -> list[int]:
    """Counted from 0, whether the file counts from 0 or from 1."""
    numbers = []
    for cell in cells:
        match = _ROUND.fullmatch(cell.text)
        if (number := whole_number(match[1] if match else cell.text)) is None:
            raise cell.is_not("a round's number")
        numbers.append(number)
    first = 0 if 0 in numbers else 1
    for cell, number in zip(cells, numbers, strict=True):
        if not first <= number < instance.rounds + first:
            raise cell.is_not(f"a round from {first} to {instance.rounds + first - 1}")
    return [number - first for number in numbers]


def as_spreadsheet_text(text: str) -> str:
    """An apostrophe keeps a CSV's cell from being run as a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@", "'")) else text
