"""One look for every picture. Users' text is never read as mathematics."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ttpbench.views import DARKENED

MARKERS = "os^Dv<>PX*"  # one more than the colours, so that a tenth series differs
_LONGEST_TICK = 20


def follow_theme() -> None:
    """Darken every picture of this notebook while JupyterLab's theme is dark. Files stay white."""
    from IPython.display import display_html

    notebook = '[data-jp-theme-light="false"] .jp-Notebook:has(.ttp-follows-theme)'
    style = f"<style>{notebook} .jp-RenderedImage img {{{DARKENED}}}</style>"
    display_html(f'<span class="ttp-follows-theme"></span>{style}', raw=True)


def canvas(
    ax: Axes | None, title: str, size: tuple[float, float] = (9, 4), grid: bool = True
) -> Axes:
    """Give axes a title and the common look. If there are none, make them with pyplot."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.set_title(title, parse_math=False)
    return tidy(ax, grid)


def name_ticks(axis: Axis, names: Sequence[str]) -> None:
    names = [
        name if len(name) <= _LONGEST_TICK else f"{name[: _LONGEST_TICK - 1]}…" for name in names
    ]
    crowded = axis.axis_name == "x" and len(names) * max(map(len, names)) > 64  # type: ignore[attr-defined]
    style = {"size": min(9, 270 / len(names)), "rotation": 90 * crowded, "parse_math": False}
    axis.set_ticks(range(len(names)), names, **style)  # type: ignore[arg-type]


def thousands(axis: Axis) -> None:
    axis.set_major_formatter(lambda value, _position: f"{value:,.10g}")


def legend(ax: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    """Put a legend beside the axes, where it hides nothing."""
    box = ax.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=min(9, 170 / max(len(labels), 1)),
    )
    for text in box.get_texts():
        text.set_parse_math(False)


def new_figure(width: float = 9, height: float = 4.6) -> Figure:
    """Make a figure without pyplot, so that any thread may draw. It is opaque, for dark pages."""
    return Figure((width, height), dpi=100, facecolor="white", layout="constrained")


def tidy(axes: Axes, grid: bool = True) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    if grid:
        axes.grid(axis="y", color="0.9")
    return axes
