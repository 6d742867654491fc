"""The thesis's published figures, and trials that are set up as it sets them up."""

from typing import Any

import pandas as pd

from ttpbench.model.errors import require_choice
from ttpbench.study.trial import Trial
from ttpbench.version import shipped

_AS_IN_SECTION_8_1 = {
    "team_order": "given",
    "pivot": "none",
    "symmetries": "none",
    "forward_checking": True,
    "count_cut_nodes": True,
    "kept_round": "first",
    "replay_history": False,
}


def published_cells(name: str) -> pd.DataFrame:
    """Read a table of the thesis as cells. There are none if it has no such table."""
    path = shipped("experiments") / "published" / f"{name}.csv"
    return pd.read_csv(path, dtype={"instance": str}) if path.exists() else pd.DataFrame()


def published(name: str, column: str = "value") -> pd.DataFrame:
    """Read a table of the thesis.

    Args:
        name: Such as `table_5_1`.
        column: `value`, or `sd` for its standard deviations.

    Returns:
        A row an instance and a column a variant.

    Example:
        >>> from ttpbench.study import published
        >>> int(published("table_8_4").Optimum["NL8"])
        39721
    """
    cells = published_cells(name)
    table = cells.pivot(index="instance", columns="variant", values=column)
    return table.reindex(index=cells.instance.unique(), columns=cells.variant.unique())


def ant_trial(
    instance: str, variant: str, params: dict[str, Any], seed: int, budget: float, unit: str
) -> Trial:
    """Make a trial of the ant colony, with a budget of seconds or of cycles.

    Args:
        instance, variant, params, seed: As for `Trial`.
        budget: How many of the unit.
        unit: `seconds`, or `cycles`, which any machine repeats exactly.
    """
    require_choice("the unit", unit, ("seconds", "cycles"))
    if unit == "cycles":
        return Trial(instance, "aco", params | {"cycles": budget}, seed, variant=variant)
    return Trial(instance, "aco", params, seed, budget, variant=variant)


def thesis_cida(instance: str, variant: str, cap: float, workers: int = 1, **changes: Any) -> Trial:
    """Make a trial of CIDA* as Section 8.1 begins: in the given team order, without symmetries.

    It takes the thesis's way wherever the default departs from that. But a lone worker is handed
    subtrees in batches, which is quicker and gives it the same nodes.

    Args:
        instance, variant, workers: As for `Trial`.
        cap: The most seconds.
        **changes: Fields of `CidaParams`.
    """
    params = _AS_IN_SECTION_8_1 | {"whole_subtrees": workers > 1} | changes
    return Trial(instance, "cida", params, seconds=cap, workers=workers, variant=variant)
