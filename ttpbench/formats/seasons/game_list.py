"""A season as a list of games: a round, a host and a guest in each row."""

import re
from collections import Counter

from ttpbench.formats.seasons.dates import note_other_dates, rounds_by_date
from ttpbench.formats.tables.cells import Names, counted, folded, whole_number
from ttpbench.formats.tables.columns import (
    Column,
    Table,
    columns_of,
    headed,
    require_headings,
    tables_in,
)
from ttpbench.formats.tables.grid import Cell, Grid, Row, filled, split_cells, text_of, under
from ttpbench.model import InputError, Instance, Schedule, warn

Games = list[tuple[int, int]]  # each a host and a guest

_HOME = "home(team)?|hosts?|heim.*|local|domicile|casa|thuis|hemma.*|hjemme.*|h"
_AWAY = "away(team)?|guests?|visit.*|road|gast.*|ausw.rts|ext.rieur|fuera|uit|bort[ae].*"
_ROUNDS = "rounds?|rd|slot|week|wk|gw|(?:game|match)(?:week|day)s?|spieltag|runde|jornada|journ.e"
_MAYBE_ROUNDS = "day|event|md"
_DATES = "date|datum|dato|fecha|data|kickoff"
_BYES = {"bye", "-", "spielfrei", "descansa", "exempt"}
_PLAIN_WORDS = {"team", "no", "number", "id"}
_GUEST_FIRST = {"@", "at", "a", "away"}
_SIDES = _GUEST_FIRST | {"", "-", "v", "v.", "vs", "vs.", "h", "home"}
_PAIRING = re.compile(r" +(-|v\.?|vs\.?|@|at) +", re.I)
_ROUND = re.compile(r"[^\d:]{0,30}?([0-9]{1,9})(\.0*|:|\.? [^\W\d]+)?")
_ROUND_TITLE = re.compile(
    rf"\W*({_ROUNDS}|{_MAYBE_ROUNDS}|match day)\W*(\d+)\b|(\d+)\. ?({_ROUNDS})", re.I
)


def read_games(grid: Grid, league: Instance) -> Schedule | None:
    """Read a list of games. A table of another kind gives None."""
    names = Names(league.teams)
    rows = [names.rejoined(row) for row in grid.rows] if grid.spaced else grid.rows
    if grid.roles:
        roles = Table(rows[0], rows[1:], grid.roles).stated
        titles_ = {column.heading: role for role, column in roles.items()}
        rows = [[cell._replace(text=titles_.get(cell, cell.text)) for cell in rows[0]], *rows[1:]]
    if grid.spaced or sum(map(len, rows)) < 10 * len(rows):
        rows = [split_cells(row, _pairings_in(row, names)) for row in rows]
    hits = Counter(cell.column for row in rows for cell in row if cell.text in names)
    named = sorted(column for column, count in hits.items() if 2 * count > max(hits.values()))
    stated = _headed_sides(rows, names, named)
    mostly_named = named if all(hits[column] > 2 for column in named) else []
    if not (table := stated or _unheaded_sides(rows, names, mostly_named, league.rounds)):
        return None
    header, sides = table
    body, titles = _games_and_titles(rows, header, sides, names)
    teams = names.teams_in([under(row, column) for row in body for column in sides])
    games = list(zip(teams[::2], teams[1::2], strict=True))
    used = sorted({cell.column for row in body for cell in filled(row)} - set(sides))
    others = columns_of([under(header, column) for column in used], body)
    if not stated:
        games = _host_first(games, others, under(header, sides[0]))
    rounds = _rounds(others, titles, games, league)
    for column in headed(others, _DATES)[:1]:
        note_other_dates(_filled_down(column), rounds, league)
    listed = [(round_, *game) for round_, game in zip(rounds, games, strict=True)]
    if 2 * len(set(listed)) == len(listed):  # each game is listed for both its teams
        listed = list(dict.fromkeys(listed))
    require_last_round([round_ for round_, *_ in listed], league)
    return Schedule.from_games(league.n, listed, league.rounds)


def _pairings_in(row: Row, names: Names) -> dict[Cell, list[str]]:
    """The three parts of each cell such as `A - B`."""
    return {
        cell: [cell.text[: word.start()], word[1], cell.text[word.end() :]]
        for cell in row
        for word in _PAIRING.finditer(cell.plain[:200])
        if cell.text[: word.start()] in names and cell.text[word.end() :] in names
        if cell.text not in names
    }


def _headed_sides(rows: list[Row], names: Names, named: list[int]) -> tuple[Row, list[int]] | None:
    """Find a header that says who is at home, and the columns of hosts and of guests.

    `named` are the columns that hold the most names of teams.
    """

    def side(columns: list[Column], word: str) -> int | None:
        found = headed(columns, word)
        titles = [column.heading for column in found if column.heading.column in named]
        titles = titles or [c.heading for c in found if len(set(c.words) - _PLAIN_WORDS) == 1]
        if len(titles) > 1 and folded(titles[0].text) == folded(titles[1].text):
            raise titles[1].error(f"{titles[1].text!r} repeats another heading")
        return titles[0].column if titles else None

    for header, below in tables_in(rows):
        if sum(cell.text in names for cell in header) > 1:
            break
        columns = columns_of(header, below)
        home = side(columns, _HOME)
        away = side(columns, f"{_AWAY}|a" if headed(columns, "h") else _AWAY)
        if home and away and home != away:
            return header, [home, away]
        if len(named) == 2 and (home in named) != (away in named):
            return header, named if named[0] == home or named[1] == away else named[::-1]
    return None


