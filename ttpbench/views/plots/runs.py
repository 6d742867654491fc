"""Pictures of how a search went."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ttpbench.benchmarks.records import best_published
from ttpbench.model import InputError, Instance, Result, Status, require_whole
from ttpbench.views import BLUE, COLOURS, ORANGE
from ttpbench.views.plots.style import MARKERS, canvas, legend, name_ticks, thousands

_CRUDE = 0.8  # a lower bound under this share of the best is left out
_LETTERS_ALONG_AN_AXIS = 80


def bounds(result: Result, ax: Axes | None = None) -> Axes:
    """Plot a `result`'s best distance and lower bound against time, on `ax` or on new axes."""
    return draw_bounds(result.instance, _course(result), ax)


def draw_bounds(instance: Instance, course: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = canvas(ax, instance.name)
    _steps(ax, course, "distance", "Best schedule", BLUE, "o")
    # A crude early bound would flatten all that follows.
    close = course.lower_bound >= _CRUDE * course.lower_bound.max()
    if course.lower_bound.max() >= _CRUDE * course.distance.min() or course.distance.isna().all():
        _steps(ax, course[close], "lower_bound", "Lower bound", ORANGE, "^")
    return _finish_time_plot(ax, instance)


def comparison(results: Sequence[Result] | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """Plot the best distance of several runs against time.

    Runs on different instances are each shown in per cent above the best for their instance.

    Args:
        results: A list, or a mapping whose keys are their labels.
        ax: The matplotlib axes to draw on. By default new ones.
    """
    if not isinstance(results, Mapping):
        results = {f"{k}: {r.instance.name}, {r.method}": r for k, r in enumerate(results, start=1)}
    if not results:
        raise InputError("there are no runs to compare")
    first, *others = dict.fromkeys(result.instance for result in results.values())
    ax = canvas(ax, "Runs compared" if others else first.name)
    for number, (label, result) in enumerate(results.items()):
        course = _course(result)
        if others:
            course["distance"] = 100 * course.distance / _best_for(result.instance, results) - 100
        style = COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]
        _steps(ax, course, "distance", label, *style)
    return _finish_time_plot(ax, None if others else first)


def iterations(result: Result, ax: Axes | None = None) -> Axes:
    """Plot the nodes of each iteration in a `result` of `cida` or `exact`, on `ax` or new axes."""
    history = result.history
    if "expanded" in history:
        nodes = history.expanded
        limits = history.threshold
    else:
        passes = history.drop_duplicates("lower_bound")
        passes = passes[passes.nodes > 0]
        nodes = passes.nodes - passes.nodes.shift(fill_value=0)
        limits = passes.lower_bound
    unfinished = 0 if result.status == Status.OPTIMAL else result.nodes - int(nodes.sum())
    if not nodes.any() and not (unfinished and result.method in ("exact", "cida")):
        raise InputError("this run has begun no iteration of an exact search")
    ax = canvas(ax, f"{result.instance.name}: {len(nodes):,} iterations, {result.nodes:,} nodes")
    bars = [(count, BLUE, f"{limit:,.10g}") for count, limit in zip(nodes, limits, strict=True)]
    if unfinished > 0:
        bars.append((unfinished, ORANGE, "unfinished"))
    heights, colours, labels = zip(*bars, strict=True)
    uneven = bool(max(heights) > 30 * min(heights))
    ax.bar(range(len(heights)), heights, 0.8 if len(heights) < 80 else 1, color=colours, log=uneven)
    stride = math.ceil(len(labels) * (max(map(len, labels)) + 3) / _LETTERS_ALONG_AN_AXIS)
    shown = range(len(labels) - 1, -1, -stride)
    ax.set_xticks(shown, [labels[place] for place in shown])
    ax.set(xlabel="Iterations, by their threshold", ylabel="Nodes")
    return ax


def draw_work(course: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = canvas(ax, "The work so far")
    ax.step(course.seconds, course.nodes, where="post", color=BLUE)
    ax.set(xlabel="Seconds", ylabel="Nodes", xlim=(0, None), ylim=(0, None))
    thousands(ax.yaxis)
    return ax


def pheromone(result: Result, team: int = 0, ax: Axes | None = None) -> Axes:
    """Plot what the ants have learnt of one team's home games: which guest, in which round.

    Args:
        result: Of `aco`.
        team: Its row, counted from 0.
        ax: The matplotlib axes to draw on. By default new ones.
    """
    if "pheromone" not in result.details:
        raise InputError("only a run of the aco method has pheromone")
    instance = result.instance
    levels = result.details["pheromone"]
    require_whole("the team", team, least=0, most=instance.n - 1)
    size = 9, min(2 + 0.22 * instance.n, 7)
    ax = canvas(ax, f"Pheromone on the home games of {instance.teams[team]}", size, grid=False)
    shares = np.delete(levels[team], team, axis=0) / levels.max()
    extent = 0.5, instance.rounds + 0.5, instance.n - 1.5, -0.5
    image = ax.imshow(shares, "cividis", vmin=0, vmax=1, aspect="auto", extent=extent)
    ax.figure.colorbar(image, ax=ax, label="Share of the highest level")
    ax.set(xlabel="Round", ylabel="Guest")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    name_ticks(ax.yaxis, instance.teams[:team] + instance.teams[team + 1 :])
    return ax


def _course(result: Result) -> pd.DataFrame:
    """Tabulate a run's distance and lower bound against time, up to its end."""
    columns = ["seconds", "distance", "lower_bound"]
    course = result.history[columns].astype(float)
    end = max([result.seconds, *course.seconds])  # a resumed run's history is the longer
    course.loc[len(course)] = np.array([end, result.distance, result.lower_bound], float)
    return course


def _best_for(instance: Instance, results: Mapping[str, Result]) -> float:
    if record := best_published(instance):
        return record
    return min(r.distance or np.inf for r in results.values() if r.instance == instance)


def _steps(
    ax: Axes, course: pd.DataFrame, column: str, label: str, colour: str, marker: str
) -> None:
    known = course.dropna(subset=column)
    if len(known):
        style = {"color": colour, "marker": marker, "markevery": [-1], "label": f" {label}"}
        ax.step(known.seconds, known[column], where="post", **style)  # type: ignore[arg-type]


def _finish_time_plot(ax: Axes, instance: Instance | None) -> Axes:
    if record := instance and best_published(instance):
        ax.axhline(record, color="0.5", linestyle="--", linewidth=1, label=" Record")
    ax.set(xlabel="Seconds", ylabel="Distance" if instance else "Per cent above the best known")
    ax.set_xlim(left=0)
    thousands(ax.yaxis)
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        legend(ax, handles, labels)
    return ax
