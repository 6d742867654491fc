"""The widgets that choose a league, a method and its parameters."""

import inspect
import sys
import warnings
from collections.abc import Iterable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ttpbench.benchmarks import NAMES
from ttpbench.formats.files import load, read_league
from ttpbench.model import Instance
from ttpbench.model.params import choices_of, read_param, read_value
from ttpbench.solvers import SOLVERS, Method, solver_for
from ttpbench.solvers.base import Search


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
    """The table's methods and the user's own. Each one's form follows from its declaration."""

    def __init__(self, own: Iterable[Method]) -> None:
        self._methods: dict[str, Method] = {name: name for name in SOLVERS}
        for method in own:
            label = solver_for(method).name
            while self._methods.setdefault(label, method) != method:
                label += " (yours)"
        self._forms = {
            label: _form_for(solver_for(method).params) for label, method in self._methods.items()
        }
        self.name = widgets.Dropdown(
            options=list(self._forms), description="Method", **sized(220, 55)
        )
        self._seconds = widgets.Text(
            "60", description="Seconds", placeholder="default", **sized(150)
        )
        self._seed = widgets.IntText(description="Seed", **sized(140))
        self.controls = [self.name, self._seconds, self._seed]
        self.params_box = widgets.Accordion([row()], titles=["Parameters"])
        self.name.observe(lambda _change: self._show_params(), "value")
        self._show_params()

    @property
    def arguments(self) -> dict[str, Any]:
        params = {}
        for widget, default in self._forms[self.name.value].items():
            if default is dict:
                params = dict(read_param(part) for part in widget.value.split(",") if part.strip())
            elif (value := _value_of(widget)) not in (None, default):
                params[widget.description] = value
        method, seconds = self._methods[self.name.value], _value_of(self._seconds)
        return {"method": method, "seconds": seconds, "seed": self._seed.value, "params": params}

    def _show_params(self) -> None:
        self.params_box.children[0].children = tuple(self._forms[self.name.value])


def notebook_functions() -> list[Method]:
    """Those that the notebook has defined with an argument of the type `Search`."""
    defined = filter(inspect.isfunction, vars(sys.modules["__main__"]).values())
    takes = {function: [*inspect.signature(function).parameters.values()] for function in defined}
    return [function for function in takes if [p.annotation for p in takes[function]] == [Search]]


def _form_for(params: type) -> dict[Any, object]:
    """Each widget, with its parameter's default."""
    if params is dict:
        hint = "name=value, name=value"
        return {widgets.Text(description="params", placeholder=hint, **sized(580, 125)): dict}
    return {_widget_for(field): field.default for field in fields(params)}


def _widget_for(field: Field[Any]) -> Any:
    shared = {"description": field.name, **sized(290, 125)}
    if field.type is bool:
        return widgets.Checkbox(field.default, **shared)
    if options := choices_of(field):
        return widgets.Dropdown(options=options, value=field.default, **shared)
    text = "" if field.default is None else str(field.default)
    return widgets.Text(text, placeholder="default", **shared)


def _value_of(widget: Any) -> Any:
    return read_value(widget.value) if isinstance(widget, widgets.Text) else widget.value
