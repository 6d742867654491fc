"""Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from ttpbench.views.plots.runs import bounds, comparison, iterations, pheromone
from ttpbench.views.plots.seasons import schedule, travel, trips

__all__ = ["bounds", "comparison", "iterations", "pheromone", "schedule", "travel", "trips"]
