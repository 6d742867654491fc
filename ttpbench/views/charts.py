"""Notebooks that users have copied import `chart` from here."""

from ttpbench.views.plots.experiments import chart as chart
