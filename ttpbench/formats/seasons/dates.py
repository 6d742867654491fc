"""The rounds of a list of games that has only dates."""

import re
from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta

from ttpbench.formats.tables.grid import Row
from ttpbench.model import InputError, Instance, warn
from ttpbench.model.instance import has_byes

_IDLE = re.compile(
    r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[t ]\d\d?:\d\d.*|(?<=\d)(st|nd|rd|th)\b", re.I
)
_ORDERS = [
    order.format(month=month, year=year)
    for order in ("%d {month} {year}", "{month} %d {year}", "{year} {month} %d")
    for month in ("%m", "%b")
    for year in ("%Y", "%y")
]


def rounds_by_date(cells: Row, games: list[tuple[int, int]], league: Instance) -> list[int]:
    """A game's round, from 0, is how many games both its teams have played before."""
    dates, played, rounds = _dates(cells, league), Counter[int](), [0] * len(games)
    if has_byes(league):  # so each date is a round
        days = league.rules.dates or sorted({f"{day:%Y-%m-%d}" for day in dates})
        for cell, day in zip(cells, dates, strict=True):
            if len(days) != league.rounds or f"{day:%Y-%m-%d}" not in days:
                raise cell.error(
                    f"{cell.text!r} is not one of {league.rounds} dates, a round each; "
                    "with byes, the list needs those or a column headed 'round'"
                )
        rounds, games = [days.index(f"{day:%Y-%m-%d}") for day in dates], []
    for game in sorted(range(len(games)), key=dates.__getitem__):
        rounds[game], other = (played[team] for team in games[game])
        if rounds[game] != other:
            raise cells[game].error(
                f"by {cells[game].text!r} one team has played {rounds[game]} games and the other "
                f"{other}, so the dates do not fall into rounds; add a column headed 'round'"
            )
        played.update(games[game])
    warn(f"the rounds follow the dates, and {cells[0].text!r} was read as {dates[0]:%d %B %Y}")
    return rounds


def note_other_dates(cells: Row, rounds: list[int], league: Instance) -> None:
    """What is written takes its dates from the rules, so a date that was changed here is lost."""
    if not (days := league.rules.dates):
        return
    with suppress(InputError):
        for cell, day, round_ in zip(cells, _dates(cells, league), rounds, strict=True):
            if f"{day:%Y-%m-%d}" != days[round_]:
                warn(
                    f"line {cell.line} has the date {cell.text!r}, but the rules put "
                    f"round {round_ + 1} on {days[round_]}; theirs are the dates that count"
                )
                break


def _dates(cells: Row, league: Instance) -> list[datetime]:
    """Of the orders of day, month and year that fit all: the league's, or the shortest season's."""
    texts = [" ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", _plain(cell.text))) for cell in cells]
    readings: list[dict[str, datetime]] = [{} for _ in _ORDERS]
    for order, reading in zip(_ORDERS, readings, strict=True):
        with suppress(ValueError):
            for text in dict.fromkeys(texts):
                reading[text] = datetime.strptime(text, order)
    if not (whole := [reading for reading in readings if len(reading) == len(set(texts))]):
        unread = next(place for place, t in enumerate(texts) if t not in max(readings, key=len))
        raise cells[unread].is_not("a date with its year, in the same form as the others")

    def oddness(reading: dict[str, datetime]) -> tuple[int, timedelta]:
        known = sum(f"{day:%Y-%m-%d}" in (league.rules.dates or ()) for day in reading.values())
        return -known, max(reading.values()) - min(reading.values())

    best = min(whole, key=oddness)
    return [best[text] for text in texts]


def _plain(text: str) -> str:
    return _IDLE.sub("", text[:60]).lower()
