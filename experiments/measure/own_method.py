"""A user's annealing loop, as docs/own-methods.md prints it, against `anneal`."""

import re
from argparse import Namespace
from pathlib import Path
from statistics import median
from typing import Any

import ttpbench as ttp
from experiments.measure.tools import print_table

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "own-methods.md"

_TURNS = 7
_MOVES = 3_000_000


def method_from_the_manual() -> Any:
    """Run the manual's block of code that defines `annealing`, and return that function."""
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    (code,) = (block for block in blocks if "def annealing(" in block)
    names: dict[str, Any] = {"__name__": "__main__"}
    exec(compile(code, MANUAL.name, "exec"), names)
    return names["annealing"]


def report(_options: Namespace) -> None:
    nl16 = ttp.load("NL16")
    leagues = {
        "NL16": nl16,
        "NL16, mirrored": nl16.with_rules(mirrored=True),
        "NL16, with a gap of 3": nl16.with_rules(min_gap=3),
    }
    own = method_from_the_manual()
    print_table(
        f"Millions of moves a CPU second: medians of {_TURNS} runs of {_MOVES:,} moves, in turns",
        ["League", "anneal", "The manual's loop", "Ratio", "Least ratio"],
        ([name, *_compare(league, own)] for name, league in leagues.items()),
    )


def _compare(league: ttp.Instance, own: Any) -> list[float]:
    def pace(method: Any, seed: int) -> float:
        # From a given start, `anneal` spends no time on building others.
        start = ttp.construct(league, seed)
        result = ttp.solve(league, method, nodes=_MOVES, seed=seed, workers=1, start=start)
        return result.nodes / result.cpu_seconds / 1e6

    turns = [(pace("anneal", seed), pace(own, seed)) for seed in range(_TURNS)]
    ratios = [theirs / ours for ours, theirs in turns]
    return [*map(median, zip(*turns, strict=True)), median(ratios), min(ratios)]
