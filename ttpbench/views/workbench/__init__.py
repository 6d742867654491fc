"""The interactive workbench."""

from ttpbench.model.instance import Instance
from ttpbench.views.workbench.panel import Workbench


def workbench(instance: Instance | str = "NL6") -> Workbench:
    """A panel for a notebook. Its `results` are those of the runs made in it."""
    return Workbench(instance)
