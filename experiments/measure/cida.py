"""The thesis's CIDA*, on 8 teams and on 25 cities."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import median

import ttpbench as ttp
from experiments.measure.tools import print_table

TABLE_8_4_SECONDS = {"CIRC8": 22.25, "NL8": 195.0, "GAL8": 428.62, "SUP8": 687.24}


def report(_options: Namespace) -> None:
    header = ["Instance", "Optimum", "Nodes", "Seconds", "Thesis (published)"]
    print_table("solve --method cida --workers 1", header, _one_worker())

    nl8 = ttp.load("NL8")
    pairs = [[ttp.solve(nl8, "cida", workers=w).seconds for w in (1, 2)] for _ in range(5)]
    one, two = map(median, zip(*pairs, strict=True))
    print_table("NL8, median of 5", ["One worker", "Two", "Ratio"], [[one, two, one / two]])

    tours = [ttp.tsp.solve(ttp.tsp.random_cities(25, seed), workers=1) for seed in range(20)]
    seconds = [tour.seconds for tour in tours]
    print_table(
        "25 cities, seeds 0 to 19, one worker",
        ["Proven", "Seconds in all", "Longest"],
        [[sum(tour.status == "optimal" for tour in tours), sum(seconds), max(seconds)]],
    )


def _one_worker() -> Iterator[list[object]]:
    for name, published in TABLE_8_4_SECONDS.items():
        result = ttp.solve(ttp.load(name), "cida", workers=1)
        assert result.status == "optimal"
        yield [name, result.distance, result.nodes, result.seconds, published]
