"""Pictures that compare an experiment's variants over all of its runs. They have no title."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ttpbench.model import InputError
from ttpbench.views import COLOURS
from ttpbench.views.plots.style import canvas, legend, thousands

if TYPE_CHECKING:
    from ttpbench.study.summary import Summary

_SIZE = 7, 3.6
_MOMENTS = 400
_EARLIEST_SHARE = 0.001  # of the time axis
_DASHES = "-", "--", "-.", ":"  # for print without colour


def convergence(runs: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Plot each variant's median distance against time, in a band that holds half of its runs.

    Runs on several leagues are pooled, in per cent above the best known. A line begins when most
    runs have a schedule. The legend counts the runs: records before format 3 have no history.

    Args:
        runs: As from `Experiment.run` or `load_runs`.
        ax: The matplotlib axes to draw on. By default new ones.
    """
    from ttpbench.study.known import best_known_for
    from ttpbench.study.summary import Summary

    runs = Summary(runs, "distance").runs
    if "history" not in runs or not runs.history.map(len).any():
        raise InputError("none of these runs has a history; records before format 3 keep none")
    pooled = runs.get("instance_digest", runs.instance).nunique() > 1
    runs = runs.assign(best=best_known_for(runs))
    # A run that found no schedule stays in, and counts as worse than any that did.
    runs = runs[(runs.history.map(len) > 0) | runs.distance.isna()]
    moments = _moments(runs)
    ax = canvas(ax, "", _SIZE)
    lines = []
    for number, (variant, own) in enumerate(runs.groupby("variant", sort=False)):
        values = np.array([_distances_at(moments, history) for history in own.history])
        if pooled:
            values = 100 * values / own.best.fillna(1).to_numpy()[:, None] - 100
        lower, median, upper = _quartiles(values)
        style = _style(number)
        label = f"{variant} (n = {len(own)})"
        lines += ax.step(moments, median, where="post", label=label, **style)
        ax.fill_between(moments, lower, upper, step="post", color=style["color"], alpha=0.2, lw=0)
    measure = "Per cent above the best known" if pooled else f"Distance on {runs.instance.iloc[0]}"
    ax.set_ylabel(measure, parse_math=False)
    ax.set(xlabel="Seconds", xscale=_scale_for(moments[-1] / moments[0]))
    return _finish(ax, lines)


def profile(summary: "Summary", ax: Axes | None = None) -> Axes:
    """Plot a performance profile (Dolan and Moré, 2002), in which the higher line is the better.

    For each factor it shows the share of the instances on which a variant's mean is within that
    factor of the best variant's. A variant with an unfinished run on an instance never is.

    Args:
        summary: Of a measure that should be low, such as `distance` or `seconds`, or its `gaps()`.
        ax: The matplotlib axes to draw on. By default new ones.
    """
    from ttpbench.study.summary import GAP

    means = summary.high + (100 if summary.measure == GAP else 0)
    if not np.isfinite(means).any(axis=None) or (means < 0).any(axis=None):
        raise InputError("a profile needs finished runs on like processors, and no negative mean")
    best = means.min(axis=1)
    ratios = means.div(best, axis=0).mask(means == 0, 1).fillna(np.inf)
    largest = ratios.to_numpy()[np.isfinite(ratios.to_numpy())].max()
    end = max(largest**1.05, 1.001)
    ax = canvas(ax, "", _SIZE)
    lines = []
    for number, (variant, own) in enumerate(ratios.items()):
        factors = np.unique([1, *own[np.isfinite(own)], end])
        shares = [(own <= factor).mean() for factor in factors]
        lines += ax.step(factors, shares, where="post", label=str(variant), **_style(number))
    ax.set(xscale=_scale_for(end), xlim=(1, end), ylim=(-0.02, 1.02))
    ax.set(xlabel="Within this factor of the best variant", ylabel="Share of the instances")
    return _finish(ax, lines)


def _moments(runs: pd.DataFrame) -> np.ndarray:
    """Space moments evenly on a logarithmic axis, from the first schedule to the last run's end."""
    found = [row[0] for history in runs.history for row in history]
    end = max(runs.seconds.max(), *found, 1e-5)
    return np.geomspace(max(min(found), _EARLIEST_SHARE * end), end, _MOMENTS)


def _distances_at(moments: np.ndarray, history: list[list[float]]) -> np.ndarray:
    distances = np.array([np.inf, *(distance for _, _, distance in history)])
    return distances[np.searchsorted([seconds for seconds, _, _ in history], moments, "right")]


def _quartiles(values: np.ndarray) -> np.ndarray:
    """Give each column's three quartiles. One that rests on a run without a schedule is NaN."""
    shares = [0.25, 0.5, 0.75]
    is_known = np.isfinite(np.quantile(values, shares, axis=0, method="higher"))
    finite = np.where(np.isfinite(values), values, np.finfo(float).max / 2)
    return np.where(is_known, np.quantile(finite, shares, axis=0), np.nan)


def _scale_for(span: float) -> str:
    return "log" if span > 100 else "linear"


def _style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def _finish(ax: Axes, lines: list[Any]) -> Axes:
    thousands(ax.xaxis)
    thousands(ax.yaxis)
    legend(ax, lines, [line.get_label() for line in lines])
    return ax
