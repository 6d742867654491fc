"""The default method on large leagues, in 60 s. Its settings were chosen with seeds from 100."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean

from experiments.measure.tools import print_table, run_command
from ttpbench.benchmarks.records import all_records

MIDDLE = [
    *("NL12", "NL14", "NL16", "SUP12", "SUP14"),
    *(f"{family}{n}" for family in ("GAL", "CIRC") for n in (12, 14, 16, 18)),
]
LARGE = ["NFL20", "NFL26", "NFL32", "GAL40"]
MIRRORED = [f"{name}_Mirrored" for name in ("NL12", "NL16", "NFL20", "NFL26", "BRA24", "CIRC20")]
HEADER = ["Instance", "Distance", "Above the record (%)", "Lower bound", "Seconds", "Peak MB"]


def report(_options: Namespace) -> None:
    for title, names in {"12 to 18 teams": MIDDLE, "Larger": LARGE, "Mirrored": MIRRORED}.items():
        print_table(title, HEADER, _rows(names))


def _rows(names: list[str]) -> Iterator[list[object]]:
    gaps = []
    for name in names:
        result, _, megabytes = run_command("solve", name, "--seed", 0)
        distance, bound = result["distance"], result["lower_bound"]
        gaps.append(100 * distance / all_records()[name].best_known - 100)
        yield [name, distance, gaps[-1], bound, result["seconds"], round(megabytes)]
    yield ["Mean", None, mean(gaps), None, None, None]
