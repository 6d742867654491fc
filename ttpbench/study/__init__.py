"""Experiments: an `Experiment` runs `Trial`s and keeps their records; a `Summary` compares them.

Example:
    >>> from ttpbench.study import Trial
    >>> Trial("NL10", "aco", seed=1, seconds=5).identity["time_limit"]
    5.0
"""

from ttpbench.study.campaign import open_benchmarks, update_records
from ttpbench.study.experiment import Experiment, as_list, check_parameters
from ttpbench.study.records import load_runs
from ttpbench.study.shipped import best_known, cida_run_of, proof_of, published
from ttpbench.study.summary import Summary, cells_of, decided, listed, welch
from ttpbench.study.trial import Trial, ant_trial, plain_cida, thesis_cida

__all__ = [
    "Experiment", "Summary", "Trial", "ant_trial", "as_list", "best_known", "cells_of",
    "check_parameters", "cida_run_of", "decided", "listed", "load_runs", "open_benchmarks",
    "plain_cida", "proof_of", "published", "thesis_cida", "update_records", "welch",
]  # fmt: skip
