"""Pictures of a schedule. Each takes a `Result`, or a `Schedule` that knows its league."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import textalloc
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from ttpbench.bounds.trips import trip_bounds
from ttpbench.model import Array, Instance, Result, Schedule, check, in_user_unit, streak_limit
from ttpbench.model.errors import InputError, require_whole, suggestion
from ttpbench.model.instance import has_byes
from ttpbench.model.schedule import stops_of
from ttpbench.views import AWAY, AWAY_INK, BLUE, COLOURS, HOME, HOME_INK, VERMILION
from ttpbench.views.html import short_names
from ttpbench.views.plots.style import canvas, legend, name_ticks, thousands

_MOST_TEAMS_WITH_OPPONENTS = 16
_MOST_LETTERS_ON_A_MAP = 300
_CURVE: dict[str, Any] = {"connectionstyle": "arc3,rad=0.08"}
_TIPS: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 13, "shrinkA": 4, "shrinkB": 4}
_TRIP_LINES = ["-", "--", ":", "-."]


def schedule(season: Result | Schedule, ax: Axes | None = None) -> Axes:
    """Plot a `season`'s games at home and away by team and round, on `ax` or on new axes.

    The opponents are named where there is room for them.
    """
    instance, games = _league_and_games(season)
    n, rounds = games.opponents.shape
    ax = canvas(ax, _title(instance, games), (min(4 + 0.6 * n, 13), min(1.5 + 0.3 * n, 8)), False)
    fills = ListedColormap([AWAY, "white", HOME])
    edges = np.arange(rounds + 1) + 0.5, np.arange(n + 1) - 0.5
    sides = np.sign(games.opponents)
    ax.pcolormesh(*edges, sides, cmap=fills, vmin=-1, vmax=1, edgecolor="white", linewidth=0.5)
    ax.set(xlabel="Round", ylim=(n - 0.5, -0.5))
    ax.xaxis.set_major_locator(MaxNLocator(min(rounds, 16), integer=True))
    name_ticks(ax.yaxis, instance.teams)
    keys = {"Home": Patch(color=HOME), "Away": Patch(color=AWAY)}
    keys |= {"Bye": Patch(facecolor="white", edgecolor="0.6")} if has_byes(instance) else {}
    legend(ax, list(keys.values()), list(keys))
    cell_points = ax.bbox.width / ax.figure.dpi * 72 / rounds
    codes = short_names(instance.teams)
    size = min(9, 1.25 * cell_points / max(map(len, codes)))
    if n <= _MOST_TEAMS_WITH_OPPONENTS and size >= 4:
        centred: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False}
        for (team, round_), entry in np.ndenumerate(games.opponents):
            name = codes[abs(entry) - 1] * bool(entry)
            ink = HOME_INK if entry > 0 else AWAY_INK
            ax.text(round_ + 1, team, name, color=ink, size=size, **centred)
    return ax


def trips(season: Result | Schedule, team: str | int = 0, ax: Axes | None = None) -> Axes:
    """Plot one team's trips on a map.

    Args:
        season: A `Result`, or a `Schedule` that knows its league.
        team: A name, or a row counted from 0.
        ax: The matplotlib axes to draw on. By default new ones.
    """
    instance, games = _league_and_games(season)
    home = _team_number(instance, team)
    points = _layout(instance)
    distances = check(instance, games).team_distances
    total = f" travels {distances[home]:,}" if distances else ""
    ax = canvas(ax, instance.teams[home] + total, (9, 5.5 if instance.n <= 20 else 8), grid=False)
    arrows = []
    labels = []
    codes = short_names(instance.teams)
    for number, (first_round, venues) in enumerate(_trips_of(instance, games, home)):
        dashes, colour = divmod(number, len(COLOURS))
        line: dict[str, Any] = {"color": COLOURS[colour], "linestyle": _TRIP_LINES[dashes % 4]}
        for start, end in pairwise([home, *venues, home]):
            ax.add_patch(FancyArrowPatch(points[start], points[end], **_CURVE, **_TIPS, **line))
        arrows += ax.plot([], [], **line)
        labels.append(f"Round {first_round}: {', '.join(codes[venue] for venue in venues)}")
    ax.scatter(points[home, 0], points[home, 1], s=170, marker="*", color=VERMILION, zorder=4)
    legend(ax, arrows, labels)
    draw_venues(instance, ax)
    return ax


def draw_venues(instance: Instance, ax: Axes) -> None:
    points = _layout(instance)
    crowded = sum(map(len, instance.teams)) > _MOST_LETTERS_ON_A_MAP
    ax.scatter(points[:, 0], points[:, 1], s=14, color="0.45", zorder=3)
    if instance.coordinates is None:
        ax.set(xlabel="Laid out from the distances", xticks=[], yticks=[])
        ax.set_aspect("equal", "datalim")
    else:
        ax.set(xlabel="Longitude", ylabel="Latitude")
        ax.set_aspect(1 / max(0.1, np.cos(np.radians(points[:, 1].mean()))), "datalim")
        _draw_coasts(ax)
    ax.margins(0.1)
    _name_points(ax, points, short_names(instance.teams) if crowded else instance.teams)


def travel(season: Result | Schedule, ax: Axes | None = None) -> Axes:
    """Plot each team's travel in a `season`, on `ax` or on new axes.

    It stands against a lower bound on what the team could manage alone.
    """
    instance, games = _league_and_games(season)
    distances = check(instance, games).team_distances
    if distances is None:
        raise InputError("a schedule with missing or doubled games has no travel to plot")
    ax = canvas(ax, _title(instance, games))
    places = np.arange(instance.n)
    floors = np.array(_own_bounds(instance))
    least = ax.bar(places, floors, color=BLUE)
    above = ax.bar(places, distances - floors, bottom=floors, color=AWAY)
    ax.set(ylabel="Travel", xlim=(-0.7, instance.n - 0.3), ylim=(0, 1.05 * max(distances) or 1))
    name_ticks(ax.xaxis, instance.teams)
    thousands(ax.yaxis)
    legend(ax, [above, least], ["Above it", "Its own lower bound"])
    return ax


def _league_and_games(season: Result | Schedule) -> tuple[Instance, Schedule]:
    games = season.schedule if isinstance(season, Result) else season
    if not isinstance(games, Schedule):
        raise InputError("there is no schedule to plot")
    if games.instance is None:
        raise InputError("this schedule has no league; pass schedule.of(instance)")
    return games.instance, games


def _title(instance: Instance, games: Schedule) -> str:
    distance = check(instance, games).distance
    return instance.name if distance is None else f"{instance.name}: {distance:,}"


def _team_number(instance: Instance, team: str | int) -> int:
    if not isinstance(team, str):
        require_whole("the team", team, least=0, most=instance.n - 1)
        return team
    if team not in instance.teams:
        raise InputError(f"there is no team {team!r}.{suggestion(team, instance.teams)}")
    return instance.teams.index(team)


def _trips_of(instance: Instance, games: Schedule, team: int) -> list[tuple[int, list[int]]]:
    """List a team's trips: the first round of each, counted from 1, and its venues."""
    stops = stops_of(instance, team, games.opponents[team].tolist())
    away = [
        list(stretch) for is_away, stretch in groupby(stops, lambda at: at[1] != team) if is_away
    ]
    return [((trip[0][0] or 0) + 1, [venue for _, venue in trip]) for trip in away]


