"""Charts of an experiment's cells: a series a variant, across the instances."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from ttpbench.views import COLOURS
from ttpbench.views.plots.style import MARKERS, new_figure, thousands, tidy

_LIMIT_MARKERS = {"at least": "$↑$", "at most": "$↓$"}
_GROUP_WIDTH = 0.8


def chart(
    cells: pd.DataFrame | Mapping[str, pd.DataFrame],
    y_label: str,
    x_label: str = "Instance",
    *,
    bars: bool = False,
    log: bool = False,
    baseline: float | None = None,
) -> Figure:
    """Draw an experiment's cells, with a series a variant across the instances.

    Error bars span a standard deviation either way. An arrow marks a value that is only a limit,
    and an absent value gives its reason. A panel without any value is left out.

    Args:
        cells: As from `Summary.cells`, or a mapping of panel titles to such cells.
        y_label: What the values are.
        x_label: What the instances are.
        bars: Draw bars in place of lines.
        log: Use a logarithmic scale.
        baseline: A value to mark with a dashed line.

    Returns:
        A matplotlib figure, for `Experiment.figure` or for its own `savefig`.

    Example:
        >>> import ttpbench as ttp
        >>> from ttpbench.study import cells_of, published
        >>> cells = cells_of(published("table_5_1")[["BJ+R+P", "UBJ+R+P"]])
        >>> ttp.chart(cells, "Distance").axes[0].get_ylabel()
        'Distance'
    """
    panels = {"": cells} if isinstance(cells, pd.DataFrame) else cells
    measured = {title: panel for title, panel in panels.items() if panel["value"].notna().any()}
    panels = measured or dict(list(panels.items())[:1])
    figure = new_figure(height=2 + 2.8 * len(panels))
    legend: dict[str, Any] = {}
    for row, (title, panel) in enumerate(panels.items(), start=1):
        axes = tidy(figure.add_subplot(len(panels), 1, row))
        axes.set(title=title, xlabel=x_label, ylabel=y_label)
        _draw_series(axes, panel, bars)
        if panel["value"].isna().all():
            reasons = ", ".join(panel.remark.unique())
            axes.text(0.5, 0.5, f"Not measured: {reasons}", ha="center", transform=axes.transAxes)
            axes.set_yticks([])
        else:
            _scale(axes, log, baseline)
            legend |= {label: handle for handle, label in _legend_entries(axes, panel)}
    figure.legend(legend.values(), legend.keys(), loc="outside right center", frameon=False)
    return figure


def _draw_series(axes: Axes, cells: pd.DataFrame, bars: bool) -> None:
    instances = cells.instance.unique()
    variants = cells.variant.unique()
    width = _GROUP_WIDTH / len(variants)
    for number, variant in enumerate(variants):
        series = cells[cells.variant == variant].set_index("instance").reindex(instances)
        colour = COLOURS[number % len(COLOURS)]
        values = series["value"].to_numpy(float)
        limits = series.reindex(columns=["limit"]).limit.astype(object).fillna("").to_numpy()
        offset = (number - (len(variants) - 1) / 2) * width
        # Bars stand side by side. On lines only the arrows move over, so that none hides another.
        places = np.arange(len(instances)) + offset * (bars or 0.5 * (limits != ""))
        if bars:
            drawn = axes.bar(places, values, width, color=colour, label=variant)
            for bar in np.array(drawn, dtype=object)[limits != ""]:
                bar.set_alpha(0.4)
            _explain_gaps(axes, places[np.isnan(values)], series.remark[np.isnan(values)])
        else:
            exact = np.where(limits == "", values, np.nan)
            marker = MARKERS[number % len(MARKERS)]
            axes.plot(places, exact, color=colour, marker=marker, markersize=4, label=variant)
        if "sd" in series and series.sd.notna().any():
            spread = series.sd.to_numpy(float)
            axes.errorbar(
                places, values, spread, fmt="none", color="k" if bars else colour, capsize=2
            )
        for limit, marker in _LIMIT_MARKERS.items():
            chosen = limits == limit
            axes.scatter(places[chosen], values[chosen], 70, "k" if bars else colour, marker=marker)
    axes.set_xticks(range(len(instances)), instances)
    axes.set_xlim(-0.5, len(instances) - 0.5)


def _explain_gaps(axes: Axes, places: Any, remarks: pd.Series) -> None:
    upright: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "bottom", "size": 7}
    for place, remark in zip(places, remarks, strict=True):
        axes.text(place, 0.02, remark, transform=axes.get_xaxis_transform(), **upright)


def _scale(axes: Axes, log: bool, baseline: float | None) -> None:
    if baseline is not None:
        axes.axhline(baseline, color="0.3", linewidth=0.8, linestyle="--")
    if log:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axes.yaxis.set_minor_formatter(NullFormatter())
    elif axes.dataLim.ymin >= 0:
        axes.set_ylim(bottom=0)
    thousands(axes.yaxis)


def _legend_entries(axes: Axes, cells: pd.DataFrame) -> list[tuple[Any, str]]:
    entries: list[tuple[Any, str]] = list(zip(*axes.get_legend_handles_labels(), strict=True))
    return entries + [
        (Line2D([], [], color="k", marker=marker, markersize=8, linestyle=""), f"{limit} (capped)")
        for limit, marker in _LIMIT_MARKERS.items()
        if limit in set(cells.get("limit", ()))
    ]
