"""Published bounds, for reports only. No solver may read them: a proof stands on its own."""

import csv
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from ttpbench.benchmarks import DATA, FAMILIES, MIRRORED, benchmark
from ttpbench.model import Instance
from ttpbench.model.instance import rules_beyond

CREDIT = "the RobinX repository (Van Bulck, Goossens, Schönberger and Guajardo, 2020), 2026-03-18"
MIRRORED_CREDIT = CREDIT.replace("2026-03-18", "2026-02-20")


class Record(NamedTuple):
    benchmark: str
    lower_bound: int
    best_known: int | None  # None if no schedule is published

    def __str__(self) -> str:
        best = "no schedule" if self.best_known is None else f"best known {self.best_known:,}"
        return f"Published: lower bound {self.lower_bound:,}, {best}"

    @property
    def credit(self) -> str:
        return MIRRORED_CREDIT if self.benchmark.endswith(MIRRORED) else CREDIT

    @property
    def bound_to_beat(self) -> int:
        """The best lower bound, counting the classic league's, which holds for a mirrored one."""
        classic = all_records()[self.benchmark.removesuffix(MIRRORED)]
        return max(self.lower_bound, classic.lower_bound)

    @property
    def distance_to_beat(self) -> float:
        """The best known distance. Where no schedule is published, any is a record."""
        return self.best_known or inf


@cache
def all_records() -> dict[str, Record]:
    records = {}
    for table, ending in {"records.csv": "", "mirrored_records.csv": MIRRORED}.items():
        with (DATA / table).open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                name = row["instance"] + ending
                best = row["best_known"]
                records[name] = Record(name, int(row["lower_bound"]), int(best) if best else None)
    return records


def record_for(instance: Instance) -> Record | None:
    """The record of the benchmark with the same distances and rules, whatever the name."""
    distances = instance.distances
    if rules_beyond(instance, frozenset({"mirrored"})):
        return None
    for prefix in FAMILIES:
        twin = benchmark(f"{prefix}{instance.n}{MIRRORED * instance.rules.mirrored}")
        if twin and np.array_equal(twin.distances, distances):
            return all_records()[twin.name]
    return None


def best_published(instance: Instance) -> int | None:
    record = record_for(instance)
    return record.best_known if record else None
