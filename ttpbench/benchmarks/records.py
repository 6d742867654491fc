"""Published bounds, for reports only. No solver may read them: a proof stands on its own."""

import csv
from functools import cache
from typing import NamedTuple

import numpy as np

from ttpbench.benchmarks.catalogue import DATA, FAMILIES, benchmark
from ttpbench.model.instance import Instance

CREDIT = "the RobinX repository (Van Bulck, Goossens, Schönberger and Guajardo, 2020), 2026-03-18"


class Record(NamedTuple):
    benchmark: str
    lower_bound: int
    best_known: int


@cache
def all_records() -> dict[str, Record]:
    with (DATA / "records.csv").open(encoding="utf-8") as file:
        return {
            row["instance"]: Record(
                row["instance"], int(row["lower_bound"]), int(row["best_known"])
            )
            for row in csv.DictReader(file)
        }


def record_for(instance: Instance) -> Record | None:
    """The record of the benchmark with the same distances and rules, whatever the name."""
    for prefix in FAMILIES:
        twin = benchmark(f"{prefix}{instance.n}")
        if (
            twin
            and twin.rules == instance.rules
            and np.array_equal(twin.distances, instance.distances)
        ):
            return all_records()[twin.name]
    return None
