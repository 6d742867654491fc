"""Small widgets, in one style."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

Guard = Callable[[Callable[[], str | None]], Callable[[], None]]  # shows what an action says


def sized(width: int, label: int | None = None) -> dict[str, Any]:
    label_width = "initial" if label is None else f"{label}px"
    return {"layout": {"width": f"{width}px"}, "style": {"description_width": label_width}}


def row(*children: Any) -> Any:
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


def button(label: str, action: Callable[[], object], **style: Any) -> Any:
    made = widgets.Button(description=label, layout={"width": "auto", "min_width": "64px"}, **style)
    made.on_click(lambda _button: action())
    return made


def switch(label: str, value: bool = False) -> Any:
    layout = {"width": "auto", "margin": "2px 10px 2px 2px"}
    return widgets.Checkbox(value, description=label, indent=False, layout=layout)
