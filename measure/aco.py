"""The ant colony: construction, quality in a tenth of the thesis's time, and memory."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean

import ttpbench as ttp
from measure.tools import print_table, run_command
from ttpbench.heuristics.aco.timing import time_constructions

# A tenth of Table 5.5's seconds, and its mean.
TABLE_5_5 = {
    "NL8": (4, 39785.5),
    "NL10": (8, 61951.3),
    "NL12": (16, 118609.1),
    "NL14": (32, 208146.7),
    "NL16": (64, 296220.75),
}


def report(_options: Namespace) -> None:
    nl16, params = ttp.load("NL16"), ttp.AcoParams()
    seconds = [time_constructions(nl16, params, 1000, seed, 60).seconds for seed in range(20)]
    header = ["Mean seconds of 20", "Longest"]
    print_table("One ant builds 1,000 seasons of 16 teams", header, [[mean(seconds), max(seconds)]])

    header = ["Instance", "Seconds", "Mean", "Best", "Thesis's mean (published)"]
    print_table("solve --method aco --workers 1, seeds 0 to 4", header, _quality())

    runs = {s: run_command("solve", "GAL40", "--method", "aco", "--seconds", s) for s in (5, 90)}
    print_table(
        "solve GAL40 --method aco",
        ["Limit", "Seconds", "Peak MB"],
        ([limit, run.output["seconds"], round(run.megabytes)] for limit, run in runs.items()),
    )


def _quality() -> Iterator[list[object]]:
    for name, (seconds, published) in TABLE_5_5.items():
        runs = [
            ttp.solve(ttp.load(name), "aco", seconds=seconds, seed=s, workers=1) for s in range(5)
        ]
        distances = [run.distance or 0 for run in runs]
        yield [name, seconds, float(mean(distances)), min(distances), published]
