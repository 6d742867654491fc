"""The widgets that choose a method and its parameters."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import Field, fields
from typing import Any

import ipywidgets as widgets

from ttpbench.model.params import choices_of, read_param, read_value
from ttpbench.solvers import SOLVERS, Method, solver_for
from ttpbench.solvers.base import Search
from ttpbench.views.controls import remember, sized
from ttpbench.views.html import as_html_text

_FOR_ANY_METHOD = {
    "Nodes": "A budget of work in place of Seconds, on one thread. The seed then repeats the run.",
    "Checkpoint": "A file, such as proof.npz, that an exact search saves to and resumes from.",
    "Cluster": "In place of threads: local, a dask scheduler's address, or FILE.yaml.",
}


class MethodForm:
    """The table's methods and the user's own. Each one's form follows from its declaration.

    The fields begin as `typed` has them, and keep it up to date.
    """

    def __init__(self, own: Iterable[Method], typed: dict[Any, Any]) -> None:
        self._methods = _methods_by_label([*SOLVERS, *own, *_notebook_functions()])
        self._forms = {
            label: _form_for(solver_for(latest()).params) for label, latest in self._methods.items()
        }
        self._name = widgets.Dropdown(
            options=list(self._forms), description="Method", **sized(200, 50)
        )
        self._seconds = widgets.Text(
            "60", description="Seconds", placeholder="default", **sized(130)
        )
        self._seed = widgets.IntText(description="Seed", **sized(100))
        self.controls = [self._name, self._seconds, self._seed]
        shared = [
            widgets.Text(description=name, placeholder="none", **sized(270, 130))
            for name in _FOR_ANY_METHOD
        ]
        self._nodes, self._checkpoint, self._cluster = shared
        self._shared = [_explained(field, _FOR_ANY_METHOD[field.description]) for field in shared]
        widgets.dlink(
            (self._nodes, "value"), (self._seconds, "disabled"), lambda t: bool(t.strip())
        )
        self.settings = widgets.VBox(layout={"max_height": "400px"})
        for label, form in [("", [*self.controls, *shared]), *self._forms.items()]:
            for field in form:
                remember(field, typed, (label, field.description))
        self._name.observe(lambda _change: self._show_params(), "value")
        self._show_params()

    @property
    def arguments(self) -> dict[str, Any]:
        """What to pass to `solve`."""
        params = {}
        for widget, default in self._forms[self._name.value].items():
            if default is dict:
                params = dict(read_param(part) for part in widget.value.split(",") if part.strip())
            elif (value := _value_of(widget)) not in (None, default):
                params[widget.description] = value
        budget = {"seconds": _value_of(self._seconds)}
        if (nodes := _value_of(self._nodes)) is not None:
            budget = {"nodes": nodes, "workers": None if self.cluster else 1}
        return {
            "method": self._methods[self._name.value](),
            **budget,
            "seed": self._seed.value,
            "params": params,
            "checkpoint": self._checkpoint.value.strip() or None,
        }

    @property
    def cluster(self) -> str | None:
        return str(self._cluster.value).strip() or None

    def _show_params(self) -> None:
        meanings = _meanings(solver_for(self._methods[self._name.value]()).params)
        form = self._forms[self._name.value]
        params = [_explained(field, meanings.get(field.description, "")) for field in form]
        self.settings.children = [*self._shared, *params]


def _methods_by_label(methods: list[Method]) -> dict[str, Callable[[], Method]]:
    """Label the methods. Each is given as a call that returns its latest definition."""
    labelled = dict[str, Callable[[], Method]]()
    for method in methods:
        label = solver_for(method).name
        while labelled.setdefault(label, _latest_of(method))() != method:
            label += " (yours)"
    return labelled


def _latest_of(method: Method) -> Callable[[], Method]:
    """Follow a function by its name, as running its cell again binds that to a new one."""
    name = getattr(method, "__name__", "")
    namespaces = vars(sys.modules["__main__"]), getattr(method, "__globals__", {})
    home = next((names for names in namespaces if names.get(name) is method), {})
    return lambda: home.get(name, method)


def _notebook_functions() -> list[Method]:
    """List those that the notebook has defined with an argument of the type `Search`."""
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
