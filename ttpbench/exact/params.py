"""The options of the exact methods."""

from dataclasses import dataclass

from ttpbench.model.errors import require_number, require_switches


@dataclass(frozen=True, kw_only=True)
class ExactParams:
    """Options of the tuned search.

    cutoff: look only for schedules shorter than this, in a single pass.
    midpoint: search a season in one direction only, if the distances are symmetric.
    symmetries: skip first rounds that a relabelling of the teams turns into one another.
    """

    cutoff: float | None = None
    midpoint: bool = True
    symmetries: bool = True

    def __post_init__(self) -> None:
        if self.cutoff is not None:
            require_number("cutoff", self.cutoff, least=0)
        require_switches(midpoint=self.midpoint, symmetries=self.symmetries)
