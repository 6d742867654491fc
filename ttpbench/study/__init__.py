"""Experiments: trials, their records, statistics, and the notebooks that report them."""

from ttpbench.study.experiment import Experiment
from ttpbench.study.proofs import proof_of
from ttpbench.study.published import best_known, published
from ttpbench.study.settings import ant_trial, plain_cida
from ttpbench.study.summary import Summary, cells_of, decided, listed, welch
from ttpbench.study.trial import Trial

__all__ = [
    "Experiment",
    "Summary",
    "Trial",
    "ant_trial",
    "best_known",
    "cells_of",
    "decided",
    "listed",
    "plain_cida",
    "proof_of",
    "published",
    "welch",
]
