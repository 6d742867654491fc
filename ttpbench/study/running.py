"""Runs the trials that have no record yet, on a dask cluster."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd

from ttpbench.parallel import WorkersFailed
from ttpbench.parallel.control import Control
from ttpbench.parallel.tasks import hand_out
from ttpbench.study.measuring import FAILED, INTERRUPTED, Record
from ttpbench.study.records import RunStore, as_line, as_table
from ttpbench.study.trial import Trial, task_for

# Why a trial has no record.
MISSING = "missing"
TOO_LONG = "needs a longer walltime"

_REPORT_SECONDS = 30
_STARTING_SECONDS = 10  # of a job, before it can take a trial


def unfinished(trials: Iterable[Trial], records: dict[str, Record]) -> list[Trial]:
    """List the trials still to run, once each. The longest come first, so that no core idles."""
    done = {key for key, record in records.items() if record["ending"] != FAILED}
    distinct = {trial.key: trial for trial in trials if trial.key not in done}
    return sorted(distinct.values(), key=lambda trial: -(trial.seconds or 0))


def run_trials(
    trials: Sequence[Trial], store: RunStore, cluster: Any, workers: int | None = None
) -> pd.DataFrame:
    """Run what is unfinished, and return a row a trial. `ending` says why a row has no figures."""
    records = store.records()
    waiting = unfinished(trials, records)
    print(f"Trials: {len({trial.key for trial in trials}):,}, of which {len(waiting):,} to run")

    def keep(record: Record) -> None:
        store.add(record)
        # Not read back from the store, where a later change to its inputs would outdate it.
        records[record["key"]] = json.loads(as_line(record))

    cores, walltime = _perform_all(waiting, keep, cluster, workers) if waiting else (0, None)
    store.pack()

    def absent(trial: Trial) -> dict[str, object]:
        ending = f"needs {trial.workers} processors" if trial.workers > cores else MISSING
        ending = ending if fits_walltime(trial.seconds, walltime) else TOO_LONG
        return trial.identity | {"ending": ending}

    return as_table(
        (records.get(trial.key) or absent(trial)) | {"variant": trial.variant} for trial in trials
    )


def fits_walltime(seconds: float | None, walltime: float | None) -> bool:
    return not (seconds and walltime) or 1.02 * seconds + _STARTING_SECONDS <= walltime


def _perform_all(
    trials: list[Trial], keep: Callable[[Record], None], cluster: Any, workers: int | None
) -> tuple[int, float | None]:
    """Run the trials. Return the most cores that one could have, and the jobs' walltime."""
    from ttpbench.parallel.clusters import open_cluster
    from ttpbench.parallel.dask_pool import CorePool

    ended = 0
    reported_at = time.monotonic()
    errors = set()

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

    class CappedPool(CorePool):
        @property
        def slots(self) -> int:
            slots = super().slots
            return min(slots, workers or slots)

    to_start = workers if cluster == "local" else None
    with open_cluster(cluster, to_start) as client, CappedPool(client) as pool:
        pool.await_a_worker()
        cores = min(pool.most_cores, workers or pool.most_cores)
        walltime = pool.jobs.get("walltime")
        count = len(trials)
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
