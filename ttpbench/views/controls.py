"""Small widgets, in one style."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
from traitlets import TraitError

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


def on_change(control: Any, guarded: Guard, action: Callable[[Any], str | None]) -> None:
    """Call an action with each new value of a control."""
    control.observe(lambda change: guarded(lambda: action(change.new))(), "value")


def offer(dropdown: Any, options: Sequence[Any]) -> None:
    """Give a dropdown its options. If they are new, the first is chosen."""
    if dropdown.options != tuple(options):
        dropdown.options = options
        dropdown.index = 0 if options else None


def remember(control: Any, values: dict[Any, Any], key: object) -> None:
    """Keep a control's value in a dict, and begin with the one that is there."""
    with suppress(TraitError):  # an option that is no longer offered
        control.value = values.get(key, control.value)
    control.observe(lambda change: values.update({key: change.new}), "value")
