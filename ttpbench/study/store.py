"""Run records on disk, as lines of JSON.

A trial leaves a file of its own as it ends, which is atomic and quick. These are later packed into
one file a method.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from filelock import FileLock

from ttpbench.formats.storage import make_folder, write_atomically
from ttpbench.model.errors import InputError
from ttpbench.study.trial import FAILED, RECORD_FORMAT, Record


class RunStore:
    def __init__(self, folder: Path) -> None:
        self._folder = make_folder(folder)
        self._lock = FileLock(folder / "packing.lock")

    def records(self) -> dict[str, Record]:
        """By key. A failure gives way to a success of the same trial."""
        with self._lock:
            found = [record for path in self._files("*") for record in _read(path)]
        return {record["key"]: record for record in sorted(found, key=_succeeded)}

    def add(self, record: Record) -> None:
        write_atomically(self._folder / f"loose-{record['key']}.jsonl", _line(record))

    def pack(self) -> None:
        with self._lock:
            loose, by_method = self._files("loose-*"), defaultdict(list)
            for record in (record for path in loose for record in _read(path)):
                by_method[record["method"]].append(record)
            for method, records in by_method.items():
                path = self._folder / f"{method}.jsonl"
                lines = map(_line, [*(_read(path) if path.exists() else ()), *records])
                write_atomically(path, "".join(dict.fromkeys(lines)))
            for path in loose:
                path.unlink()

    def _files(self, pattern: str) -> list[Path]:
        return sorted(self._folder.glob(f"{pattern}.jsonl"))


def _succeeded(record: Record) -> bool:
    return bool(record["ending"] != FAILED)


def _line(record: Record) -> str:
    return json.dumps(record, separators=(",", ":"), default=np.generic.item) + "\n"


def _read(path: Path) -> Iterator[Record]:
    for number, line in enumerate(path.read_bytes().splitlines(), start=1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            version = record["format_version"]
            whole = {"key", "method", "ending"} <= record.keys()
        except (ValueError, LookupError, TypeError):
            version, whole = RECORD_FORMAT, False
        if version != RECORD_FORMAT:
            raise InputError(f"{path}, line {number}: format {version} needs a newer ttpbench")
        if not whole:
            raise InputError(f"{path}, line {number}: the record is damaged; delete that line")
        yield record
