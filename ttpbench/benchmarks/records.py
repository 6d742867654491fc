"""Published bounds, for reports only. No solver may read them: a proof stands on its own."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from ttpbench.benchmarks import DATA, FAMILIES, benchmark
from ttpbench.model import Instance

CREDIT = "the RobinX repository (Van Bulck, Goossens, Schönberger and Guajardo, 2020), 2026-03-18"


class Record(NamedTuple):
    benchmark: str
    lower_bound: int
    best_known: int

    def __str__(self) -> str:
        return f"Published: lower bound {self.lower_bound:,}, best known {self.best_known:,}"


@cache
def all_records() -> dict[str, Record]:
    with (DATA / "records.csv").open(encoding="utf-8") as file:
        rows = [(r["instance"], r["lower_bound"], r["best_known"]) for r in csv.DictReader(file)]
    return {name: Record(name, int(lower), int(best)) for name, lower, best in rows}


def record_for(instance: Instance) -> Record | None:
    """The record of the benchmark with the same distances and rules, whatever the name."""
    distances = instance.distances
    for prefix in FAMILIES:
        twin = benchmark(f"{prefix}{instance.n}")
        if twin and twin.rules == instance.rules and np.array_equal(twin.distances, distances):
            return all_records()[twin.name]
    return None
