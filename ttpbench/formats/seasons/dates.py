"""The dates in a list of games, and the rounds that follow from them."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from ttpbench.formats.seasons.fixtures import dates_of
from ttpbench.formats.seasons.sides import Games
from ttpbench.formats.tables.grid import Row
from ttpbench.model import InputError, Instance, warn
from ttpbench.model.instance import has_byes

_WEEKDAY_OR_TIME = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[t ]\d\d?:\d\d.*|(?<=\d)(st|nd|rd|th)\b", re.I
)
_MOST_NAMED = 10
_ORDERS = [
    order.format(month=month, year=year)
    for order in ("%d {month} {year}", "{month} %d {year}", "{year} {month} %d")
    for month in ("%m", "%b")
    for year in ("%Y", "%y")
]


def rounds_by_date(cells: Row, games: Games, league: Instance) -> list[int]:
    """Give each game its round, from 0: how many games both its teams have played before."""
    dates = read_dates(cells, league)
    warn(f"the rounds follow the dates, and {cells[0].text!r} was read as {dates[0]:%d %B %Y}")
    if has_byes(league):  # then each date is a round
        days = dates_of(league) or sorted(set(dates))
        for cell, day in zip(cells, dates, strict=True):
            if len(days) != league.rounds or day not in days:
                raise cell.error(
                    f"{cell.text!r} is not one of {league.rounds} dates, a round each; "
                    "with byes, the list needs those or a column headed 'round'"
                )
        return [days.index(day) for day in dates]
    played = Counter[int]()
    rounds = {}
    listed = list(zip(dates, games, strict=True))
    for (day, game), cell in sorted(dict(zip(listed, cells, strict=True)).items()):
        rounds[day, game], other = (played[team] for team in game)
        if rounds[day, game] != other:
            raise cell.error(
                f"by {cell.text!r} one team has played {rounds[day, game]} games and the other "
                f"{other}, so the dates do not fall into rounds; add a column headed 'round'"
            )
        played.update(game)
    return [rounds[entry] for entry in listed]


def note_odd_dates(cells: Row, games: Games, rounds: list[int], league: Instance) -> None:
    """Warn of games that are played out of turn, and of a date that is not the rules'."""
    try:
        dates = read_dates(cells, league)
    except InputError as error:
        return warn(f"the dates were not compared with the rounds: {error}")
    listed = sorted(zip(rounds, dates, games, cells, strict=True))
    turns = (pairwise(entry for entry in listed if team in entry[2]) for team in range(league.n))
    moved = {(earlier, later) for turn in turns for earlier, later in turn if earlier[1] > later[1]}
    for (round_, _, game, cell), (next_round, _, _, next_cell) in sorted(moved)[:_MOST_NAMED]:
        warn(
            f"line {cell.line}: {' v '.join(league.teams[team] for team in game)}, of round "
            f"{round_ + 1}, is dated after line {next_cell.line}, of round {next_round + 1}; "
            "the travel is counted in the order of the rounds"
        )
    days = dates_of(league)
    for round_, _, _, cell in [entry for entry in listed if days and entry[1] != days[entry[0]]][
        :1
    ]:
        warn(
            f"line {cell.line} has the date {cell.text!r}, but the rules put "
            f"round {round_ + 1} on {days[round_]}; theirs are the dates that count"
        )


def read_dates(cells: Row, league: Instance) -> list[date]:
    """Read dates in the order of day, month and year that gives the rules' or the shortest span."""
    plain = (_WEEKDAY_OR_TIME.sub("", cell.text[:60]).lower() for cell in cells)
    texts = [" ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", text)) for text in plain]
    readings: list[dict[str, date]] = [{} for _ in _ORDERS]
    for order, reading in zip(_ORDERS, readings, strict=True):
        with suppress(ValueError):
            for text in dict.fromkeys(texts):
                reading[text] = datetime.strptime(text, order).date()
    if not (whole := [reading for reading in readings if len(reading) == len(set(texts))]):
        unread = next(place for place, t in enumerate(texts) if t not in max(readings, key=len))
        raise cells[unread].is_not("a date with its year, in the same form as the others")

    def oddness(reading: dict[str, date]) -> tuple[int, timedelta]:
        known = sum(str(day) in (league.rules.dates or ()) for day in reading.values())
        return -known, max(reading.values()) - min(reading.values())

    best = min(whole, key=oddness)
    return [best[text] for text in texts]
