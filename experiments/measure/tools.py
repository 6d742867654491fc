"""Timing a command, and printing a table."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import psutil


class Measured(NamedTuple):
    output: dict[str, Any]
    wall_seconds: float
    megabytes: float


def run_command(*arguments: object, **environment: str) -> Measured:
    """Run ttpbench in a new process, and take its whole time and its peak memory."""
    command = [sys.executable, "-m", "ttpbench", *map(str, arguments), "--json", "--quiet"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        # The system's own figure would be at least the size of this process, from which it forks.
        peak = 0
        with ThreadPoolExecutor(1) as reader:
            answer = reader.submit(process.communicate)
            while wait([answer], 0.02).not_done:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, psutil.Process(process.pid).memory_info().rss)
    output = json.loads(answer.result()[0])
    return Measured(output, time.perf_counter() - started, peak / 1e6)


def print_table(title: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Markdown, a row at a time as the rows are measured."""

    def shown(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:,.2f}"
        return f"{cell:,}" if isinstance(cell, int) else "-" if cell is None else str(cell)

    header = list(header)
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(shown, row))} |", flush=True)
