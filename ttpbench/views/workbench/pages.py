"""What each tab of the workbench shows: a picture, some HTML, or both."""

import io
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

import pandas as pd

from ttpbench.model import InputError, Instance, Result, Schedule, Status
from ttpbench.model.params import changed
from ttpbench.model.result import result_so_far
from ttpbench.views import plots
from ttpbench.views.html import code_html, instance_html, result_html, schedule_html, table_html
from ttpbench.views.plots.runs import draw_bounds, draw_work
from ttpbench.views.plots.style import new_figure
from ttpbench.views.workbench.attempt import Attempt, Point
from ttpbench.views.workbench.python_call import as_python
from ttpbench.views.workbench.state import Shown, undated

_TALL = 3.4  # inches, of a picture that fills the tab on a small screen


class Scene(NamedTuple):
    shown: Shown
    runs: list[Attempt]
    team: int

    def run(self) -> Attempt:
        if self.shown.run is None:
            raise InputError("Press Start to make a run")
        return self.shown.run


class Page(NamedTuple):
    picture: bytes = b""
    html: str = ""


def _progress(scene: Scene) -> Page:
    shown = scene.shown
    if shown.result:
        grid = result_html(shown.result)
    else:
        grid = schedule_html(shown.season()) if shown.schedule else ""
    if shown.draft or shown.has_other_rules:  # the run's bounds say nothing of what is on show
        return Page(html=grid)
    run = scene.run()
    draw: Any = partial(draw_bounds, run.instance, _course_of(run))
    if run.result and (run.is_resumed or len(run.result.history) > len(run.course)):
        draw = partial(plots.bounds, run.result)
    return Page(_png(draw, 2.1), grid)


def _course_of(run: Attempt) -> pd.DataFrame:
    return pd.DataFrame(run.course[:], columns=list(Point._fields), dtype=float)


def _search(scene: Scene) -> Page:
    run = scene.run()
    result = run.result or (run.progress and result_so_far(run.progress))
    if not result or not result.nodes:
        raise InputError("This shows once the search has begun")
    if "pheromone" in result.details:
        return Page(_png(partial(plots.pheromone, result, scene.team), _TALL))
    if result.method in ("exact", "cida") or result.status == Status.OPTIMAL:
        with suppress(InputError):
            return Page(_png(partial(plots.iterations, result), _TALL))
    course = _course_of(run)
    if run.is_resumed:
        course["nodes"] -= course.nodes.min()
    return Page(_png(partial(draw_work, course), _TALL))


def _comparison(scene: Scene) -> Page:
    results = {run.label: run.result for run in scene.runs if run.result}
    picture = _png(partial(plots.comparison, results), 2.8)
    rows = [_figures_of(run, run.result) for run in scene.runs if run.result]
    return Page(picture, table_html(list(rows[0]), [list(row.values()) for row in rows]))


def _figures_of(run: Attempt, result: Result) -> dict[str, object]:
    status = "crashed" if run.has_crashed else result.status
    rules = _listed(changed(undated(run.instance).rules)) or "classic"
    return {
        "Run": run.label,
        "Status": f"{status}, resumed" if run.is_resumed else status,
        "Distance": "-" if result.distance is None else f"{result.distance:,}",
        "Lower bound": "-" if result.lower_bound is None else f"{result.lower_bound:,}",
        "Seconds": f"{result.seconds:,.2f}",
        "CPU s": f"{result.cpu_seconds:,.2f}",
        "Nodes": f"{result.nodes:,}",
        "Seed": run.arguments["seed"],
        "Rules; parameters": "; ".join(filter(None, [rules, _listed(run.arguments["params"])])),
    }


def _listed(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in options.items())


@lru_cache(maxsize=4)  # a run reports far more often than it improves
def _season_png(name: str, season: Schedule, _league: Instance, _id: int, *team: int) -> bytes:
    """Draw a season. Equal leagues may have unlike names or maps, so the key has the id too."""
    height = 6 if team and len(season.opponents) > 20 else _TALL
    return _png(partial(getattr(plots, name), season, *team), height)


def _season_page(name: str, shown: Shown, *team: int) -> Page:
    return Page(_season_png(name, shown.season(), shown.league, id(shown.league), *team))


def _png(draw: Callable[..., object], height: float) -> bytes:
    figure = new_figure(height=height)
    picture = io.BytesIO()
    draw(ax=figure.add_subplot())
    figure.savefig(picture, format="png")
    return picture.getvalue()


PAGES: dict[str, Callable[[Scene], Page]] = {
    "League": lambda scene: Page(html=instance_html(scene.shown.league)),
    "Progress": _progress,
    "Trips": lambda scene: _season_page("trips", scene.shown, scene.team),
    "Travel": lambda scene: _season_page("travel", scene.shown),
    "Search": _search,
    "Compare": _comparison,
    "Python": lambda scene: Page(html=code_html(as_python(scene.run()))),
}
