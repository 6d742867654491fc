"""The widgets that choose a league, a method and its parameters."""

import inspect
import re
import sys
import warnings
from collections.abc import Iterable
from dataclasses import Field, fields
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ttpbench.benchmarks import NAMES
from ttpbench.formats.loading import load, read_league
from ttpbench.model import Instance
from ttpbench.model.params import choices_of, read_param, read_value
from ttpbench.solvers import SOLVERS, Method, solver_for
from ttpbench.solvers.base import Search
from ttpbench.views.controls import Guard, sized, switch
from ttpbench.views.html import as_html_text
from ttpbench.views.workbench.rules_form import RulesForm

_PLACES = {
    "Checkpoint": "A file, such as proof.npz, that an exact search saves to and resumes from.",
    "Cluster": "In place of threads: local, a dask scheduler's address, or FILE.yaml.",
}


class LeagueChoice:
    def __init__(self, first: Instance | str, guarded: Guard) -> None:
        self.form = RulesForm(guarded, self._under)
        self._own: dict[str, Instance] = {}
        self.name = widgets.Dropdown(options=NAMES, description="League", **sized(215, 50))
        self.upload = widgets.FileUpload(
            description="Upload", tooltip="A league of your own", layout={"width": "110px"}
        )
        self._max_streak = widgets.IntText(description="Streak limit", **sized(130))
        self._repeats = switch("Allow repeats")
        self._mirrored = switch("Mirrored")
        self.rules = [self._max_streak, self._repeats, self._mirrored]
        self.name.observe(lambda _change: self._show_rules(), "value")
        self._select(first if isinstance(first, Instance) else load(first))

    @property
    def instance(self) -> Instance:
        return self._under()

    def _under(self, **changes: Any) -> Instance:
        switches = {"no_repeat": not self._repeats.value, "mirrored": self._mirrored.value}
        rules = {"max_streak": self._max_streak.value} | switches | self.form.rules | changes
        return self._as_given().with_rules(**rules)

    def take_upload(self) -> str:
        """Returns what the reader had to say of the file."""
        (file,) = self.upload.value
        self.upload.value = ()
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
        self._max_streak.value = rules.max_streak
        self._mirrored.value = rules.mirrored
        self._repeats.value = not rules.no_repeat
        self.form.show(self._as_given())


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
            options=list(self._forms), description="Method", **sized(215, 50)
        )
        self._seconds = widgets.Text(
            "60", description="Seconds", placeholder="default", **sized(130)
        )
        self._seed = widgets.IntText(description="Seed", **sized(100))
        self.controls = [self.name, self._seconds, self._seed]
        self._checkpoint, self._cluster = (
            widgets.Text(description=name, placeholder="none", **sized(270, 130))
            for name in _PLACES
        )
        self._places = [
            _explained(field, _PLACES[field.description])
            for field in (self._checkpoint, self._cluster)
        ]
        self.settings = widgets.VBox(layout={"max_height": "400px"})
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
        method = self._methods[self.name.value]
        seconds = _value_of(self._seconds)
        arguments = {"method": method, "seconds": seconds, "seed": self._seed.value}
        return arguments | {"params": params, "checkpoint": self._checkpoint.value.strip() or None}

    @property
    def cluster(self) -> str | None:
        return str(self._cluster.value).strip() or None

    def _show_params(self) -> None:
        meanings = _meanings(solver_for(self._methods[self.name.value]).params)
        form = self._forms[self.name.value]
        params = [_explained(field, meanings.get(field.description, "")) for field in form]
        self.settings.children = [*self._places, *params]


def notebook_functions() -> list[Method]:
    """Those that the notebook has defined with an argument of the type `Search`."""
    defined = filter(inspect.isfunction, vars(sys.modules["__main__"]).values())
    takes = {function: [*inspect.signature(function).parameters.values()] for function in defined}
    return [function for function in takes if [p.annotation for p in takes[function]] == [Search]]


def _meanings(params: type) -> dict[str, str]:
    """Each parameter's entry under `Args:` in the manual of its class."""
    manuals = "\n".join(inspect.cleandoc(kind.__doc__ or "") for kind in params.__mro__)
    entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", manuals, re.MULTILINE)
    own = {"params": "They reach your function as search.params."}
    return own | {name: " ".join(text.replace("`", "").split()) for name, text in entries}


def _explained(field: Any, meaning: str) -> Any:
    text = f'<div style="line-height: 1.25; font-size: 12px">{as_html_text(meaning)}</div>'
    field.layout.flex = "none"
    return widgets.HBox(
        [field, widgets.HTML(text)], layout={"align_items": "center", "flex": "none"}
    )


def _form_for(params: type) -> dict[Any, object]:
    """Each widget, with its parameter's default."""
    if params is dict:
        hint = "name=value, name=value"
        return {widgets.Text(description="params", placeholder=hint, **sized(420, 130)): dict}
    typed = [field for field in fields(params) if "Callable" not in str(field.type)]
    return {_widget_for(field): field.default for field in typed}


def _widget_for(field: Field[Any]) -> Any:
    shared = {"description": field.name, **sized(270, 130)}
    if field.type is bool:
        return widgets.Checkbox(field.default, **shared)
    if options := choices_of(field):
        return widgets.Dropdown(options=options, value=field.default, **shared)
    text = "" if field.default is None else str(field.default)
    return widgets.Text(text, placeholder="default", **shared)


def _value_of(widget: Any) -> Any:
    return read_value(widget.value) if isinstance(widget, widgets.Text) else widget.value
