"""The options of the exact methods."""

from dataclasses import dataclass

from ttpbench.model.errors import require_choice, require_number, require_switches, require_whole

MOST_EXACT_TEAMS = 16  # a move is two teams in a byte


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
        require_switches(self)


@dataclass(frozen=True, kw_only=True)
class CidaParams:
    """Options of the thesis's CIDA*; docs/cida.md explains them.

    subtree_depth: s^d, with 0 for plain IDA*. By default one round, or two cities.
    deepening_step: λ. By default the number of teams, or three cities.
    team_order: `given`, or by total distance with the `least` or `greatest` first.
    pivot: Symmetry-Breaking-`A` or -`H`, `none`, or `auto` for A wherever it is sound.
    symmetries: of the distance matrix: `all`, only its `rotations`, or `none`.
    """

    subtree_depth: int | None = None
    subtree_skipping: bool = True
    forced_deepening: bool = True
    deepening_step: int | None = None
    elite_paths: bool = True
    pattern_database: bool = True
    pattern_matching: bool = True
    team_cache: bool = True
    team_order: str = "greatest"
    pivot: str = "auto"
    symmetries: str = "all"

    def __post_init__(self) -> None:
        if self.subtree_depth is not None:
            require_whole("subtree_depth", self.subtree_depth, least=0)
        if self.deepening_step is not None:
            require_whole("deepening_step", self.deepening_step, least=1)
        require_choice("team_order", self.team_order, ("given", "least", "greatest"))
        require_choice("pivot", self.pivot, ("auto", "A", "H", "none"))
        require_choice("symmetries", self.symmetries, ("all", "rotations", "none"))
        require_switches(self)
