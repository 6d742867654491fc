"""The workbench. `state.py` holds all that it knows, and `panel.py` draws that."""

from collections.abc import Iterable
from typing import Any

from ttpbench.formats.loading import load
from ttpbench.model import Instance
from ttpbench.solvers import Method
from ttpbench.views.workbench.panel import Workbench
from ttpbench.views.workbench.state import State

_state = State()  # the kernel's, so that it outlives a cell's output and the browser's page
_panel: Workbench | None = None


def workbench(instance: Instance | str | None = None, methods: Iterable[Method] = ()) -> Workbench:
    """Make a panel for a notebook, in which to choose a league and a method, and watch the run.

    A kernel has one workbench. A new panel takes the place of the last, with its leagues, rules
    and runs.

    Args:
        instance: The league to choose, or its name. By default the last one, and at first NL6.
            While a run is going on, the panel shows that instead.
        methods: Functions of your own, to list beside the built-in methods. Those that the
            notebook has defined as `def name(search: ttp.Search)` are listed anyway.

    Returns:
        The panel. Its `results` are those of the runs made so far.

    Example:
        >>> import ttpbench as ttp
        >>> bench = ttp.workbench("NL8")
        >>> distances = [result.distance for result in bench.results]
    """
    global _panel
    if instance is not None:
        _state.add_league(instance if isinstance(instance, Instance) else load(instance))
    if run := _state.running:
        _state.show(run)
    if _panel:
        _panel.give_way()
    own: Any = [methods] if callable(methods) or isinstance(methods, str) else methods
    _panel = Workbench(_state, list(own))
    return _panel
