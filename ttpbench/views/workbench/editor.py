"""The Edit tab: the season on show as a grid to click in."""

from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from ttpbench.formats.loading import read_schedule
from ttpbench.model import InputError, check
from ttpbench.views.controls import Guard, button, row, sized
from ttpbench.views.html import Mark, panel, schedule_html
from ttpbench.views.workbench.hand_moves import INSTRUCTIONS, Cell, moved
from ttpbench.views.workbench.league import Draft
from ttpbench.views.workbench.state import Shown, State
from ttpbench.views.workbench.upload import Upload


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
        const cell = target.closest("td.home, td.away, td.bye");
        if (cell) model.send([cell.parentNode.sectionRowIndex, cell.cellIndex - 1]);
      });
      model.on("change:value", draw);
      draw();
    }
    export default { render };
    """
    value = traitlets.Unicode().tag(sync=True)


class Editor:
    def __init__(self, state: State, guarded: Guard, search_on: Any) -> None:
        self._state = state
        self._clicks = list[Cell]()  # of a move that needs one more
        kinds = {kind.replace("_", " ").capitalize(): kind for kind in INSTRUCTIONS}
        self._kind = widgets.Dropdown(options=kinds, description="Move", **sized(210))
        self._undo = button("Undo", guarded(state.undo))
        self._take = button("Take the run's", guarded(self._take_the_run))
        self._instruction = widgets.Label()
        self._grid = ClickableGrid()
        upload = Upload("Load", "A season", "home=Host,away=Guest", guarded, self._load)
        controls = row(self._kind, self._undo, self._take, search_on, self._instruction)
        self.box = widgets.VBox([controls, self._grid, row(upload.button, upload.boxes)])
        self._kind.observe(lambda _change: guarded(self._clicks.clear)(), "value")
        self._grid.on_msg(lambda _grid, cell, _buffers: guarded(lambda: self._click(*cell))())

    def draw(self, shown: Shown) -> None:
        self._undo.disabled = not self._state.can_undo
        self._take.disabled = not (shown.draft and shown.run)
        self._instruction.value = INSTRUCTIONS[self._kind.value]
        try:
            season = shown.season()
        except InputError as lack:
            self._grid.value = panel([f"{lack}."], "")
            return
        marks, news = _changes(self._state.shown(steps_back=1), shown)
        marks |= dict.fromkeys(self._clicks, Mark("chosen"))
        self._grid.value = schedule_html(season, marks, news)

    def forget_clicks(self) -> None:
        self._clicks.clear()

    def _click(self, team: int, round_: int) -> None:
        season = self._state.shown().season()
        self._clicks.append((team, round_))
        if self._kind.value == "swap_homes" or len(self._clicks) == 2:
            clicks = self._clicks[:]
            self._clicks.clear()
            if (edited := moved(season, self._kind.value, clicks)) != season:
                self._state.show(Draft(edited, "Edited by hand"))

    def _take_the_run(self) -> None:
        if run := self._state.shown().run:
            self._state.show(run)

    def _load(self, content: bytes, path: Path, **options: Any) -> None:
        season = read_schedule(content, path, self._state.league.instance, **options)
        self._state.show(Draft(season, f"Loaded from {path}"))


def _changes(before: Shown, now: Shown) -> tuple[dict[Cell, Mark], str]:
    """Mark the games in which a draft differs from the season before it, and say what it cost."""
    season = now.season()
    earlier = before.schedule
    if not (now.draft and earlier and earlier.opponents.shape == season.opponents.shape):
        return {}, ""
    cells = zip(*(earlier.opponents != season.opponents).nonzero(), strict=True)
    marks = {(int(team), int(round_)): Mark("changed") for team, round_ in cells}
    old, new = (check(now.league, some).distance for some in (earlier, season))
    if old is None or new is None:
        return marks, ""
    return marks, f"Change in distance: {round(new - old, 3):+,}."
