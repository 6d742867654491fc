"""The best bounds that ttpbench itself has reached. Like the published ones, for reports only."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ttpbench.model import InputError
from ttpbench.version import shipped

FILE = "records.csv"
LOWER_BOUND = "lower_bound"
DISTANCE = "distance"

_FORMAT = "1"


class OwnBest(NamedTuple):
    benchmark: str
    kind: str  # LOWER_BOUND or DISTANCE
    value: int
    command: str
    cpu_seconds: int


def read_own_bests(folder: Path) -> list[OwnBest]:
    if not (path := folder / FILE).exists():
        return []
    bests = []
    rows = csv.reader(path.read_text("utf-8", errors="replace").splitlines()[1:])
    for line, row in enumerate(rows, start=2):
        if row and row[0].isdecimal() and row[0] != _FORMAT:
            raise InputError(f"{path}, line {line}: format {row[0]} needs a newer ttpbench")
        try:
            _, benchmark, kind, value, command, seconds = row
            bests.append(OwnBest(benchmark, kind, int(value), command, int(seconds)))
        except ValueError:
            raise InputError(f"{path}, line {line} is damaged; delete that line") from None
    return bests


def as_csv(bests: Iterable[OwnBest]) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows([("format_version", *OwnBest._fields), *((_FORMAT, *best) for best in bests)])
    return text.getvalue()


def shipped_bests() -> dict[str, dict[str, int]]:
    """Our lower bound and our distance for each benchmark, where there is one."""
    bests: dict[str, dict[str, int]] = {}
    for best in read_own_bests(shipped("results")):
        bests.setdefault(best.benchmark, {})[best.kind] = best.value
    return bests
