"""Run records on disk, as lines of JSON, and the running of the trials that have none.

A trial leaves a file of its own as it ends, which is atomic and quick. These are later packed into
one file a method.
"""

import hashlib
import json
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from filelock import BaseFileLock, FileLock

from ttpbench.files import has_locks, make_folder, write_atomically
from ttpbench.model import InputError
from ttpbench.parallel import WorkersFailed
from ttpbench.parallel.control import Control
from ttpbench.parallel.tasks import hand_out
from ttpbench.study.inputs import file_digest
from ttpbench.study.trial import (
    FAILED,
    INTERRUPTED,
    KEYED_BY,
    RECORD_FORMAT,
    Record,
    Trial,
    key_of,
    task_for,
)

MISSING, TOO_LONG = "missing", "needs a longer walltime"

_REPORT_SECONDS = 30
_STARTING_SECONDS = 10  # of a job, before it can take a trial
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

    Example:
        >>> import tempfile
        >>> from ttpbench.study import Experiment, Trial, load_runs
        >>> experiment = Experiment("ants", "2 cycles", out=tempfile.mkdtemp())
        >>> runs = experiment.run([Trial("NL4", "aco", {"cycles": 2})])
        Trials: 1, of which 1 to run
        >>> load_runs(experiment.out)[["instance", "method", "distance"]]
          instance method  distance
        0      NL4    aco      8276
    """
    if not (path := Path(path)).exists():
        raise InputError(f"there is no folder or file {path}")
    files = sorted(path.rglob("*.jsonl")) if path.is_dir() else [path]
    folders = (list(alike) for _, alike in groupby(files, lambda file: file.parent))
    records = [record for alike in folders for record in _by_key(alike).values()]
    distinct = {_line(record): record for record in records}
    return _table(distinct.values()) if records else pd.DataFrame(columns=[*KEYED_BY, "ending"])


def _table(records: Iterable[Record]) -> pd.DataFrame:
    """By `recorded_instance` a Summary tells a name that leagues share from a label that pools."""
    return pd.DataFrame(record | {"recorded_instance": record["instance"]} for record in records)


class RunStore:
    def __init__(self, folder: Path) -> None:
        """Where files cannot be locked they are never packed, and so need no lock."""
        self._folder = folder

    def records(self) -> dict[str, Record]:
        with self._lock() or nullcontext():
            return _by_key(self._files("*"))

    def add(self, record: Record) -> None:
        write_atomically(make_folder(self._folder) / f"loose-{record['key']}.jsonl", _line(record))

    def pack(self) -> None:
        if not (lock := self._lock()):
            return
        with lock:
            loose, by_method = self._files("loose-*"), defaultdict(list)
            for record in (record for path in loose for record in _read(path)):
                by_method[re.sub(r"\W", "_", record["method"])].append(record)
            for method, records in by_method.items():
                path = self._folder / f"{method}.jsonl"
                lines = map(_line, [*(_read(path) if path.exists() else ()), *records])
                write_atomically(path, "".join(dict.fromkeys(lines)))
            for path in loose:
                path.unlink()

    def _lock(self) -> BaseFileLock | None:
        return FileLock(self._folder / "packing.lock") if has_locks(self._folder) else None

    def _files(self, pattern: str) -> list[Path]:
        return sorted(self._folder.glob(f"{pattern}.jsonl"))


def _by_key(files: list[Path]) -> dict[str, Record]:
    """A failure gives way to a success of the same trial."""
    digest = cache(file_digest)
    found = [_with_revision(record) for path in files for record in _read(path)]
    found = [_set_apart_if_outdated(record, digest) for record in found]
    found.sort(key=lambda record: record["ending"] != FAILED)
    return {record["key"]: record for record in found}


def _with_revision(record: Record) -> Record:
    """A record of format 1 is reused if its source is known. Otherwise its revision is 0."""
    if record["format_version"] != 1:
        return record
    known = record.get("solver") in _FIRST_REVISION.split()
    record = record | {"revision": int(known)}
    return record | {"key": key_of(record)} if known else record


def _set_apart_if_outdated(record: Record, digest: Callable[[str], str]) -> Record:
    """A function that read a file which has since changed was another revision of it."""
    former = [was for name, was in record.get("inputs", {}).items() if digest(name) != was]
    if not former:
        return record
    mark = hashlib.sha256(repr(sorted(former)).encode()).hexdigest()[:6]
    record = record | {"revision": f"{record['revision']}+{mark}"}
    return record | {"key": key_of(record)}


def _line(record: Record) -> str:
    return json.dumps(record, separators=(",", ":"), default=np.generic.item) + "\n"


def _read(path: Path) -> Iterator[Record]:
    for number, line in enumerate(path.read_bytes().splitlines(), start=1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            version = record["format_version"]
            whole = {"key", "params", "ending", *KEYED_BY} - {"revision"} <= record.keys()
        except (ValueError, LookupError, TypeError):
            version, whole = RECORD_FORMAT, False
        if version not in (1, RECORD_FORMAT):
            raise InputError(f"{path}, line {number}: format {version} needs a newer ttpbench")
        if not whole:
            raise InputError(f"{path}, line {number}: the record is damaged; delete that line")
        yield record


def unfinished(trials: Iterable[Trial], store: RunStore) -> list[Trial]:
    return _without_a_record(trials, store.records())


def _without_a_record(trials: Iterable[Trial], records: dict[str, Record]) -> list[Trial]:
    """Once each, and the longest first, so that no core idles at the end."""
    done = {key for key, record in records.items() if record["ending"] != FAILED}
    distinct = {trial.key: trial for trial in trials if trial.key not in done}
    return sorted(distinct.values(), key=lambda trial: -(trial.seconds or 0))


def run_trials(trials: Sequence[Trial], store: RunStore, cluster: Any) -> pd.DataFrame:
    """A row a trial, read from the records. `ending` says why a row has no figures."""
    records = store.records()
    waiting = _without_a_record(trials, records)
    print(f"Trials: {len({trial.key for trial in trials}):,}, of which {len(waiting):,} to run")

    def keep(record: Record) -> None:
        """It stands for this call, whatever becomes of the files that it read."""
        store.add(record)
        records[record["key"]] = json.loads(_line(record))

    cores, walltime = _perform_all(waiting, keep, cluster) if waiting else (0, None)
    store.pack()

    def absent(trial: Trial) -> dict[str, object]:
        ending = f"needs {trial.workers} processors" if trial.workers > cores else MISSING
        ending = ending if fits_walltime(trial.seconds, walltime) else TOO_LONG
        return trial.identity | {"ending": ending}

    return _table(
        (records.get(trial.key) or absent(trial)) | {"variant": trial.variant} for trial in trials
    )


def fits_walltime(seconds: float | None, walltime: float | None) -> bool:
    return not (seconds and walltime) or 1.02 * seconds + _STARTING_SECONDS <= walltime


def _perform_all(
    trials: list[Trial], keep: Callable[[Record], None], cluster: Any
) -> tuple[int, float | None]:
    """Returns how many cores one trial could have, and the walltime of the cluster's jobs."""
    from ttpbench.parallel.clusters import open_cluster
    from ttpbench.parallel.dask_pool import CorePool

    ended, reported_at, errors = 0, time.monotonic(), set()

    def take(record: Record) -> None:
        nonlocal ended, reported_at
        if record["ending"] != INTERRUPTED:
            keep(record)
        if (error := record.get("traceback") or record.get("error")) and error not in errors:
            errors.add(error)
            print(f"A trial on {record['instance']} failed: {error}")
        ended += 1
        if time.monotonic() - reported_at > _REPORT_SECONDS:
            reported_at = time.monotonic()
            print(f"{ended:,} of {len(serial) + len(parallel):,} done", flush=True)

    with open_cluster(cluster) as client, CorePool(client) as pool:
        pool.await_a_worker()
        cores, walltime, count = pool.most_cores, pool.jobs.get("walltime"), len(trials)
        trials = [trial for trial in trials if fits_walltime(trial.seconds, walltime)]
        if len(trials) < count:
            print(f"{count - len(trials):,} may outlast a job's walltime, and are left out")
        serial = [task_for(trial) for trial in trials if trial.workers == 1]
        parallel = [task_for(trial) for trial in trials if 1 < trial.workers <= cores]
        try:
            for batch in (serial, parallel):
                pool.exclusive = batch is parallel
                hand_out(pool, Control(), batch, take)
        except WorkersFailed as failure:
            print(f"The remaining trials are missing: {failure}")
    return cores, walltime
