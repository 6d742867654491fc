"""A workbench for the Traveling Tournament Problem: a double round robin with the least travel.

Begin with `load`, `solve` and `check`. `Search` shows how to write a method of your own, and
`study` compares methods.

Example:
    >>> import ttpbench as ttp
    >>> ttp.solve(ttp.load("NL4"))
    <Result NL4: 8,276, proven optimal>
"""

from pkgutil import resolve_name as _resolve_name
from typing import TYPE_CHECKING, Any

from ttpbench.version import __version__  # first, as it notes the source that is imported

# isort: split
from ttpbench import tsp
from ttpbench.api import bound, estimate, solve
from ttpbench.benchmarks.generated import generate
from ttpbench.formats.loading import OWN_FILE_READERS as _OWN_FILE_READERS
from ttpbench.formats.loading import load, load_schedule
from ttpbench.formats.saving import SEASON_WRITERS as _SEASON_WRITERS
from ttpbench.formats.saving import save
from ttpbench.model import InputError, Instance, Progress, Result, Rules, Schedule, Status, check
from ttpbench.model.check import Verdict
from ttpbench.model.errors import InputWarning
from ttpbench.model.result import Estimate
from ttpbench.solvers import register
from ttpbench.solvers.aco import AcoParams
from ttpbench.solvers.anneal import AnnealParams
from ttpbench.solvers.base import Search, Solver
from ttpbench.solvers.beam import BeamParams
from ttpbench.solvers.branch_bound import ExactParams
from ttpbench.solvers.cida import CidaParams
from ttpbench.solvers.feasibility import construct
from ttpbench.verification import verify
from ttpbench.views.html import show_in_notebooks

if TYPE_CHECKING:
    from ttpbench import kernels as kernels
    from ttpbench import study as study
    from ttpbench.solvers.aco.colony import Colony
    from ttpbench.solvers.local_search.neighbourhood import Neighbourhood
    from ttpbench.views import plots as plots
    from ttpbench.views.plots.experiments import chart
    from ttpbench.views.stepping.ant import watch_ant as watch_ant
    from ttpbench.views.stepping.tree import watch_search as watch_search
    from ttpbench.views.workbench import workbench as workbench

__all__ = [
    "AcoParams", "AnnealParams", "BeamParams", "CidaParams", "Colony", "Estimate", "ExactParams",
    "InputError", "InputWarning", "Instance", "Neighbourhood", "Progress", "Result", "Rules",
    "Schedule", "Search", "Solver", "Status", "Verdict", "__version__", "bound", "chart", "check",
    "construct", "estimate", "generate", "load", "load_schedule", "register", "save", "solve",
    "tsp", "verify",
]  # fmt: skip

# These are public too, but load numba, pandas, matplotlib or the widgets.
_ON_FIRST_USE = {
    "Colony": "ttpbench.solvers.aco.colony:Colony",
    "Neighbourhood": "ttpbench.solvers.local_search.neighbourhood:Neighbourhood",
    "chart": "ttpbench.views.plots.experiments:chart",
    "kernels": "ttpbench.kernels:",
    "plots": "ttpbench.views.plots:",
    "study": "ttpbench.study:",
    "watch_ant": "ttpbench.views.stepping.ant:watch_ant",
    "watch_search": "ttpbench.views.stepping.tree:watch_search",
    "workbench": "ttpbench.views.workbench:workbench",
}

# Done from here, so that the model and the formats need not know of views.
show_in_notebooks()
_PRINTABLE = "ttpbench.views.printable"
_SEASON_WRITERS[".html"] = lambda *season: _resolve_name(f"{_PRINTABLE}:page")(*season)
_OWN_FILE_READERS[".html"] = lambda *page: _resolve_name(f"{_PRINTABLE}:read_own_page")(*page)


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module 'ttpbench' has no attribute {name!r}")
    return globals().setdefault(name, _resolve_name(_ON_FIRST_USE[name]))


def __dir__() -> list[str]:
    return sorted({*__all__, *_ON_FIRST_USE})
