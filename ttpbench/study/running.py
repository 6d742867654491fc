"""Trials on a cluster, each at most once."""

import time
from collections.abc import Iterable, Sequence

import pandas as pd

from ttpbench.runtime.control import Control
from ttpbench.runtime.dispatch import each_outcome
from ttpbench.runtime.pool import WorkersFailed
from ttpbench.study.store import RunStore
from ttpbench.study.trial import FAILED, INTERRUPTED, Trial, perform

MISSING = "missing"

_REPORT_SECONDS = 30


def unfinished(trials: Iterable[Trial], store: RunStore) -> list[Trial]:
    """Once each, and the longest first, so that no core idles at the end."""
    done = {key for key, record in store.records().items() if record["ending"] != FAILED}
    distinct = {trial.key: trial for trial in trials if trial.key not in done}
    return sorted(distinct.values(), key=lambda trial: -(trial.seconds or 0))


def run_trials(trials: Sequence[Trial], store: RunStore, cluster: str) -> pd.DataFrame:
    """A row a trial, read from the records. `ending` says why a row has no figures."""
    waiting = unfinished(trials, store)
    print(f"Trials: {len({trial.key for trial in trials}):,}, of which {len(waiting):,} to run")
    cores = _perform_all(waiting, store, cluster) if waiting else 0
    store.pack()
    records = store.records()

    def absent(trial: Trial) -> dict[str, object]:
        ending = f"needs {trial.workers} processors" if trial.workers > cores else MISSING
        return trial.identity | {"ending": ending}

    return pd.DataFrame(
        (records.get(trial.key) or absent(trial)) | {"variant": trial.variant} for trial in trials
    )


def _perform_all(trials: list[Trial], store: RunStore, cluster: str) -> int:
    """Returns how many cores one trial could have."""
    from ttpbench.parallel.clusters import open_cluster
    from ttpbench.parallel.core_pool import CorePool

    with open_cluster(cluster) as client, CorePool(client) as pool:
        cores = pool.most_cores
        serial = [trial for trial in trials if trial.workers == 1]
        parallel = [trial for trial in trials if 1 < trial.workers <= cores]
        ended, reported_at = 0, time.monotonic()
        try:
            for batch in (serial, parallel):
                pool.exclusive = batch is parallel
                for _, record in each_outcome(pool, Control(), perform, [(t,) for t in batch]):
                    if record["ending"] != INTERRUPTED:
                        store.add(record)
                    if record["ending"] == FAILED:
                        print(f"A trial on {record['instance']} failed: {record.get('error')}")
                    ended += 1
                    if time.monotonic() - reported_at > _REPORT_SECONDS:
                        reported_at = time.monotonic()
                        print(f"{ended:,} of {len(serial) + len(parallel):,} done", flush=True)
        except WorkersFailed as failure:
            print(f"The remaining trials are missing: {failure}")
    return cores