def _unheaded_sides(
    rows: list[Row], names: Names, named: list[int], rounds: int
) -> tuple[Row, list[int]] | None:
    """Find the two columns of teams by their cells: names, or numbers after a round's number."""
    games = [row for row in rows if _ROUND.fullmatch(row[0].text) and len(row) in (3, 4)]
    if len(named) == 2:
        games = [row for row in rows if under(row, named[0]).text in names]
    elif len(games) > rounds + 1 and len({len(row) for row in games}) == 1:
        named = [games[0][1].column, games[0][-1].column]
    else:
        return None
    above = [row for row in rows[: rows.index(games[0])] if all(under(row, c).text for c in named)]
    return above[-1] if above else [], named


def _host_first(games: Games, columns: list[Column], first_heading: Cell) -> Games:
    """Go by a column of marks such as `@` and `vs`, or else take the first team as the host."""
    for column in columns:
        marks = [folded(cell.plain) for cell in column.cells]
        if set(marks) <= _SIDES and set(marks) != {"a"}:
            marked = zip(games, marks, strict=True)
            return [game[::-1] if mark in _GUEST_FIRST else game for game, mark in marked]
    hosts = repr(first_heading.text) if first_heading.text else "the first team of each game"
    warn(f"no heading says who is at home, so {hosts} was taken as the host")
    return games


def _games_and_titles(
    rows: list[Row], header: Row, sides: list[int], names: Names
) -> tuple[list[Row], Row]:
    """The rows that are games, and the number of the title, such as "Round 3", over each."""
    headings = [under(header, column) for column in sides]
    games: list[Row] = []
    titles: Row = []
    title = None
    for row in rows:
        teams = [under(row, column) for column in sides]
        is_named = any(team.text in names for team in teams)
        is_game = is_named or all(whole_number(team.text) is not None for team in teams)
        is_misspelt = len(filled(teams)) == 2 and bool(games)
        numbered = _ROUND_TITLE.match(text_of(row))
        if numbered and not is_game and (title or not is_misspelt):
            title = row[0]._replace(text=numbered[2] or numbered[3])
        elif header and (row[0].line <= header[0].line or text_of(teams) == text_of(headings)):
            continue
        elif is_game or (is_misspelt and row is not rows[-1]):
            if len(filled(header)) > 2 and not title:
                require_headings(header[-1].column, [row])
            if not any(is_bye(team, names) for team in teams):
                games.append(row)
                titles += [title] if title else []
    if not games:
        raise InputError("the list has no games")
    return games, titles if len(titles) == len(games) else []


def is_bye(cell: Cell, names: Names) -> bool:
    return folded(cell.text).strip("()") in _BYES and cell.text not in names


def _filled_down(column: Column) -> Row:
    """Repeat a round or a date that is given only for the first of its games."""
    cells = column.cells[:1]
    for cell in column.cells[1:]:
        cells.append(cell if cell.text else cells[-1])
    return cells


def _rounds(columns: list[Column], titles: Row, games: Games, league: Instance) -> list[int]:
    """Take the rounds from a column headed so, or else titles, dates, or a column that fits."""

    def fits(column: Column) -> bool:
        texts = {cell.text for cell in _filled_down(column)}
        few = 1 + (len(games) > league.n) <= len(texts) <= league.rounds + 1
        return few and all(map(_ROUND.fullmatch, texts))

    stated = headed(columns, _ROUNDS)
    if column := next(filter(fits, stated + headed(columns, _MAYBE_ROUNDS)), None):
        return round_numbers(_filled_down(column), league)
    if titles or stated:
        return round_numbers(titles or _filled_down(stated[0]), league)
    if dates := headed(columns, _DATES):
        return rounds_by_date(_filled_down(dates[0]), games, league)
    if not (column := next(filter(fits, columns), None)):
        raise InputError("a list of games needs a column headed 'round' or 'date'")
    if any(other.heading.text for other in columns):
        warn(f"the rounds were taken from the column {column.heading.text!r}")
    return round_numbers(_filled_down(column), league)


def require_last_round(rounds: list[int], instance: Instance) -> None:
    if max(rounds) < instance.rounds - 1 and len(rounds) < instance.n * (instance.n - 1):
        raise InputError(
            f"the games end after {max(rounds) + 1} of {instance.rounds} rounds; "
            "the file is cut off, or is for a smaller league"
        )


def round_numbers(cells: Row, instance: Instance) -> list[int]:
    """Read cells such as `3` or `Round 3` as rounds, counted from 0."""
    numbers = []
    for cell in cells:
        match = _ROUND.fullmatch(cell.text)
        if (number := whole_number(match[1] if match else cell.text)) is None:
            raise cell.is_not("a round's number")
        numbers.append(number)
    return counted(cells, numbers, instance.rounds, "a round")
