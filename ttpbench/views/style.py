"""One look for every picture."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

MARKERS = "os^Dv<>P"


def new_figure(width: float = 9, height: float = 4.6) -> Figure:
    """Opaque, so that it reads on a dark page; and without pyplot, so that any thread may draw."""
    return Figure((width, height), dpi=100, facecolor="white", layout="constrained")


def tidy(axes: Axes, grid: bool = True) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    if grid:
        axes.grid(axis="y", color="0.9")
    return axes
