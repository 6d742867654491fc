"""A workbench for the Traveling Tournament Problem. The names below are its public surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ttpbench import tsp
from ttpbench.exact.params import CidaParams, ExactParams
from ttpbench.formats.files import load, load_schedule, save
from ttpbench.heuristics.anneal.params import AnnealParams
from ttpbench.heuristics.beam.params import BeamParams
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.check import check
from ttpbench.model.errors import InputError, InputWarning
from ttpbench.model.instance import Instance
from ttpbench.model.result import Result
from ttpbench.model.rules import Rules
from ttpbench.model.schedule import Schedule
from ttpbench.solve import bound, estimate, solve
from ttpbench.version import __version__
from ttpbench.views.html import show_in_notebooks

if TYPE_CHECKING:
    from ttpbench.views import plots as plots
    from ttpbench.views.workbench import workbench as workbench

__all__ = [
    "AcoParams",
    "AnnealParams",
    "BeamParams",
    "CidaParams",
    "ExactParams",
    "InputError",
    "InputWarning",
    "Instance",
    "Result",
    "Rules",
    "Schedule",
    "__version__",
    "bound",
    "check",
    "estimate",
    "load",
    "load_schedule",
    "save",
    "solve",
    "tsp",
]

show_in_notebooks()


def __getattr__(name: str) -> Any:
    """`plots` and `workbench` are public too, but load matplotlib and the widgets."""
    if name == "plots":
        return import_module("ttpbench.views.plots")
    if name == "workbench":
        return import_module("ttpbench.views.workbench").workbench
    raise AttributeError(f"module 'ttpbench' has no attribute {name!r}")
