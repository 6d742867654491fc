"""What this machine has: cores, memory, and a description for reports."""

import os
import platform
from functools import cache
from pathlib import Path

import psutil

from ttpbench.model import InputError

_CONTAINER = Path("/sys/fs/cgroup")


class OutOfMemory(InputError):
    """Tables that would not fit. It is raised before they are allocated."""


def free_bytes() -> int:
    """The machine's free memory, or this process's room in its container if that is less."""
    free = psutil.virtual_memory().available
    try:
        limit = int((_CONTAINER / "memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - psutil.Process().memory_info().rss)


def require_memory(needed: int, purpose: str) -> None:
    free = free_bytes()
    if needed > 0.9 * free:
        raise OutOfMemory(f"{purpose} need {needed / 1e9:,.1f} GB, and {free / 1e9:.1f} GB is free")


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = [line for line in info.read_text().splitlines() if line.startswith("model name")]
        processor = names[0].split(":")[1].strip() if names else processor
    return f"{processor}, {core_count()} cores, Python {platform.python_version()}"


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
