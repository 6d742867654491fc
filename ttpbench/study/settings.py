"""Settings that several experiments share."""

from typing import Any

from ttpbench.model.errors import require_choice
from ttpbench.study.trial import Trial


def ant_trial(
    instance: str, variant: str, params: dict[str, Any], seed: int, budget: float, unit: str
) -> Trial:
    """A colony with a budget in `seconds`, or in `cycles`, which any machine repeats exactly."""
    require_choice("the unit", unit, ("seconds", "cycles"))
    if unit == "cycles":
        return Trial(instance, "aco", params | {"cycles": budget}, seed, variant=variant)
    return Trial(instance, "aco", params, seed, budget, variant=variant)


def plain_cida(instance: str, variant: str, cap: float, workers: int = 1, **changes: Any) -> Trial:
    """The starting point of Section 8.1: the given team order, and no symmetry breaking."""
    params = {"team_order": "given", "pivot": "none", "symmetries": "none"} | changes
    return Trial(instance, "cida", params, seconds=cap, workers=workers, variant=variant)
