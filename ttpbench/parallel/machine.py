"""What this process may use: cores and memory, under any limits; and a description for reports.

dask reads some of these limits too, but neither those of a parent group, where SLURM sets them, nor
that on the address space.
"""

import math
import os
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path

import psutil

from ttpbench.model import InputError

_OWN_GROUPS, _ALL_GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_ADDRESSES_FOR_THREADS = 200_000_000  # their stacks and heaps are reserved before they are used

_assumed_free: ContextVar[float | None] = ContextVar("assumed_free", default=None)
_allowance = math.inf


class OutOfMemory(InputError):
    """Tables that do not fit. Where it can be, it is raised before they are allocated."""


def limit_memory(allowed: float) -> None:
    """Set a limit that this process cannot see by itself, such as what its job asked for."""
    global _allowance
    _allowance = allowed


@contextmanager
def assuming_free(free: float | None) -> Iterator[None]:
    """Make `free_bytes` give this figure, so that the driver can ask what fits on a worker."""
    token = _assumed_free.set(free)
    try:
        yield
    finally:
        _assumed_free.reset(token)


def free_bytes() -> float:
    """The least room under the machine's memory, this process's groups and its own limits."""
    if (assumed := _assumed_free.get()) is not None:
        return assumed
    process = psutil.Process()
    used = process.memory_info()
    room = [psutil.virtual_memory().available, _allowance - used.rss]
    for group in _groups("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):
                room.append(int((group / name).read_text()) - _unreclaimable(group, used.rss))
    if psutil.LINUX:
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                room.append(limit - taken - _ADDRESSES_FOR_THREADS)
    return max(0, min(room))


def require_memory(needed: int, purpose: str) -> None:
    free = free_bytes()
    if needed > 0.9 * free:
        raise OutOfMemory(f"{purpose} need {needed / 1e9:,.1f} GB, and {free / 1e9:.1f} GB is free")


@cache
def hardware() -> str:
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        facts = dict(re.findall(r"^(.+?)\s*: (.*)$", info.read_text(), re.M))
        processor = facts.get("model name", processor)
        if "cpu family" in facts:  # virtual machines give several generations one name
            processor += f" (family {facts['cpu family']} model {facts.get('model')})"
    return f"{processor}, {core_count()} cores, Python {platform.python_version()}"


def permitted_cores() -> list[int]:
    """The numbers of the cores that this process may use, as many as its quota can keep busy."""
    known = hasattr(os, "sched_getaffinity")
    cores = sorted(os.sched_getaffinity(0) if known else range(os.cpu_count() or 1))
    for group in _groups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = map(int, " ".join((group / n).read_text() for n in names).split())
                cores = cores[: math.ceil(quota / period)] if quota > 0 else cores
    return cores


def core_count() -> int:
    return len(permitted_cores())


def useful_workers(wanted: int | None) -> int:
    """How many workers to start. Far more than cores would only be slow to start and stop."""
    cores = core_count()
    return min(wanted or cores, max(2 * cores, 4))


def _groups(controller: str) -> Iterator[Path]:
    """The control groups of this process and all their parents, in either version."""
    try:
        memberships = [line.split(":", 2) for line in _OWN_GROUPS.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, name in memberships:
        if not controllers or controller in controllers.split(","):
            group = Path(name.lstrip("/"))
            yield from (_ALL_GROUPS / controllers / part for part in (group, *group.parents))


def _unreclaimable(group: Path, otherwise: int) -> int:
    """The memory that a group uses, less its cached files, which give way when it is needed."""
    with suppress(OSError):
        counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return int(counts.get("anon") or counts.get("total_rss") or otherwise)
    return otherwise
