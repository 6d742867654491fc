"""Experiments: an `Experiment` runs `Trial`s and keeps their records; a `Summary` compares them."""

from ttpbench.study.bundle import Bundle
from ttpbench.study.campaign import open_benchmarks, update_records
from ttpbench.study.evidence import decided, listed, welch
from ttpbench.study.experiment import Experiment
from ttpbench.study.known import best_known, cida_run_of, proof_of
from ttpbench.study.parameters import as_list, check_parameters
from ttpbench.study.records import load_runs
from ttpbench.study.summary import Summary
from ttpbench.study.tables import cells_of
from ttpbench.study.thesis import ant_trial, published, thesis_cida
from ttpbench.study.trial import Trial

__all__ = [
    "Bundle", "Experiment", "Summary", "Trial", "ant_trial", "as_list", "best_known", "cells_of",
    "check_parameters", "cida_run_of", "decided", "listed", "load_runs", "open_benchmarks",
    "proof_of", "published", "thesis_cida", "update_records", "welch",
]  # fmt: skip
