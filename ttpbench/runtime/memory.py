"""Whether large tables will fit."""

from pathlib import Path

import psutil

from ttpbench.model.errors import InputError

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