def _layout(instance: Instance) -> Array:
    """Place the venues by longitude and latitude, or else by classical scaling of distances."""
    if instance.coordinates is not None:
        points = instance.coordinates[:, ::-1].copy()
        eastward = points[:, 0] % 360  # for a league that straddles the date line
        if np.ptp(eastward) < np.ptp(points[:, 0]) - 1:
            points[:, 0] = eastward
        return points
    squares = ((instance.distances + instance.distances.T) / 2) ** 2
    n = instance.n
    centring = np.eye(n) - 1 / n
    spreads, directions = np.linalg.eigh(-centring @ squares @ centring / 2)
    if spreads[-3] >= 0.999 * spreads[-1]:  # no plane shows it better than another
        angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(directions[:, :-3:-1] * np.sqrt(np.maximum(spreads[:-3:-1], 0)))


def _name_points(ax: Axes, points: Array, names: Sequence[str]) -> None:
    """Name the venues without overlaps. Call it last, as it goes by the final size of the axes."""
    ax.get_figure(root=True).draw_without_rendering()  # type: ignore[union-attr]
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim(), aspect="auto")  # which the names must not move
    x, y = points.T
    textalloc.allocate(
        ax, x, y, list(names), x_scatter=x, y_scatter=y,
        textsize=9 if sum(map(len, names)) <= 80 else 7,
        margin=0.003, max_distance=0.45, nbr_candidates=1000,
        linecolor="0.3", linewidth=0.7, parse_math=False, zorder=5, in_layout=False,
        path_effects=[withStroke(linewidth=2.5, foreground=ax.get_facecolor())],
    )  # fmt: skip


def _draw_coasts(ax: Axes) -> None:
    """Draw the coastlines, without widening the map to fit them."""
    turns = (0, 360) if ax.dataLim.x1 > 180 else (0,)
    coasts = [coast + np.array([turn, 0]) for turn in turns for coast in _coasts()]
    ax.add_collection(
        LineCollection(coasts, color="#9DB4C4", linewidth=0.7, zorder=0), autolim=False
    )


@cache
def _coasts() -> list[Array]:
    """Read Natural Earth's public-domain coastlines (1:50 million), kept in 1/100 degrees."""
    with np.load(Path(__file__).with_name("coastlines.npz")) as stored:
        points = np.cumsum(stored["steps"], axis=0, dtype=np.int16) / 100
        ends = np.cumsum(stored["lengths"])
    over_the_date_line = np.flatnonzero(abs(np.diff(points[:, 0])) > 180) + 1
    return np.split(points, np.union1d(ends[:-1], over_the_date_line))


@lru_cache(maxsize=8)
def _own_bounds(instance: Instance) -> list[float]:
    ticks = instance.ticks
    limit = streak_limit(instance)
    bounds = (max(trip_bounds(ticks, team, limit), default=0) for team in range(instance.n))
    return [in_user_unit(instance, bound) for bound in bounds]
