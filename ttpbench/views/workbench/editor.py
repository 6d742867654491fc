"""Editing a season by hand: the five moves by clicks, with undo."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from ttpbench.formats.loading import read_schedule
from ttpbench.model import InputError, Instance, Schedule, check
from ttpbench.views.controls import Guard, button, row, sized
from ttpbench.views.html import Mark, panel, schedule_html

Cell = tuple[int, int]  # a team and a round

_INSTRUCTIONS = {
    "swap_homes": "Click a game, to swap that pair's venues.",
    "swap_rounds": "Click a game in each of two rounds.",
    "swap_teams": "Click a game in each of two teams' rows.",
    "partial_swap_rounds": "Click two games in one team's row.",
    "partial_swap_teams": "Click two teams' games in one round.",
}


class ClickableGrid(anywidget.AnyWidget):
    _esm = """
    function render({ model, el }) {
      const draw = () => {
        const scrolled = el.querySelector(".grid")?.scrollLeft ?? 0;
        el.innerHTML = model.get("value");
        el.querySelector(".grid")?.scrollTo(scrolled, 0);
      };
      el.classList.add("ttp-clickable");
      el.addEventListener("click", ({ target }) => {
        const cell = target.closest("td.home, td.away");
        if (cell) model.send([cell.parentNode.sectionRowIndex, cell.cellIndex - 1]);
      });
      model.on("change:value", draw);
      draw();
    }
    export default { render };
    """
    value = traitlets.Unicode().tag(sync=True)


class Editor:
    """`guarded` shows what an action says or raises. `league` gives the one that is chosen."""

    def __init__(self, guarded: Guard, league: Callable[[], Instance], *buttons: Any) -> None:
        self.history: list[Schedule] = []
        self._league = league
        self._first_click = list[Cell]()
        kinds = {kind.replace("_", " ").capitalize(): kind for kind in _INSTRUCTIONS}
        self._kind = widgets.Dropdown(options=kinds, description="Move", **sized(210))
        self._upload = widgets.FileUpload(description="Load", layout={"width": "100px"})
        self._undo_button = button("Undo", guarded(self._undo))
        self._grid = ClickableGrid()
        take, *others = buttons
        self._instruction = widgets.Label()
        controls = row(
            take, self._upload, self._kind, self._undo_button, *others, self._instruction
        )
        self.box = widgets.VBox([controls, self._grid])
        self._upload.observe(lambda _change: guarded(self._load)(), "value")
        self._kind.observe(lambda _change: self._draw(), "value")
        self._grid.on_msg(lambda _grid, cell, _buffers: guarded(lambda: self.click(*cell))())
        self._draw()

    @property
    def schedule(self) -> Schedule:
        if not self.history:
            raise InputError("there is no schedule to edit; take a run's, or load one")
        return self.history[-1]

    def open(self, schedule: Schedule) -> None:
        """What was there can be had back by undoing."""
        self.history.append(schedule)
        self._draw()

    def click(self, team: int, round_: int) -> str:
        from ttpbench.solvers.local_search.neighbourhood import Neighbourhood

        season = self.schedule
        kind = self._kind.value
        clicks = [*self._first_click, (team, round_)]
        if kind != "swap_homes" and len(clicks) == 1:
            self._draw(clicks[0])
            return ""
        self._draw()
        assert season.instance
        (first_team, first_round) = clicks[0]
        opponent = abs(int(season.opponents[team, round_])) - 1
        move = {
            "swap_homes": (team, opponent),
            "swap_rounds": (first_round, round_),
            "swap_teams": (first_team, team),
            "partial_swap_rounds": (first_round, round_, first_team),
            "partial_swap_teams": (first_team, team, first_round),
        }[kind]
        if move[0] != move[1]:  # a second click on the same round or team takes back the first
            around = Neighbourhood(season.instance, season)
            around.apply((kind, *move))  # type: ignore[arg-type]
            self.open(around.schedule())
        return ""

    def _undo(self) -> str:
        self.history.pop()
        self._draw()
        return ""

    def _load(self) -> str | None:
        if not self._upload.value:
            return None
        (file,) = self._upload.value
        self._upload.value = ()
        self.open(read_schedule(bytes(file["content"]), Path(file["name"]), self._league()))
        return f"Read {file['name']}"

    def _draw(self, *first_click: Cell) -> None:
        self._first_click = list(first_click)
        self._undo_button.disabled = len(self.history) < 2
        self._instruction.value = _INSTRUCTIONS[self._kind.value]
        if not self.history:
            self._grid.value = panel(["Take the schedule of a run, or load one from a file."], "")
            return
        *earlier, season = self.history[-2:]
        marks = dict[Cell, Mark]()
        news = ""
        if earlier and season.instance and earlier[0].instance == season.instance:
            changed = zip(*(earlier[0].opponents != season.opponents).nonzero(), strict=True)
            marks = {(int(team), int(round_)): Mark("changed") for team, round_ in changed}
            before, now = (check(season.instance, some).distance for some in (earlier[0], season))
            if before is not None and now is not None:
                news = f"Change in distance: {round(now - before, 3):+,}."
        self._grid.value = schedule_html(
            season, marks | dict.fromkeys(first_click, Mark("chosen")), news
        )
