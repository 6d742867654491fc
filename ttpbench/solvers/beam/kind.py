"""What the search asks of a kind of beam."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ttpbench.model import Schedule

NARROWEST = 256
_WIDTH_STEP = 4


class Found(NamedTuple):
    distance: int  # in ticks
    schedule: Schedule


class Attempt(NamedTuple):
    """What one beam gave."""

    found: Found | None
    nodes: int
    alike: "Kind"  # whose fresh beams are steered much as this one was


class Kind(Protocol):
    """A kind of beam for one league: small, so that it can be sent to a worker."""

    @property
    def key(self) -> str:
        """The key of the tables that the workers share, or "" if they share none."""

    @property
    def nodes_per_width(self) -> int: ...

    @property
    def widest(self) -> int:
        """The most members that fit in a worker's memory."""

    @property
    def narrowest_fresh(self) -> float:
        """The least width to which a fresh beam is worth dividing, for the sake of more guides."""

    def lower_bound(self, poll: Callable[[], None]) -> int:
        """Build any such tables, and add up each team's least travel, if it is known; or else 0."""

    def attempt(
        self,
        found: Found | None,
        width: int,
        generator: np.random.Generator,
        poll: Callable[[], None],
    ) -> Attempt:
        """Run a fresh beam, or one of at most this width that rebuilds a season."""


def width_for(kind: Kind, nodes: float) -> int:
    """Return the width of a beam of about so many nodes, or the widest that fits in memory."""
    return max(NARROWEST, min(int(nodes / kind.nodes_per_width), kind.widest))


def some_width(widest: int, steps: int, generator: np.random.Generator) -> int:
    """Draw one of so many ever narrower widths, so that each gets the same time."""
    narrowings = _WIDTH_STEP ** np.arange(steps)
    narrowing = generator.choice(narrowings, p=narrowings / narrowings.sum())
    return max(min(widest, NARROWEST), int(widest // narrowing))
