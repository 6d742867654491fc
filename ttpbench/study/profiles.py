"""The experiments, and their parameters by profile."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import yaml

from ttpbench.model.errors import InputError, suggestion
from ttpbench.shipped_files import shipped


@cache
def experiments() -> dict[str, dict[str, Any]]:
    """By notebook: its `outputs`, and its parameters under each profile's name."""
    return dict(yaml.safe_load((shipped("experiments") / "profiles.yaml").read_bytes()))


def notebooks_for(names: Sequence[str]) -> list[str]:
    """The notebooks that have these names or make these outputs; all of them if none is named."""
    makers = {
        name: notebook
        for notebook, entry in experiments().items()
        for name in (*entry["outputs"], notebook)
    }
    for name in names:
        if name.lower() not in makers:
            hint = suggestion(name, makers) or f" There are {', '.join(makers)}."
            raise InputError(f"there is no table, figure or experiment {name!r}.{hint}")
    return list(dict.fromkeys(makers[name.lower()] for name in names or makers))
