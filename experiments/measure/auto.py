"""The default method on large leagues in a short run. The campaign measures it in a minute."""

from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from experiments.measure.tools import print_table, run_command
from ttpbench.benchmarks.records import all_records

LARGE = [
    *(f"{family}{n}" for family in ("GAL", "CIRC", "LINE", "INCR") for n in range(20, 41, 2)),
    *(f"NFL{n}" for n in range(20, 33, 2)),
    "BRA24",
]
SECONDS = 10
SEED = 1  # the settings were chosen with seeds from 100
HEADER = ["Instance", "Distance", "Above the record (%)", "First season (s)", "Seconds", "Peak MB"]


def report(_options: Namespace) -> None:
    # A season that beats a record is saved beside --out, or else in the checkout.
    with TemporaryDirectory() as folder:
        print_table(f"20 to 40 teams in {SECONDS} s", HEADER, _rows(Path(folder) / "best.json"))


def _rows(out: Path) -> Iterator[list[object]]:
    gaps = []
    for name in LARGE:
        solve = ["solve", name, "--seed", SEED, "--out", out, "--seconds"]
        at_once = run_command(*solve, 0)
        first_season = at_once.wall_seconds if at_once.output["schedule"] else None
        result, _, megabytes = run_command(*solve, SECONDS)
        distance = result["distance"]
        gaps.append(100 * distance / all_records()[name].best_known - 100)
        yield [name, distance, gaps[-1], first_season, result["seconds"], round(megabytes)]
    yield ["Mean", None, mean(gaps), None, None, None]
