"""Pictures of schedules and of runs.

Each function draws on the matplotlib axes `ax`, or on new ones, and returns them.

Example:
    >>> import ttpbench as ttp
    >>> ttp.plots.schedule(ttp.solve(ttp.load("NL4"))).get_title()
    'NL4: 8,276'
"""

from ttpbench.views.plots.runs import bounds, comparison, iterations, pheromone
from ttpbench.views.plots.seasons import schedule, travel, trips
from ttpbench.views.plots.style import follow_theme as follow_theme
from ttpbench.views.plots.variants import convergence, profile

__all__ = [
    "bounds", "comparison", "convergence", "iterations", "pheromone", "profile", "schedule",
    "travel", "trips",
]  # fmt: skip
