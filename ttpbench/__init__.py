"""A workbench for the Traveling Tournament Problem. The names below are its public surface."""

from ttpbench import tsp
from ttpbench.exact.params import CidaParams, ExactParams
from ttpbench.formats.files import load, load_schedule, save
from ttpbench.heuristics.params import AcoParams
from ttpbench.model.check import check
from ttpbench.model.errors import InputError, InputWarning
from ttpbench.model.instance import Instance
from ttpbench.model.result import Result
from ttpbench.model.rules import Rules
from ttpbench.model.schedule import Schedule
from ttpbench.solve import bound, estimate, solve
from ttpbench.version import __version__

__all__ = [
    "AcoParams",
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
