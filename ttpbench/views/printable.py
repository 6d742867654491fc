"""A season as one HTML page, to print or to send. It needs nothing outside itself."""

import base64
import io
import re
from html import escape
from itertools import groupby, permutations

from ttpbench.formats.seasons.fixtures import dates_of
from ttpbench.model import Instance, Schedule, check
from ttpbench.views.html import panel, season_table, short_names
from ttpbench.views.plots.seasons import draw_venues
from ttpbench.views.plots.style import new_figure

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="ttpbench page 1">
<title>{title}</title>
<style>
@page {{size: landscape; margin: 12mm}}
body {{font: 12px sans-serif; margin: 1.5em; print-color-adjust: exact}}
body .ttp .grid {{overflow: visible; max-height: none}}
img {{max-width: 100%; max-height: 10cm}}
.rounds {{columns: 16em}} .rounds section {{break-inside: avoid; padding-bottom: .8em}}
h3 {{margin: 0 0 .2em}}
</style></head><body>
<h1>{title}</h1>{grid}<img alt="A map of the venues" src="data:image/png;base64,{map}">
<h2>The games, with the host first</h2><div class="rounds">{rounds}</div>
</body></html>
"""


def page(instance: Instance, schedule: Schedule) -> str:
    verdict = check(instance, schedule)
    figure = new_figure(height=4.5)
    picture = io.BytesIO()
    draw_venues(instance, figure.add_subplot())
    figure.savefig(picture, format="png", dpi=150)
    codes = zip(short_names(instance.teams), instance.teams, strict=True)
    grid = panel(
        [f"{_total(instance, schedule)} Blue is at home, and yellow away."],
        season_table(schedule, verdict.team_distances),
        key=", ".join(f"{code}: {name}" for code, name in codes if code != name),
    )
    return _PAGE.format(
        title=escape(instance.name),
        grid=grid,
        map=base64.b64encode(picture.getvalue()).decode(),
        rounds=_rounds(instance, schedule),
    )


def read_own_page(content: bytes, instance: Instance) -> Schedule | None:
    """Read a page back, or None unless it has this league's games, dates and travel."""
    text = content.decode(errors="replace")
    names = list(map(escape, instance.teams))
    pairs = {f"{names[h]} v {names[a]}": (h, a) for h, a in permutations(range(instance.n), 2)}
    games = [
        (int(title[1]) - 1, *pairs[line])
        for section in text.split("<section>")
        if (title := re.match(r"<h3>Round (\d{1,3})", section))
        for line in re.split("</h3>|<br>|</section>", section)
        if line in pairs
    ]
    season = Schedule.from_games(instance.n, games, instance.rounds)
    if not check(instance, season).valid:
        return None
    is_same = _rounds(instance, season) in text and _total(instance, season) in text
    return season if is_same else None


def _total(instance: Instance, schedule: Schedule) -> str:
    return f"Travel in all: {check(instance, schedule).distance:,}."


def _rounds(instance: Instance, schedule: Schedule) -> str:
    names = list(map(escape, instance.teams))
    days = dates_of(instance)
    sections = []
    for round_, games in groupby(schedule.games(), key=lambda game: game.round):
        lines = [f"{names[home]} v {names[away]}" for _, home, away in games]
        if resting := [names[team] for team in (schedule.opponents[:, round_] == 0).nonzero()[0]]:
            lines.append(f"<i>No game: {', '.join(resting)}</i>")
        title = f"Round {round_ + 1}" + (f", {days[round_]:%a %d %b %Y}" if days else "")
        sections.append(f"<section><h3>{title}</h3>{'<br>'.join(lines)}</section>")
    return "".join(sections)
