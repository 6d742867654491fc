"""The tables of a search, which all its threads share."""

from typing import NamedTuple

from ttpbench.bounds.automaton import Automaton
from ttpbench.exact.kernel.pairings import Pairings
from ttpbench.model.instance import Array


class League(NamedTuple):
    automaton: Automaton
    pairings: Pairings
    ticks: Array
    symmetries: Array
