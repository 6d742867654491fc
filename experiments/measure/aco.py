"""The ant colony: construction and memory. Its quality is in the regenerated Table 5.5."""

from argparse import Namespace
from statistics import mean

import ttpbench as ttp
from experiments.measure.tools import print_table, run_command
from ttpbench.solvers.aco.ant import time_constructions


def report(_options: Namespace) -> None:
    nl16 = ttp.load("NL16")
    params = ttp.AcoParams()
    seconds = [time_constructions(nl16, params, 1000, seed, 60)["seconds"] for seed in range(20)]
    header = ["Mean seconds of 20", "Longest"]
    print_table("One ant builds 1,000 seasons of 16 teams", header, [[mean(seconds), max(seconds)]])

    runs = {s: run_command("solve", "GAL40", "--method", "aco", "--seconds", s) for s in (5, 90)}
    print_table(
        "solve GAL40 --method aco",
        ["Limit", "Seconds", "Peak MB"],
        ([limit, run.output["seconds"], round(run.megabytes)] for limit, run in runs.items()),
    )
