"""A proof in parts, with all that is needed to search one part again."""

import base64
import hashlib
import lzma
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ttpbench.model.instance import Array, Instance
from ttpbench.model.rules import stated

# A stored part must have the same nodes in every later release. So a change to what the search
# prunes needs a new format, and must keep the old rules for the old files.
PROOF_FORMAT = 1
MOST_PARTS = 10_000

_MOST_SHARES = 20_000_000


class Part(NamedTuple):
    """A search that found no season as short as `limit`, in the user's unit."""

    limit: float
    nodes: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Proof:
    """The parts of a finished search, and the rules by which it pruned. docs/exact.md has these.

    Attributes:
        team_order: The league's teams, numbered from 0, in the order of the search.
        symmetries: Each gives, for every place in that order, the place that it is turned into.
        shares: The midpoint bound's shares, as branch_bound/midpoint.py lists them.
    """

    league: Instance
    parts: tuple[Part, ...]
    team_order: list[int]
    symmetries: list[list[int]]
    midpoint: bool
    swaps: bool
    shares: Array

    @property
    def checksum(self) -> str:
        """A digest of the parts, which shows damage without a search, though not forgery."""
        figures = [(float(limit), int(nodes)) for limit, nodes in self.parts]
        return hashlib.sha256(repr(figures).encode()).hexdigest()[:16]

    def to_dict(self) -> dict[str, Any]:
        """The keys that a proof adds to its result's JSON."""
        league = {
            "name": self.league.name,
            "teams": list(self.league.teams),
            "rules": stated(self.league.rules),
            "distances": self.league.distances.tolist(),
        }
        search = {
            "format_version": PROOF_FORMAT,
            "league": league,
            "part_count": len(self.parts),
            "checksum": self.checksum,
            "team_order": self.team_order,
            "symmetries": self.symmetries,
            "midpoint": self.midpoint,
            "swaps": self.swaps,
            "shares": shares_as_text(self.shares),
        }
        return {"parts": [part._asdict() for part in self.parts], "proof": search}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Proof) and self.to_dict() == other.to_dict()


def shares_as_text(shares: Array) -> str:
    """Pack the shares. They are many and in ascending order, so their differences pack well."""
    differences = np.diff(shares, prepend=0).astype("<i8")
    return base64.b64encode(lzma.compress(differences.tobytes())).decode()


def shares_from_text(text: str) -> Array:
    """Unpack the shares, or raise a ValueError."""
    unpacker = lzma.LZMADecompressor(memlimit=100_000_000)
    try:
        differences = unpacker.decompress(base64.b64decode(text), 8 * _MOST_SHARES)
    except lzma.LZMAError as error:
        raise ValueError(error) from None
    if not unpacker.eof:
        raise ValueError("they are cut off, or too many")
    return np.cumsum(np.frombuffer(differences, "<i8"))
