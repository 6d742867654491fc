"""The workbench's layout and its buttons."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ttpbench.files import Writer
from ttpbench.formats.saving import held_instead, save_as
from ttpbench.model import InputError, Instance, Result, Schedule
from ttpbench.model.result import duration
from ttpbench.model.rules import OUTPUT_RULES
from ttpbench.progress import bar_html
from ttpbench.solvers import Method
from ttpbench.views import VERMILION
from ttpbench.views.controls import button, row, sized
from ttpbench.views.html import as_html_text, code_html
from ttpbench.views.workbench import choices
from ttpbench.views.workbench.attempt import Attempt, running_attempts
from ttpbench.views.workbench.editor import Editor
from ttpbench.views.workbench.pages import PAGES, Page, Scene, label_of

_PAUSE_BETWEEN_PICTURES = 0.5  # seconds, which the search has to itself
# The kernel cannot see the theme. Inverting a picture and turning its hues back darkens it.
_THEME = """<style>
[data-jp-theme-light="false"] .ttp-bench img {filter: invert(0.87) hue-rotate(180deg)}
.ttp-bench .widget-tab-contents {padding: 4px 8px !important}
</style>"""

# matplotlib is not thread-safe, so one thread draws for every workbench.
_painter = ThreadPoolExecutor(1, thread_name_prefix="ttpbench-painter")


class Workbench(widgets.VBox):
    def __init__(self, instance: Instance | str, methods: list[Method]) -> None:
        self._attempts: list[Attempt] = []
        self._stale = threading.Event()
        self._status_lock = threading.Lock()
        self._league = choices.LeagueChoice(instance, self._guarded)
        self._method = choices.MethodChoice(methods)
        self._start = self._button("Start", self._begin, button_style="primary")
        self._stop = self._button("Stop", self._halt, disabled=True)
        self._status = widgets.HTML(_THEME)
        self._message = widgets.HTML()
        self._shown = widgets.Dropdown(description="Run", **sized(250, 40))
        self._team = widgets.Dropdown(description="Team", **sized(260))
        self._file = widgets.Text("schedule.xml", description="File", **sized(150))
        take = self._button("Take the run's", self._take)
        go_on = self._button("Search on", self._search_on)
        self._editor = Editor(self._guarded, lambda: self._league.instance, take, go_on)
        self._pages = {title: (widgets.HTML(), _picture()) for title in PAGES}
        tabs = {title: widgets.VBox(page) for title, page in self._pages.items()}
        tabs |= {"Edit": self._editor.box, "Rules": self._league.form.box}
        tabs |= {"Settings": self._method.settings}
        self._tabs = widgets.Tab(list(tabs.values()), titles=list(tabs))
        league = self._league
        method = self._method
        next_team = self._button("Next team", self._next_team)
        save = self._button("Save", self._save)
        super().__init__(
            [
                row(league.name, league.upload, *league.rules, self._file, save),
                row(*method.controls, self._start, self._stop, self._shown),
                row(self._status, self._message),
                self._tabs,
            ]
        )
        self.add_class("ttp-bench")
        for title in ("Trips", "Search"):
            tabs[title].children = row(self._team, next_team), *tabs[title].children
        league.upload.observe(lambda _change: self._guarded(self._upload)(), "value")
        self._shown.observe(lambda _change: self._list_teams(), "value")
        for choice in (league.name, *league.rules, self._shown, self._team):
            choice.observe(lambda _change: self._repaint(), "value")
        self._tabs.observe(lambda _change: self._repaint(), "selected_index")
        self._paint()
        for attempt in running_attempts[:]:  # as when the cell is run again during a search
            self._follow(attempt)

    @property
    def results(self) -> list[Result]:
        return [attempt.result for attempt in self._attempts if attempt.result]

    def _button(self, label: str, action: Callable[[], str | None], **style: Any) -> Any:
        return button(label, self._guarded(action), **style)

    def _guarded(self, action: Callable[[], str | None]) -> Callable[[], None]:
        """What an action returns or raises goes to the panel, for a callback has no output."""

        def act() -> None:
            try:
                if (news := action()) is not None:
                    self._message.value = _sentence(news)
            except Exception as error:
                self._message.value = _sentence(error)

        return act

    def _upload(self) -> str | None:
        if not self._league.upload.value:
            return None
        news = self._league.take_upload()
        self._open("League")
        return news

    def _begin(self) -> None:
        self._launch(self._league.instance)

    def _launch(self, instance: Instance, **more: Any) -> None:
        if any(attempt.running for attempt in self._attempts):
            raise InputError("a run is going on; stop it first")
        attempt = Attempt(instance, self._method.arguments | more, self._method.cluster)
        self._follow(attempt)
        attempt.start()

    def _follow(self, attempt: Attempt) -> None:
        self._attempts.append(attempt)
        attempt.watchers.append(self._show_status)
        self._message.value = ""
        self._list_runs()
        self._open("Progress")
        self._show_status()

    def _take(self) -> str:
        self._editor.open(self._scene().schedule())
        return ""

    def _search_on(self) -> None:
        season = self._editor.schedule
        assert season.instance
        self._launch(season.instance, start=season)

    def _halt(self) -> None:
        for attempt in self._attempts:
            attempt.stop.set()

    def _next_team(self) -> None:
        if self._team.options:
            self._team.index = ((self._team.index or 0) + 1) % len(self._team.options)

    def _save(self) -> str:
        scene = self._scene()
        path = Path(self._file.value.strip()).expanduser()
        season = self._editor.schedule if self._title() == "Edit" else scene.schedule()
        assert season.instance
        item: Result | Schedule = season
        if path.suffix.lower() == ".ics" and not season.instance.rules.dates:  # set after the run
            labels = {name: getattr(scene.league.rules, name) for name in OUTPUT_RULES}
            item = season.of(season.instance.with_rules(**labels))
        elif self._title() != "Edit":
            item = scene.attempt().result or season
        is_left = isinstance(item, Result) and held_instead(item, path, Writer())
        remark = save_as(item, path, Writer())
        return remark if is_left else f"Saved {path.absolute()}. {remark}".removesuffix(". ")

    def _list_runs(self) -> None:
        numbers = range(len(self._attempts))
        self._shown.options = [(label_of(self._attempts, number), number) for number in numbers]
        self._shown.value = numbers[-1] if numbers else None

    def _list_teams(self) -> None:
        teams = attempt.instance.teams if (attempt := self._shown_attempt()) else ()
        if teams != self._team.options:
            self._team.options = teams
            self._team.index = 0 if teams else None

    def _show_status(self) -> None:
        """It does not wait for the painter, so that Stop is answered at once."""
        with self._status_lock:
            if not self._attempts:
                return
            attempt = self._attempts[-1]
            self._status.value = _THEME + _status_of(attempt)
            if attempt.error:
                self._message.value = _sentence(attempt.error)
                if not attempt.schedule:
                    self._attempts.pop()
                    self._list_runs()
            elif attempt.result and (trace := attempt.result.details.get("traceback")):
                self._message.value = code_html(trace)
            self._start.disabled = attempt.running
            self._stop.disabled = not attempt.running
        self._repaint()

    def _open(self, title: str) -> None:
        self._tabs.selected_index = self._tabs.titles.index(title)
        self._repaint()

    def _title(self) -> str:
        return str(self._tabs.titles[self._tabs.selected_index or 0])

    def _shown_attempt(self) -> Attempt | None:
        return dict(enumerate(self._attempts)).get(self._shown.value)

    def _scene(self) -> Scene:
        league = self._league.instance
        team = self._team.index or 0
        return Scene(league, self._attempts[:], self._shown_attempt(), team)

    def _repaint(self) -> None:
        if not self._stale.is_set():
            self._stale.set()
            _painter.submit(self._paint)

    def _paint(self) -> None:
        self._stale.clear()
        if (title := self._title()) not in PAGES:
            return
        try:
            page = PAGES[title](self._scene())
        except Exception as error:
            page = Page(html=_sentence(str(error) if isinstance(error, InputError) else error))
        text, image = self._pages[title]
        image.value, text.value = page
        image.layout.display = None if page.picture else "none"
        if not self._stop.disabled:
            time.sleep(_PAUSE_BETWEEN_PICTURES)


def _picture() -> Any:
    return widgets.Image(layout={"max_width": "min(100%, 900px)", "display": "none"})


def _status_of(attempt: Attempt) -> str:
    if result := attempt.result:
        return _sentence(("Stopped. " if result.stopped_by == "interrupt" else "") + str(result))
    if not (now := attempt.progress) or attempt.error:
        return "" if attempt.error else _sentence("Starting", bar_html(None))
    parts = [f"Running for {now.seconds:,.0f} s"]
    if now.seconds_left is not None:
        parts.append(f"about {duration(round(now.seconds_left))} left")
    known = {"best": now.distance, "lower bound": now.lower_bound}
    parts += [f"{name} {value:,}" for name, value in known.items() if value is not None]
    if pace := attempt.nodes_a_second:
        parts.append(f"{float(f'{pace:.2g}'):,.10g} nodes a second")
    return _sentence(", ".join([*parts, now.activity]), bar_html(now.share_done))


def _sentence(news: str | Exception, before: str = "") -> str:
    text = str(news)
    style = "line-height: 1.6"
    if isinstance(news, Exception):
        kind = "That did not work" if isinstance(news, InputError) else type(news).__name__
        text = f"{kind}: {text}"
        style += f"; border-left: 4px solid {VERMILION}; padding-left: .6em"
    ending = "" if text.endswith((".", "?")) else "."
    return text and f'<div style="{style}">{before} {as_html_text(text + ending)}</div>'


def workbench(instance: Instance | str = "NL6", methods: Iterable[Method] = ()) -> Workbench:
    """A panel for a notebook, in which to choose a league and a method, and watch the run.

    Args:
        instance: The league to begin with, or its name.
        methods: Functions of your own, to list beside the built-in methods. Those that the
            notebook has defined as `def name(search: ttp.Search)` are listed anyway.

    Returns:
        The panel. Its `results` are those of the runs made in it.

    Example:
        >>> import ttpbench as ttp
        >>> ttp.workbench("NL8").results
        []
    """
    own = [methods] if callable(methods) or isinstance(methods, str) else list(methods)
    return Workbench(instance, [*own, *choices.notebook_functions()])
