"""The widgets that choose a league, a method and its parameters."""

import json
import warnings
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ttpbench.benchmarks.catalogue import NAMES
from ttpbench.exact.params import CidaParams
from ttpbench.formats.files import load, read_league
from ttpbench.heuristics.params import AcoParams
from ttpbench.methods import METHODS
from ttpbench.model.instance import Instance

_CHOICES = {
    (AcoParams, "backjumping"): ("unsafe", "safe"),
    (AcoParams, "rule"): ("acs", "as"),
    (AcoParams, "update_schedule"): ("RB+IB", "GB+IB", "RB/GB+IB"),
    (CidaParams, "team_order"): ("greatest", "given", "least"),
    (CidaParams, "pivot"): ("auto", "A", "H", "none"),
    (CidaParams, "symmetries"): ("all", "rotations", "none"),
}


def sized(width: int, label: int | None = None) -> dict[str, Any]:
    label_width = "initial" if label is None else f"{label}px"
    return {"layout": {"width": f"{width}px"}, "style": {"description_width": label_width}}


def row(*children: Any) -> Any:
    return widgets.HBox(children, layout={"flex_flow": "row wrap", "align_items": "center"})


class LeagueChoice:
    def __init__(self, first: Instance | str) -> None:
        self._own: dict[str, Instance] = {}
        self.name = widgets.Dropdown(options=NAMES, description="League", **sized(220, 55))
        self.upload = widgets.FileUpload(description="Upload", tooltip="A league of your own")
        self._max_streak = widgets.IntText(description="Streak limit", **sized(140))
        self._repeats = widgets.Checkbox(description="Allow repeats", indent=False, **sized(115))
        self._mirrored = widgets.Checkbox(description="Mirrored", indent=False, **sized(90))
        self.rules = [self._max_streak, self._repeats, self._mirrored]
        self.box = row(self.name, self.upload, *self.rules)
        self.name.observe(lambda _change: self._show_rules(), "value")
        self._select(first if isinstance(first, Instance) else load(first))

    @property
    def instance(self) -> Instance:
        return self._as_given().with_rules(
            max_streak=self._max_streak.value,
            no_repeat=not self._repeats.value,
            mirrored=self._mirrored.value,
        )

    def take_upload(self) -> str:
        """Returns what the reader had to say of the file."""
        (file,), self.upload.value = self.upload.value, ()
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            self._select(read_league(bytes(file["content"]), Path(file["name"])))
        return "; ".join([f"Read {file['name']}", *(str(remark.message) for remark in remarks)])

    def _as_given(self) -> Instance:
        return self._own.get(self.name.value) or load(self.name.value)

    def _select(self, instance: Instance) -> None:
        label = instance.name
        if label not in NAMES or instance != load(label):
            label += " (yours)"
            self._own[label] = instance
            self.name.options = [*self._own, *NAMES]
        self.name.value = label
        self._show_rules()

    def _show_rules(self) -> None:
        rules = self._as_given().rules
        self._max_streak.value, self._mirrored.value = rules.max_streak, rules.mirrored
        self._repeats.value = not rules.no_repeat


class MethodChoice:
    def __init__(self) -> None:
        self.name = widgets.Dropdown(options=list(METHODS), description="Method", **sized(220, 55))
        self._seconds = widgets.Text(
            "60", description="Seconds", placeholder="default", **sized(150)
        )
        self._seed = widgets.IntText(description="Seed", **sized(140))
        self._params = {
            name: {
                field: _widget_for(method.params_type, field)
                for field in fields(method.params_type)
            }
            for name, method in METHODS.items()
        }
        self.controls = [self.name, self._seconds, self._seed]
        self.params_box = widgets.Accordion([row()], titles=["Parameters"])
        self.name.observe(lambda _change: self._show_params(), "value")
        self._show_params()

    @property
    def arguments(self) -> dict[str, Any]:
        given = {
            field: _value_of(widget) for field, widget in self._params[self.name.value].items()
        }
        params = {
            field.name: value
            for field, value in given.items()
            if value not in (None, field.default)
        }
        seconds, seed = _value_of(self._seconds), self._seed.value
        return {"method": self.name.value, "seconds": seconds, "seed": seed, "params": params}

    def _show_params(self) -> None:
        self.params_box.children[0].children = tuple(self._params[self.name.value].values())


def _widget_for(owner: type, field: Field[Any]) -> Any:
    shared = {"description": field.name, **sized(290, 125)}
    if field.type is bool:
        return widgets.Checkbox(field.default, **shared)
    if options := _CHOICES.get((owner, field.name)):
        return widgets.Dropdown(options=options, value=field.default, **shared)
    text = "" if field.default is None else str(field.default)
    return widgets.Text(text, placeholder="default", **shared)


def _value_of(widget: Any) -> Any:
    """Text that is no number is passed on as it is, for the method to name the fault."""
    if not isinstance(widget, widgets.Text):
        return widget.value
    text = widget.value.strip()
    try:
        return json.loads("0" + text if text.startswith(".") else text or "null")
    except ValueError:
        return text
