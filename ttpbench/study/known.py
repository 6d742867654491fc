"""What is known of a benchmark: its published record, and the long proofs on file."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from ttpbench.benchmarks import benchmark
from ttpbench.benchmarks.records import Record, all_records, best_published
from ttpbench.formats.loading import load
from ttpbench.model import InputError, check
from ttpbench.model.rules import stated
from ttpbench.study.trial import league_digest
from ttpbench.version import shipped


def best_known(name: str) -> int | None:
    """Look up the shortest published distance of a benchmark, by its `name`, or give None."""
    return best_published(load(name))


def best_known_for(runs: pd.DataFrame) -> pd.Series:
    """Find each run's yardstick: its league's published record, or else the best of these runs."""
    by_digest = "instance_digest" in runs
    leagues = runs.instance_digest if by_digest else runs.instance
    records = records_by_digest() if by_digest else all_records()
    published = leagues.map({league: record.best_known for league, record in records.items()})
    distances = runs.reindex(columns=["distance"]).distance.astype(float)
    return published.astype(float).fillna(distances.groupby(leagues).transform("min"))


@cache
def records_by_digest() -> dict[str, Record]:
    """Index the benchmarks by distances and rules, since any league may bear one's name."""
    leagues = ((benchmark(name), record) for name, record in all_records().items())
    return {league_digest(league): record for league, record in leagues if league}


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
