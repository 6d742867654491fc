"""What comes with ttpbench: the notebooks' profiles, the thesis's figures, and finished proofs."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from ttpbench.benchmarks.records import best_published
from ttpbench.formats.loading import load
from ttpbench.model import InputError, check, suggestion
from ttpbench.model.rules import stated
from ttpbench.version import shipped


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


def shipped_notebooks() -> list[Path]:
    """In reading order, and without any copies that running them has left behind."""
    folders = (shipped("notebooks") / name for name in ("", "lessons", "experiments"))
    return [path for folder in folders for path in sorted(folder.glob("*.ipynb"))]


def published_cells(name: str) -> pd.DataFrame:
    """A row for each cell of a table; none if the thesis has no such table."""
    path = shipped("experiments") / "published" / f"{name}.csv"
    return pd.read_csv(path, dtype={"instance": str}) if path.exists() else pd.DataFrame()


def published(name: str, column: str = "value") -> pd.DataFrame:
    """A table of the thesis.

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


def best_known(name: str) -> int | None:
    """A benchmark's published record.

    Args:
        name: Of the benchmark.

    Returns:
        The shortest published distance, or None if the league has none.

    Example:
        >>> from ttpbench.study import best_known
        >>> best_known("NL10")
        59436
    """
    return best_published(load(name))


def proof_of(name: str, out: Path) -> dict[str, Any] | None:
    """The proof of a benchmark's optimum, if one is on file. Its schedule is checked.

    Args:
        name: Of the benchmark.
        out: A folder whose `proofs/` is searched before ttpbench's own.

    Returns:
        The `--json` result of the proof, or None.

    Example:
        >>> from pathlib import Path
        >>> from ttpbench.study import proof_of
        >>> proof_of("SUP10", Path("exploring"))["distance"]
        316329
    """
    return next((run for run in _on_file(name, out, "proofs") if run["status"] == "optimal"), None)


def cida_run_of(name: str, out: Path) -> dict[str, Any] | None:
    """A long run of CIDA* on a benchmark, finished or not, if one is on file.

    Args:
        name: Of the benchmark.
        out: A folder whose `proofs/cida/` is searched before ttpbench's own.

    Returns:
        Its `--json` result, or None. Its `lower_bound` is the threshold that it has reached.

    Example:
        >>> from pathlib import Path
        >>> from ttpbench.study import cida_run_of
        >>> cida_run_of("SUP10", Path("exploring"))["method"]
        'cida'
    """
    return next(_on_file(name, out, "proofs/cida"), None)


def _on_file(name: str, out: Path, subfolder: str) -> Iterator[dict[str, Any]]:
    for path in (folder / subfolder / f"{name}.json" for folder in (out, shipped("results"))):
        if not path.exists():
            continue
        if (result := json.loads(path.read_bytes()))["status"] == "optimal":
            instance = load(name)
            verdict = check(instance, result["schedule"])
            agreed = verdict.distance == result["distance"] == result["lower_bound"]
            if not (verdict.valid and agreed and result["rules"] == stated(instance.rules)):
                raise InputError(f"{path} does not hold an optimal schedule of {name}")
        yield result
