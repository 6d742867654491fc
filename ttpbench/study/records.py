"""Run records: their keys, their files of JSON lines, and the migration of their older formats."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import groupby
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from ttpbench.files import has_locks, lock_on, make_folder, write_atomically
from ttpbench.model import InputError
from ttpbench.study.inputs import file_digest
from ttpbench.study.measuring import FAILED, Record, procedure_for

RECORD_FORMAT = 3

_KEYED_BY = "instance", "instance_digest", "method", "seed", "time_limit", "workers", "revision"
# Format 1 had a digest of a method's source in place of its revision. These were revision 1.
_FIRST_REVISION = """
    f83782e652981819 7f8133d010b20611 9047efd9c8362da1 6b72c1a015a00024 38201485e32a47e8
    386cff852eb201bd e38963518b2b86aa a21f320f91b4cacf 9dfdba17d43afcc8 0aee5f54eedde7bd
    efb57f226a55217d 95099a96cd486ef7 db5679537481662f 1ad093ea0658ce95 a60ef52b70b07963
    6048d04678d378f2
"""


def load_runs(path: str | PathLike[str]) -> pd.DataFrame:
    """Read run records, of any revision and from any release.

    Args:
        path: An experiment's `out` folder, any folder above that, or one `.jsonl` file.

    Returns:
        A row a record, however many copies it has. docs/reproducing.md lists the columns.
        A `Summary` can be made of it.
    """
    if not (path := Path(path)).exists():
        raise InputError(f"there is no folder or file {path}")
    files = sorted(path.rglob("*.jsonl")) if path.is_dir() else [path]
    folders = (list(alike) for _, alike in groupby(files, lambda file: file.parent))
    records = [record for alike in folders for record in _by_key(alike).values()]
    distinct = {as_line(record): record for record in records}
    if not records:
        return pd.DataFrame(columns=[*_KEYED_BY, "ending", "variant", "history"])
    runs = as_table(distinct.values())
    return runs.assign(recorded_variant=runs.variant)


def as_table(records: Iterable[Record]) -> pd.DataFrame:
    """Make a row of each record. `recorded_instance` shows a Summary if a user relabels one."""
    return pd.DataFrame(
        record
        | {"variant": record.get("variant", ""), "history": record.get("history", [])}
        | {"recorded_instance": record["instance"]}
        for record in records
    )


def key_of(identity: Record) -> str:
    """Digest a trial. Params at their defaults are left out, so a new option outdates no record."""
    is_function = isinstance(identity["revision"], str)
    defaults = {} if is_function else _default_params(identity["method"])
    params = dict(item for item in identity["params"].items() if item not in defaults.items())
    budget = [identity["node_limit"]] if "node_limit" in identity else []
    text = json.dumps([params, *(identity[name] for name in _KEYED_BY), *budget], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _default_params(method: str) -> Record:
    try:
        kind = procedure_for(method)[0].params
    except InputError:  # a Solver that was never registered
        return {}
    return {} if kind is dict else vars(kind())


class RunStore:
    """A folder of run records.

    A trial leaves a file of its own as it ends, which is atomic and quick. `pack` later gathers
    these into one file a method, unless the file system has no locks.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def records(self) -> dict[str, Record]:
        with lock_on(self._folder / "packing", wait=True):
            return _by_key(sorted(self._folder.glob("*.jsonl")))

    def add(self, record: Record) -> None:
        path = make_folder(self._folder) / f"loose-{record['key']}.jsonl"
        write_atomically(path, as_line(record))

    def pack(self) -> None:
        if not has_locks(self._folder):
            return
        with lock_on(self._folder / "packing", wait=True):
            loose = sorted(self._folder.glob("loose-*.jsonl"))
            by_method = defaultdict(list)
            for record in (record for path in loose for record in _read(path)):
                by_method[re.sub(r"\W", "_", record["method"])].append(record)
            for method, records in by_method.items():
                path = self._folder / f"{method}.jsonl"
                lines = map(as_line, [*(_read(path) if path.exists() else ()), *records])
                write_atomically(path, "".join(dict.fromkeys(lines)))
            for path in loose:
                path.unlink()


def _by_key(files: list[Path]) -> dict[str, Record]:
    """Read the files' records. Of two with one key, a failure gives way to a success."""
    digest = cache(file_digest)
    found = [_with_revision(record) for path in files for record in _read(path)]
    found = [_set_apart_if_outdated(record, digest) for record in found]
    found.sort(key=lambda record: record["ending"] != FAILED)
    return {record["key"]: record for record in found}


def _with_revision(record: Record) -> Record:
    """Migrate a record of format 1: to revision 1 if a release made it, and otherwise to 0."""
    if record["format_version"] != 1:
        return record
    known = record.get("solver") in _FIRST_REVISION.split()
    record = record | {"revision": int(known)}
    return record | {"key": key_of(record)} if known else record


def _set_apart_if_outdated(record: Record, digest: Callable[[str], str]) -> Record:
    """Give a function's record another revision, if a file that it read has changed since."""
    former = [was for name, was in record.get("inputs", {}).items() if digest(name) != was]
    if not former:
        return record
    mark = hashlib.sha256(repr(sorted(former)).encode()).hexdigest()[:6]
    record = record | {"revision": f"{record['revision']}+{mark}"}
    return record | {"key": key_of(record)}


def as_line(record: Record) -> str:
    return json.dumps(record, separators=(",", ":"), default=np.generic.item) + "\n"


def _read(path: Path) -> Iterator[Record]:
    return records_in(path.read_bytes(), str(path))


def records_in(content: bytes, path: str) -> Iterator[Record]:
    for number, line in enumerate(content.splitlines(), start=1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            version = record["format_version"]
            whole = {"key", "params", "ending", *_KEYED_BY} - {"revision"} <= record.keys()
        except (ValueError, LookupError, TypeError):
            version = RECORD_FORMAT
            whole = False
        if version not in (1, 2, RECORD_FORMAT):
            raise InputError(f"{path}, line {number}: format {version} needs a newer ttpbench")
        if not whole:
            raise InputError(f"{path}, line {number}: the record is damaged; delete that line")
        yield record
