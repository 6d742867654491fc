"""A season as a list of games: a round, a host and a guest in each row."""

import csv
import io
import re
from collections import Counter
from itertools import accumulate, pairwise
from operator import add
from typing import Any

from ttpbench.formats.seasons.dates import note_other_dates, rounds_by_date
from ttpbench.formats.tables.cells import Names, folded, headed, whole_number, words_of
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, under
from ttpbench.model import InputError, Instance, Schedule, warn

HEADER = ("round", "home", "away")

_HOME, _AWAY = (
    "home(team)?|hosts?|heim.*|local|domicile|casa|thuis|hemma.*|hjemme.*|h",
    "away(team)?|guests?|visit.*|road|gast.*|ausw.rts|ext.rieur|fuera|uit|bort[ae].*",
)
_ROUNDS = (
    "rounds?|slot|week|wk|gameweeks?|gw|matchdays?|matchweek|spieltag|runde|jornada|journ.e|rd",
    "day|event|md",
)
_DATES = "date|datum|dato|fecha|data|kickoff"
_BYES = {"bye", "-", "spielfrei", "descansa", "exempt"}
_PLAIN_WORDS = {"team", "no", "number", "id"}
_GUEST_FIRST = {"@", "at", "a", "away"}
_SIDES = _GUEST_FIRST | {"", "-", "v", "v.", "vs", "vs.", "h", "home"}
_PAIRING = re.compile(r" +(-|v\.?|vs\.?|@|at) +", re.I)
_ROUND = re.compile(r"[^\d:]{0,30}?([0-9]{1,9})(\.0*|:|\.? [^\W\d]+)?")
_ROUND_TITLE = re.compile(
    rf"\W*({'|'.join(_ROUNDS)}|match day)\W*(\d+)\b|(\d+)\. ?({_ROUNDS[0]})", re.I
)


def write_games(table: list[list[Any]]) -> str:
    rows = [[as_spreadsheet_text(str(cell)) for cell in row] for row in table]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def read_games(grid: Grid, instance: Instance) -> Schedule | None:
    """None if the table is not of this kind."""
    names, rows = Names(instance.teams), grid.rows
    if grid.separator == " ":
        rows = [names.rejoined(row) for row in rows]
    if grid.separator == " " or sum(map(len, rows)) < 10 * len(rows):
        rows = _with_pairings_split(rows, names, renumber=grid.separator == " ")
    header, sides, doubt = _team_columns(rows, names, instance.rounds)
    if not sides:
        return None
    body, titles = _split_off_round_titles(rows, header, sides, names)
    body, titles = _without_byes(body, titles, sides, names)
    if not body:
        raise InputError("the list has no games")
    cells = [under(row, column) for row in body for column in sides]
    teams = names.numbered(cells) or [names.require(cell) for cell in cells]
    games = list(zip(teams[::2], teams[1::2], strict=True))

    used = sorted({cell.column for row in body for cell in filled(row)} - set(sides))
    columns = {column: [under(row, column) for row in body] for column in used}
    marks = [[folded(cell.plain) for cell in cells] for cells in columns.values()] if doubt else []
    for column in [column for column in marks if set(column) <= _SIDES and set(column) != {"a"}][
        :1
    ]:
        games = [
            g[::-1] if mark in _GUEST_FIRST else g for g, mark in zip(games, column, strict=True)
        ]
        doubt = ""
    rounds = _rounds(header, columns, titles, games, instance)
    for title in [title for title in headed(header, _DATES) if title.column in columns][:1]:
        note_other_dates(_filled_down(columns[title.column]), rounds, instance)
    if doubt:
        warn(doubt)
    listed = list(dict.fromkeys((r, *game) for r, game in zip(rounds, games, strict=True)))
    if len(listed) * 2 != len(games):  # as when each game is listed for both its teams
        listed = [(r, *game) for r, game in zip(rounds, games, strict=True)]
    require_last_round([round_ for round_, *_ in listed], instance)
    return Schedule.from_games(instance.n, listed, instance.rounds)


def _with_pairings_split(rows: list[Row], names: Names, renumber: bool) -> list[Row]:
    """`A - B` in one cell becomes three. Other cells keep their columns, if they have any."""

    def parts(cell: Cell) -> list[str]:
        for word in _PAIRING.finditer(cell.plain[:200]):
            teams = cell.text[: word.start()], cell.text[word.end() :]
            if names.find(cell.text) is None and None not in map(names.find, teams):
                return [teams[0], word[1], teams[1]]
        return [cell.text]

    split = []
    for row in rows:
        texts = [(text, cell.column) for cell in row for text in parts(cell)]
        shifts = accumulate((a[1] == b[1] for a, b in pairwise(texts)), initial=0)
        columns = range(1, len(texts) + 1) if renumber else map(add, shifts, (c for _, c in texts))
        split.append([Cell(t, row[0].line, c) for (t, _), c in zip(texts, columns, strict=True)])
    return split


