"""The notebooks that come with ttpbench, and the profiles of the experiments among them."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from ttpbench.model import InputError, suggestion
from ttpbench.version import shipped


@cache
def experiments() -> dict[str, dict[str, Any]]:
    """Read each experiment's `outputs`, and its parameters under each profile's name."""
    return dict(yaml.safe_load((shipped("experiments") / "profiles.yaml").read_bytes()))


def notebooks_for(names: Sequence[str]) -> list[str]:
    """Find the experiments that have these names or make these outputs. No names means all."""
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


def shipped_notebooks() -> list[Path]:
    """List the notebooks in reading order, without the copies that running them leaves."""
    folders = (shipped("notebooks") / name for name in ("", "lessons", "experiments"))
    return [path for folder in folders for path in sorted(folder.glob("*.ipynb"))]
