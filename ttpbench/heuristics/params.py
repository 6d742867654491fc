"""The options of the heuristics."""

from dataclasses import dataclass

from ttpbench.model.errors import (
    InputError,
    require_choice,
    require_number,
    require_switches,
    require_whole,
)

_LARGEST_COUNT = 10**12


@dataclass(frozen=True, kw_only=True)
class AcoParams:
    """Options of the thesis's ant colony; docs/aco.md explains them.

    As in the thesis, `alpha` weighs the heuristic information and `beta` the pheromone, and `rho`
    is the share of pheromone that is kept. Those left at None follow from the number of teams.
    """

    cycles: int | None = None
    ants: int = 5
    backjumping: str = "unsafe"
    restarts: bool = True
    restart_factor: float = 100
    patterns: bool = True
    rule: str = "acs"
    q0: float = 0.9
    alpha: float = 0
    beta: float = 1
    rho: float = 0.8
    update_schedule: str = "RB+IB"
    reinitialise_after: int | None = None
    tabu_iterations: int | None = None
    tabu_tenure: int | None = None

    def __post_init__(self) -> None:
        require_switches(self)
        require_whole("ants", self.ants, least=1, most=1000)
        require_choice("backjumping", self.backjumping, ("safe", "unsafe"))
        require_choice("rule", self.rule, ("as", "acs"))
        require_choice("update_schedule", self.update_schedule, ("GB+IB", "RB+IB", "RB/GB+IB"))
        require_number("restart_factor", self.restart_factor, least=0, most=_LARGEST_COUNT)
        for name, most in {"q0": 1, "rho": 1, "alpha": 10, "beta": 10}.items():
            require_number(name, getattr(self, name), least=0, most=most)
        if self.rho == 1:
            raise InputError("rho must be below 1, or no pheromone would evaporate")
        counts = {"cycles": 1, "reinitialise_after": 1, "tabu_iterations": 0, "tabu_tenure": 1}
        for name, least in counts.items():
            if getattr(self, name) is not None:
                require_whole(name, getattr(self, name), least, most=_LARGEST_COUNT)
