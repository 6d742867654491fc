"""What each tab of the workbench shows: a picture, some HTML, or both."""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any, NamedTuple

import pandas as pd

from ttpbench.model import InputError, Instance, Schedule, Status
from ttpbench.model.result import result_so_far
from ttpbench.views import plots
from ttpbench.views.html import code_html, instance_html, result_html, schedule_html, table_html
from ttpbench.views.plots.runs import draw_bounds, draw_work
from ttpbench.views.plots.style import new_figure
from ttpbench.views.workbench.attempt import Attempt

_TALL = 3.4  # inches, of a picture that fills the tab on a small screen


class Scene(NamedTuple):
    league: Instance  # as chosen for the next run
    attempts: list[Attempt]
    shown: Attempt | None
    team: int

    def attempt(self) -> Attempt:
        if self.shown is None:
            raise InputError("Press Start to make a run")
        return self.shown

    def schedule(self) -> Schedule:
        if not (schedule := self.attempt().schedule):
            raise InputError("This run has no schedule so far")
        return schedule


class Page(NamedTuple):
    picture: bytes = b""
    html: str = ""


def label_of(attempts: list[Attempt], number: int) -> str:
    attempt = attempts[number]
    return f"{number + 1}: {attempt.instance.name}, {attempt.method_name}"


def _progress(scene: Scene) -> Page:
    attempt = scene.attempt()
    draw: Any = partial(draw_bounds, attempt.instance, course := _course_of(attempt))
    if attempt.result:
        if len(attempt.result.history) > len(course):
            draw = partial(plots.bounds, attempt.result)
        return Page(_png(draw, 2.1), result_html(attempt.result))
    return Page(_png(draw, 2.1), schedule_html(attempt.schedule) if attempt.schedule else "")


def _course_of(attempt: Attempt) -> pd.DataFrame:
    columns = ["seconds", "distance", "lower_bound", "nodes"]
    return pd.DataFrame(attempt.course[:], columns=columns, dtype=float)


def _search(scene: Scene) -> Page:
    attempt = scene.attempt()
    result = attempt.result or (attempt.progress and result_so_far(attempt.progress))
    if not result or not result.nodes:
        raise InputError("This shows once the search has begun")
    if "pheromone" in result.details:
        return Page(_png(partial(plots.pheromone, result, scene.team), _TALL))
    if result.method in ("exact", "cida") or result.status == Status.OPTIMAL:
        with suppress(InputError):
            return Page(_png(partial(plots.iterations, result), _TALL))
    return Page(_png(partial(draw_work, _course_of(attempt)), _TALL))


def _comparison(scene: Scene) -> Page:
    ended = {
        label_of(scene.attempts, number): (attempt.result, attempt.arguments)
        for number, attempt in enumerate(scene.attempts)
        if attempt.result
    }
    rows = []
    for label, (result, arguments) in ended.items():
        bounds = ["-" if at is None else f"{at:,}" for at in (result.distance, result.lower_bound)]
        work = f"{result.seconds:,.2f}", f"{result.nodes:,}"
        params = ", ".join(f"{name}={value}" for name, value in arguments["params"].items())
        rows.append([label, result.status, *bounds, *work, arguments["seed"], params])
    header = ["Run", "Status", "Distance", "Lower bound", "Seconds", "Nodes", "Seed", "Parameters"]
    results = {label: result for label, (result, _) in ended.items()}
    return Page(_png(partial(plots.comparison, results), 2.8), table_html(header, rows))


@lru_cache(maxsize=4)  # a run reports far more often than it improves
def _season_png(name: str, schedule: Schedule, _league: Instance | None, *team: int) -> bytes:
    height = 6 if team and len(schedule.opponents) > 20 else _TALL
    return _png(partial(getattr(plots, name), schedule, *team), height)


def _season_page(name: str, scene: Scene, *team: int) -> Page:
    return Page(_season_png(name, scene.schedule(), scene.schedule().instance, *team))


def _png(draw: Callable[..., object], height: float) -> bytes:
    figure = new_figure(height=height)
    picture = io.BytesIO()
    draw(ax=figure.add_subplot())
    figure.savefig(picture, format="png")
    return picture.getvalue()


PAGES: dict[str, Callable[[Scene], Page]] = {
    "League": lambda scene: Page(html=instance_html(scene.league)),
    "Progress": _progress,
    "Trips": lambda scene: _season_page("trips", scene, scene.team),
    "Travel": lambda scene: _season_page("travel", scene),
    "Search": _search,
    "Compare": _comparison,
    "Python": lambda scene: Page(html=code_html(scene.attempt().as_python())),
}
