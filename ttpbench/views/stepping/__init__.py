"""Widgets that step through the thesis's two algorithms, from traces of the real kernels."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from ttpbench.views.controls import button, row, sized


class Stepper(widgets.VBox):
    """Switches choose a trace, and a slider one of its steps. A subclass makes and draws those."""

    def __init__(self, switches: list[Any], unit: str, pause: int, *shortcuts: Any) -> None:
        self._slider = widgets.IntSlider(1, min=1, max=1, description=unit, **sized(330))
        self._picture = widgets.HTML()
        play = widgets.Play(min=1, max=1, interval=pause, show_repeat=False)
        for trait in ("max", "value"):
            widgets.link((self._slider, trait), (play, trait))
        back = button("Back", self._go_by(-1))
        step = button("Step", self._go_by(1))
        super().__init__(
            [row(*switches), row(back, step, *shortcuts, self._slider, play), self._picture]
        )
        for switch in switches:
            switch.observe(lambda _change: self._retrace(), "value")
        self._slider.observe(lambda _change: self._redraw(), "value")
        self._retrace()

    def trace(self) -> int:
        """Make the trace that the switches ask for, and return its length."""
        raise NotImplementedError

    def draw(self, step: int) -> str:
        raise NotImplementedError

    @property
    def step(self) -> int:
        """The step on show, counted from 0."""
        return int(self._slider.value) - 1

    def go_to(self, step: int) -> None:
        self._slider.value = step + 1

    def _go_by(self, steps: int) -> Callable[[], None]:
        return lambda: self.go_to(self.step + steps)

    def _retrace(self) -> None:
        self.go_to(0)
        self._picture.value = "Tracing the search…"
        self._slider.max = self.trace()
        self._redraw()

    def _redraw(self) -> None:
        self._picture.value = self.draw(self.step)
