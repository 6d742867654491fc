from dataclasses import dataclass

from ttpbench.model.errors import require_number, require_switches, require_whole

MOST_BEAM_TEAMS = 20  # a round's games are packed into one word


@dataclass(frozen=True, kw_only=True)
class BeamParams:
    """Options of the beam search.

    width: the most partial seasons to keep; by default what the time and the memory allow.
    noise: the most that is added at random to a score, as a share of the lower bound.
    resolve: go on to rebuild the later rounds of good seasons, and of their reverses.
    """

    width: int | None = None
    noise: float = 0.0005
    resolve: bool = True

    def __post_init__(self) -> None:
        if self.width is not None:
            require_whole("width", self.width, least=1, most=10**8)
        require_number("noise", self.noise, least=0, most=0.5)
        require_switches(self)