def _team_columns(rows: list[Row], names: Names, rounds: int) -> tuple[Row, list[int], str]:
    """The header, the columns of hosts and of guests, and what had to be assumed for that."""
    teams = {text for text in {c.text for row in rows for c in row} if names.find(text) is not None}
    hits = Counter(cell.column for row in rows for cell in row if cell.text in teams)
    named = sorted(column for column, count in hits.items() if 2 * count > max(hits.values()))

    def best(header: Row, words: str) -> int | None:
        titles = [
            title
            for title in headed(header, words)
            if title.column in named or len(set(words_of(title)) - _PLAIN_WORDS) == 1
        ]
        titles = [title for title in titles if title.column in named] or titles
        if len(titles) > 1 and folded(titles[0].text) == folded(titles[1].text):
            raise titles[1].error(f"{titles[1].text!r} repeats another heading")
        return titles[0].column if titles else None

    for header in rows[:20]:
        if sum(cell.text in teams for cell in header) > 1:
            break
        home, away = best(header, _HOME), best(header, _AWAY + "|a" * bool(headed(header, "h")))
        if home and away and home != away:
            return header, [home, away], ""
        if len(named) == 2 and (home in named) != (away in named):
            return header, named[:: 1 if named[0] == home or named[1] == away else -1], ""

    listed = [row for row in rows if _ROUND.fullmatch(row[0].text) and len(row) in (3, 4)]
    if len(named) == 2 and min(hits[column] for column in named) > 2:
        listed = [row for row in rows if under(row, named[0]).text in teams]
    elif len(listed) > rounds + 1 and len({len(row) for row in listed}) == 1:
        named = [listed[0][1].column, listed[0][-1].column]
    else:
        return [], [], ""
    above = [row for row in rows[: rows.index(listed[0])] if all(under(row, c).text for c in named)]
    header = above[-1] if above else []
    hosts = repr(under(header, named[0]).text) if header else "the first team of each game"
    return header, named, f"no heading says who is at home, so {hosts} was taken as the host"


def _split_off_round_titles(
    rows: list[Row], header: Row, sides: list[int], names: Names
) -> tuple[list[Row], Row]:
    """The games, and the number in the title over each, such as "Round 3", if it has one."""
    body, titles, title = list[Row](), list[Cell](), None
    for row in rows:
        text = " ".join(cell.text for cell in filled(row))
        teams = [under(row, column).text for column in sides]
        known = any(names.find(team) is not None for team in teams)
        is_game = known or all(whole_number(team) is not None for team in teams)
        if (
            not is_game
            and (numbered := _ROUND_TITLE.match(text))
            and not (all(teams) and body and not title)
        ):
            title = row[0]._replace(text=numbered[2] or numbered[3])
        elif header and (
            row[0].line <= header[0].line or teams == [under(header, c).text for c in sides]
        ):
            continue
        elif is_game or (all(teams) and body and row is not rows[-1]):
            if (
                header
                and row[-1].column > header[-1].column
                and len(filled(header)) > 2
                and not title
            ):
                raise row[-1].error("this entry has no heading")
            body.append(row)
            titles += [title] if title else []
    return body, titles if len(titles) == len(body) else []


def _without_byes(
    body: list[Row], titles: Row, sides: list[int], names: Names
) -> tuple[list[Row], Row]:
    """A list may show one as a game against "Bye"."""
    games = [
        at for at, row in enumerate(body) if not any(is_bye(under(row, c), names) for c in sides)
    ]
    return [body[at] for at in games], [titles[at] for at in games if titles]


def is_bye(cell: Cell, names: Names) -> bool:
    return folded(cell.text).strip("()") in _BYES and names.find(cell.text) is None


def _filled_down(column: Row) -> Row:
    """A round or a date is often given only once."""

    def latest(above: Cell, cell: Cell) -> Cell:
        return cell if cell.text else above

    return list(accumulate(column, latest))


def _rounds(
    header: Row,
    columns: dict[int, Row],
    titles: Row,
    games: list[tuple[int, int]],
    league: Instance,
) -> list[int]:
    """From a column headed so, or else from titles, dates, or a column that looks like rounds."""

    def filled_down(column: int) -> Row:
        return _filled_down(columns[column])

    def could_be_rounds(column: int) -> bool:
        texts = {cell.text for cell in filled_down(column)}
        few = 1 + (len(games) > league.n) <= len(texts) <= league.rounds + 1
        return few and all(map(_ROUND.fullmatch, texts))

    header = [title for title in header if title.column in columns]
    stated, vague = ([title.column for title in headed(header, words)] for words in _ROUNDS)
    if found := [column for column in stated + vague if could_be_rounds(column)]:
        return round_numbers(filled_down(found[0]), league)
    if titles:
        return round_numbers(titles, league)
    if not stated and (dates := headed(header, _DATES)):
        return rounds_by_date(filled_down(dates[0].column), games, league)
    if not (found := stated or [*filter(could_be_rounds, columns)]):
        raise InputError("a list of games needs a column headed 'round' or 'date'")
    rounds = round_numbers(filled_down(found[0]), league)
    if header and not stated:
        warn(f"the rounds were taken from the column {under(header, found[0]).text!r}")
    return rounds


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
