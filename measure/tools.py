"""Timing a command, and printing a table."""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ttpbench.parallel.threads import core_count


class Measured(NamedTuple):
    output: dict[str, Any]
    wall_seconds: float
    megabytes: float


def run_command(*arguments: object, **environment: str) -> Measured:
    """Run ttpbench in a new process, and take its whole time and its peak memory."""
    command = [sys.executable, "-m", "ttpbench", *map(str, arguments), "--json", "--quiet"]
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment) as process:
        assert process.stdout
        output = json.load(process.stdout)
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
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


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].split(":")[1].strip() if names else processor
    return f"{processor}, {core_count()} cores, Python {platform.python_version()}"
