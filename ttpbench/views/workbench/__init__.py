"""The workbench's layout and its buttons."""

import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ttpbench.formats.files import save
from ttpbench.model import InputError, Instance, Result
from ttpbench.solvers import Method
from ttpbench.views import VERMILION
from ttpbench.views.html import as_html_text, code_html
from ttpbench.views.workbench import choices
from ttpbench.views.workbench.attempt import Attempt
from ttpbench.views.workbench.choices import row, sized
from ttpbench.views.workbench.pages import PAGES, Page, Scene, label_of

_PAUSE_BETWEEN_PICTURES = 0.5  # seconds, which the search has to itself

# matplotlib is not thread-safe, so one thread draws for every workbench.
_painter = ThreadPoolExecutor(1, thread_name_prefix="ttpbench-painter")


class Workbench(widgets.VBox):
    def __init__(self, instance: Instance | str, methods: list[Method]) -> None:
        self._attempts: list[Attempt] = []
        self._stale, self._status_lock = threading.Event(), threading.Lock()
        self._league, self._method = choices.LeagueChoice(instance), choices.MethodChoice(methods)
        self._start = self._button("Start", self._begin, button_style="primary")
        self._stop = self._button("Stop", self._halt, disabled=True)
        self._status, self._message = widgets.HTML(), widgets.HTML()
        self._shown = widgets.Dropdown(description="Run", **sized(220, 55))
        self._team = widgets.Dropdown(description="Team", **sized(170))
        self._file = widgets.Text("schedule.xml", description="File", **sized(170))
        self._pages = [
            (widgets.Image(layout={"max_width": "900px"}), widgets.HTML()) for _ in PAGES
        ]
        self._tabs = widgets.Tab([widgets.VBox(page) for page in self._pages], titles=list(PAGES))
        next_team = self._button("Next team", self._next_team)
        save = self._button("Save", self._save)
        controls = row(*self._method.controls, self._start, self._stop)
        choosing = [self._league.box, controls, self._method.params_box]
        viewing = [row(self._shown, self._team, next_team, self._file, save), self._tabs]
        super().__init__([*choosing, self._status, self._message, *viewing])
        self._league.upload.observe(self._guarded(self._upload), "value")
        self._shown.observe(self._guarded(self._list_teams), "value")
        for choice in (self._league.name, *self._league.rules, self._shown, self._team):
            choice.observe(lambda _change: self._repaint(), "value")
        self._tabs.observe(lambda _change: self._repaint(), "selected_index")
        self._paint()

    @property
    def results(self) -> list[Result]:
        return [attempt.result for attempt in self._attempts if attempt.result]

    def _button(self, label: str, action: Callable[[], str | None], **style: Any) -> Any:
        button = widgets.Button(description=label, layout={"width": "90px"}, **style)
        button.on_click(self._guarded(action))
        return button

    def _guarded(self, action: Callable[[], str | None]) -> Callable[[Any], None]:
        """What an action returns or raises goes to the panel, for a callback has no output."""

        def act(_event: Any) -> None:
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

    def _begin(self) -> str | None:
        if self._attempts and self._attempts[-1].running:
            return None
        attempt = Attempt(self._league.instance, self._method.arguments)
        self._attempts.append(attempt)
        self._message.value = ""
        self._list_runs()
        self._open("Progress")
        self._show_status()
        attempt.start(self._show_status)
        return None

    def _halt(self) -> None:
        self._attempts[-1].stop.set()

    def _next_team(self) -> None:
        if self._team.options:
            self._team.index = ((self._team.index or 0) + 1) % len(self._team.options)
        if self._title() != "Search":
            self._open("Trips")

    def _save(self) -> str:
        scene, path = self._scene(), Path(self._file.value.strip()).expanduser()
        schedule = scene.schedule()
        if path.is_file():
            raise InputError(f"{path} exists already; choose another name")
        save(scene.attempt().result or schedule, path)
        return f"Saved {path.absolute()}"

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
            attempt = self._attempts[-1]
            self._status.value = _sentence(_status_of(attempt))
            if attempt.error:
                self._message.value = _sentence(attempt.error)
                if not attempt.schedule:
                    self._attempts.pop()
                    self._list_runs()
            elif attempt.result and (trace := attempt.result.details.get("traceback")):
                self._message.value = code_html(trace)
            self._start.disabled, self._stop.disabled = attempt.running, not attempt.running
        self._repaint()

    def _open(self, title: str) -> None:
        self._tabs.selected_index = list(PAGES).index(title)
        self._repaint()

    def _title(self) -> str:
        return list(PAGES)[self._tabs.selected_index or 0]

    def _shown_attempt(self) -> Attempt | None:
        return dict(enumerate(self._attempts)).get(self._shown.value)

    def _scene(self) -> Scene:
        league, team = self._league.instance, self._team.index or 0
        return Scene(league, self._attempts[:], self._shown_attempt(), team)

    def _repaint(self) -> None:
        if not self._stale.is_set():
            self._stale.set()
            _painter.submit(self._paint)

    def _paint(self) -> None:
        self._stale.clear()
        title = self._title()
        try:
            page = PAGES[title](self._scene())
        except Exception as error:
            page = Page(html=_sentence(str(error) if isinstance(error, InputError) else error))
        image, text = self._pages[list(PAGES).index(title)]
        image.value, text.value = page
        image.layout.display = None if page.picture else "none"
        if not self._stop.disabled:
            time.sleep(_PAUSE_BETWEEN_PICTURES)


def _status_of(attempt: Attempt) -> str:
    if result := attempt.result:
        return ("Stopped. " if result.stopped_by == "interrupt" else "") + str(result)
    if not (now := attempt.progress) or attempt.error:
        return "" if attempt.error else "Starting. A method's first run also compiles it"
    known = {"best": now.distance, "lower bound": now.lower_bound}
    figures = [f"{name} {value:,}" for name, value in known.items() if value is not None]
    return ", ".join([f"Running for {now.seconds:,.0f} s", *figures, now.activity])


def _sentence(news: str | Exception) -> str:
    text, style = str(news), "line-height: 1.6"
    if isinstance(news, Exception):
        kind = "That did not work" if isinstance(news, InputError) else type(news).__name__
        text = f"{kind}: {text}"
        style += f"; border-left: 4px solid {VERMILION}; padding-left: .6em"
    ending = "" if text.endswith((".", "?")) else "."
    return text and f'<div style="{style}">{as_html_text(text + ending)}</div>'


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
