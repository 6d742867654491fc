"""The rule that deals a season's first rounds into parts. docs/exact.md states it in words.

An *opening* is the first few games of a first round. Stored proofs name their parts by this rule,
so a change to it needs a new format of proofs and of checkpoints.
"""

import math

import numpy as np

from ttpbench.model import Array
from ttpbench.solvers.branch_bound.pairings import pairings_of, steps_out_of

_OPENINGS_A_PART = 100  # so that large and small subtrees even out


class Deal:
    """Deals openings into parts: number i goes to part i mod `parts`, both counted from 0."""

    def __init__(self, teams: int, parts: int) -> None:
        self.parts = parts
        self._steps = pairings_of(teams).steps
        self._choices: list[int] = []  # for each game of an opening
        for unpaired in range(teams, 0, -2):
            self._choices.append(steps_out_of(unpaired))
            if math.prod(self._choices) >= _OPENINGS_A_PART * parts:
                break

    @property
    def games(self) -> int:
        """The length of an opening."""
        return len(self._choices)

    @property
    def filled_parts(self) -> int:
        """How many parts have an opening. A small league may have fewer first rounds than parts."""
        return min(self.parts, math.prod(self._choices))

    def openings_of(self, part: int) -> Array:
        """The moves of a part's openings, by [opening, game]."""
        numbers = np.arange(part, math.prod(self._choices), self.parts)
        first_step = np.full(len(numbers), len(self._steps) - self._choices[0])
        moves = []
        for choice in np.unravel_index(numbers, self._choices):
            step = self._steps[first_step + choice]
            moves.append(step["move"])
            first_step = step["onward"]
        return np.column_stack(moves).astype(np.uint8)
