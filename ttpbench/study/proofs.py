"""Finished proofs, as kept in results/proofs."""

import json
from pathlib import Path
from typing import Any

from ttpbench.formats.files import load
from ttpbench.model.check import check
from ttpbench.model.errors import InputError
from ttpbench.shipped_files import shipped


def proof_of(name: str, out: Path) -> dict[str, Any] | None:
    """The `--json` result that proves a benchmark's optimum, from `out` or else our own."""
    for path in (folder / "proofs" / f"{name}.json" for folder in (out, shipped("results"))):
        if path.exists() and (result := json.loads(path.read_bytes()))["status"] == "optimal":
            instance = load(name)
            verdict = check(instance, result["schedule"])
            agreed = verdict.distance == result["distance"] == result["lower_bound"]
            if not (verdict.valid and agreed and result["rules"] == vars(instance.rules)):
                raise InputError(f"{path} does not hold an optimal schedule of {name}")
            return dict(result)
    return None
