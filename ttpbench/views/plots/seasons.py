"""Pictures of a schedule. Each takes a `Result`, or a `Schedule` that knows its league."""

from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.ticker import MaxNLocator

from ttpbench.bounds.trips import trip_bounds
from ttpbench.model import Array, Instance, Result, Schedule, check, in_user_unit, streak_limit
from ttpbench.model.errors import InputError, require_whole, suggestion
from ttpbench.views import AWAY, AWAY_INK, BLUE, COLOURS, HOME, HOME_INK, VERMILION
from ttpbench.views.plots.style import canvas, legend, name_ticks, thousands

_MOST_TEAMS_WITH_OPPONENTS = 16
_CURVE: dict[str, Any] = {"connectionstyle": "arc3,rad=0.08"}
_TIPS: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 13, "shrinkA": 4, "shrinkB": 4}
_TRIP_LINES = ["-", "--", ":", "-."]


def schedule(season: Result | Schedule, ax: Axes | None = None) -> Axes:
    """Plot home and away by team and round, with the opponents where there is room for them.

    Args:
        season: A `Result`, or a `Schedule` that knows its league.
        ax: The matplotlib axes to draw on. By default new ones.

    Returns:
        The axes.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.plots.schedule(ttp.solve(ttp.load("NL4"))).get_xlabel()
        'Round'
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
    legend(ax, [Patch(color=HOME), Patch(color=AWAY)], ["Home", "Away"])
    cell_points = ax.bbox.width / ax.figure.dpi * 72 / rounds
    size = min(9, 1.25 * cell_points / max(map(len, instance.teams)))
    if n <= _MOST_TEAMS_WITH_OPPONENTS and size >= 4:
        centred: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False}
        for (team, round_), entry in np.ndenumerate(games.opponents):
            name = instance.teams[abs(entry) - 1] * bool(entry)
            ink = HOME_INK if entry > 0 else AWAY_INK
            ax.text(round_ + 1, team, name, color=ink, size=size, **centred)
    return ax


def trips(season: Result | Schedule, team: str | int = 0, ax: Axes | None = None) -> Axes:
    """Plot one team's trips on a map.

    Args:
        season: A `Result`, or a `Schedule` that knows its league.
        team: A name, or a row counted from 0.
        ax: The matplotlib axes to draw on. By default new ones.

    Returns:
        The axes.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.plots.trips(ttp.solve(ttp.load("NL4")), "ATL").get_xlabel()
        'Longitude'
    """
    instance, games = _league_and_games(season)
    home, points = _team_number(instance, team), _layout(instance)
    distances = check(instance, games).team_distances
    total = f" travels {distances[home]:,}" if distances else ""
    ax = canvas(ax, instance.teams[home] + total, (9, 5.5 if instance.n <= 20 else 8), grid=False)
    arrows, labels = [], []
    for number, (first_round, venues) in enumerate(_trips_of(games, home)):
        dashes, colour = divmod(number, len(COLOURS))
        line: dict[str, Any] = {"color": COLOURS[colour], "linestyle": _TRIP_LINES[dashes % 4]}
        for start, end in pairwise([home, *venues, home]):
            ax.add_patch(FancyArrowPatch(points[start], points[end], **_CURVE, **_TIPS, **line))
        arrows += ax.plot([], [], **line)
        labels.append(f"Round {first_round}: {', '.join(instance.teams[v] for v in venues)}")
    ax.scatter(points[:, 0], points[:, 1], s=14, color="0.45", zorder=3)
    ax.scatter(points[home, 0], points[home, 1], s=170, marker="*", color=VERMILION, zorder=4)
    if instance.coordinates is None:
        ax.set(xlabel="Laid out from the distances", xticks=[], yticks=[])
        ax.set_aspect("equal", "datalim")
    else:
        ax.set(xlabel="Longitude", ylabel="Latitude")
        ax.set_aspect(1 / max(0.1, np.cos(np.radians(points[:, 1].mean()))), "datalim")
    ax.margins(0.1)
    _name_points(ax, points, instance.teams)
    legend(ax, arrows, labels)
    return ax


def travel(season: Result | Schedule, ax: Axes | None = None) -> Axes:
    """Plot each team's travel, against a lower bound on what it could manage alone.

    Args:
        season: A `Result`, or a `Schedule` that knows its league.
        ax: The matplotlib axes to draw on. By default new ones.

    Returns:
        The axes.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.plots.travel(ttp.solve(ttp.load("NL4"))).get_ylabel()
        'Travel'
    """
    instance, games = _league_and_games(season)
    distances = check(instance, games).team_distances
    if distances is None:
        raise InputError("a schedule with missing or doubled games has no travel to plot")
    ax = canvas(ax, _title(instance, games))
    places, floors = np.arange(instance.n), np.array(_own_bounds(instance))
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


def _trips_of(games: Schedule, team: int) -> list[tuple[int, list[int]]]:
    """The first round of each trip, counted from 1, and its venues."""
    by_side = groupby(enumerate(games.opponents[team].tolist(), start=1), lambda game: game[1] < 0)
    away = [list(stretch) for is_away, stretch in by_side if is_away]
    return [(trip[0][0], [-entry - 1 for _, entry in trip]) for trip in away]


def _layout(instance: Instance) -> Array:
    """Longitude and latitude, or else classical scaling of the distances."""
    if instance.coordinates is not None:
        points = instance.coordinates[:, ::-1].copy()
        eastward = points[:, 0] % 360  # for a league that straddles the date line
        if np.ptp(eastward) < np.ptp(points[:, 0]) - 1:
            points[:, 0] = eastward
        return points
    squares, n = ((instance.distances + instance.distances.T) / 2) ** 2, instance.n
    centring = np.eye(n) - 1 / n
    spreads, directions = np.linalg.eigh(-centring @ squares @ centring / 2)
    if spreads[-3] >= 0.999 * spreads[-1]:  # no plane shows it better than another
        angles = np.linspace(0, 2 * np.pi, n, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(directions[:, :-3:-1] * np.sqrt(np.maximum(spreads[:-3:-1], 0)))


def _name_points(ax: Axes, points: Array, names: tuple[str, ...]) -> None:
    """Each name goes to the side on which its point has the most room."""
    size = 9 if len(names) <= 20 else 7
    sides = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
    reach, taken = np.ptp(points, axis=0).max() * np.array([0.03, 0.018]), points
    for point, name in zip(points, names, strict=True):
        spots = point + sides * reach
        room = (np.abs(spots[:, None] - taken) / np.maximum(reach, 1e-9)).max(axis=2)
        best = int((1 / (0.2 + room) ** 3).sum(axis=1).argmin())
        taken, (across, up) = np.vstack([taken, spots[best]]), sides[best]
        label = ax.annotate(name, point, (4 * across, 4 * up), textcoords="offset points")
        label.set(ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up])
        label.set(size=size, parse_math=False, zorder=5)
        label.set_bbox({"facecolor": ax.get_facecolor(), "alpha": 0.7, "pad": 0.5, "linewidth": 0})


@lru_cache(maxsize=8)
def _own_bounds(instance: Instance) -> list[float]:
    ticks, limit = instance.ticks, streak_limit(instance)
    bounds = (max(trip_bounds(ticks, team, limit), default=0) for team in range(instance.n))
    return [in_user_unit(instance, bound) for bound in bounds]
