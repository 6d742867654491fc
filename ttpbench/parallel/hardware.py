"""The machine, in words for a report."""

import platform
from functools import cache
from pathlib import Path

from ttpbench.parallel.threads import core_count


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].split(":")[1].strip() if names else processor
    return f"{processor}, {core_count()} cores, Python {platform.python_version()}"
