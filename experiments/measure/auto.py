"""The default method on large leagues, in 60 s. Its settings were chosen with seeds from 100."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean

from experiments.measure.tools import print_table, run_command
from ttpbench.benchmarks.records import all_records

THREE_SEEDS = ["NL10", "NL12", "NL14", "NL16"]
MIDDLE = [
    "SUP12",
    "SUP14",
    *(f"{family}{n}" for family in ("GAL", "CIRC") for n in (12, 14, 16, 18)),
]
LARGE = ["NFL20", "NFL26", "NFL32", "GAL24", "GAL32", "GAL40", "CIRC24", "CIRC36", "BRA24"]
MIRRORED = [f"{name}_Mirrored" for name in ("NL12", "NL16", "NFL20", "NFL26", "BRA24", "CIRC20")]


def report(_options: Namespace) -> None:
    header = [
        "Instance",
        "Distance",
        "Above the record (%)",
        "Lower bound",
        "Longest seconds",
        "Peak MB",
    ]
    for title, names in {
        "Seeds 0 to 2": THREE_SEEDS,
        "Seed 0": MIDDLE,
        "Seed 0, large": LARGE,
        "Seed 0, mirrored": MIRRORED,
    }.items():
        records = {name: all_records()[name].best_known or 0 for name in names}
        print_table(title, header, _rows(records, 3 if names is THREE_SEEDS else 1))


def _rows(records: dict[str, int], seeds: int) -> Iterator[list[object]]:
    gaps = []
    for name, record in records.items():
        runs = [run_command("solve", name, "--seed", seed) for seed in range(seeds)]
        distance = mean(run.output["distance"] for run in runs)
        gaps.append(100 * distance / record - 100)
        bound, seconds = (
            max(run.output[key] for run in runs) for key in ("lower_bound", "seconds")
        )
        yield [name, distance, gaps[-1], bound, seconds, round(max(run.megabytes for run in runs))]
    yield ["Mean", None, mean(gaps), None, None, None]
