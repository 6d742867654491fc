"""What is known of a benchmark: its published record, and the long proofs on file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ttpbench.benchmarks.records import best_published
from ttpbench.formats.loading import load
from ttpbench.model import InputError, check
from ttpbench.model.rules import stated
from ttpbench.version import shipped


def best_known(name: str) -> int | None:
    """Look up the shortest published distance of a benchmark, by its `name`, or give None."""
    return best_published(load(name))


def proof_of(name: str, out: Path) -> dict[str, Any] | None:
    """Read the `--json` result of a proof of a benchmark's optimum, or give None.

    Its schedule is checked.

    Args:
        name: Of the benchmark.
        out: A folder whose `proofs/` is searched before ttpbench's own.
    """
    return next((run for run in _on_file(name, out, "proofs") if run["status"] == "optimal"), None)


def cida_run_of(name: str, out: Path) -> dict[str, Any] | None:
    """Read a long run of CIDA* from `proofs/cida/`, by `name` and `out` as `proof_of` does.

    It need not be finished. Its `lower_bound` is the threshold that it has reached.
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
