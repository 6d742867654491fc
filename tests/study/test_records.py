import time
from dataclasses import make_dataclass, replace

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.parallel.clusters import open_cluster
from ttpbench.parallel.dask_pool import CorePool
from ttpbench.parallel.machine import core_count
from ttpbench.solvers import SOLVERS
from ttpbench.study import Trial, ant_trial, load_runs, thesis_cida
from ttpbench.study.records import RunStore, key_of
from ttpbench.study.running import run_trials, unfinished
from ttpbench.study.trial import task_for
from ttpbench.version import shipped

ANTS = Trial("NL6", "aco", {"cycles": 2})


@pytest.fixture
def store(tmp_path):
    return RunStore(tmp_path)


@pytest.fixture(scope="module")
def crowded():
    """More threads than cores."""
    with open_cluster("local", 1) as client:
        client.cluster.new_spec["options"]["nthreads"] = core_count() + 1
        client.cluster.scale(2)
        client.wait_for_workers(2)
        yield client


def test_a_record_is_reused_only_for_the_same_trial(store, monkeypatch):
    store.add(task_for(ANTS)(""))
    same = replace(ANTS, params={"cycles": 2, "ants": 5}, variant="another label")
    others = [
        replace(ANTS, **change)
        for change in ({"seed": 1}, {"params": {"cycles": 3}}, {"seconds": 9}, {"instance": "GAL6"})
    ]
    assert (
        unfinished([same], store.records()) == [] and len(unfinished(others, store.records())) == 4
    )
    monkeypatch.setitem(SOLVERS, "aco", replace(SOLVERS["aco"], revision=99))
    assert unfinished([replace(ANTS)], store.records())


def test_packing_keeps_every_record(store, tmp_path):
    for seed in range(3):
        store.add(task_for(replace(ANTS, seed=seed))(""))
        before = store.records()
        store.pack()
        assert store.records() == before and len(before) == seed + 1
    assert [path.name for path in tmp_path.glob("*.jsonl")] == ["aco.jsonl"]


@pytest.mark.parametrize(
    ("line", "message"),
    [('{"format_v', "line 1: the record is damaged"), ('{"format_version": 9}', "format 9")],
)
def test_unusable_records_are_named(store, tmp_path, line, message):
    (tmp_path / "aco.jsonl").write_text(line)
    with pytest.raises(ttp.InputError, match=message):
        store.records()


def test_every_ending_shows(store, crowded):
    trials = [
        ANTS,
        Trial("NL10", "cida", seconds=0.1),
        Trial("GAL40", "cida"),
        replace(ANTS, workers=999),
    ]
    runs = run_trials(trials, store, crowded)
    assert runs.ending.tolist() == ["finished", "capped", "failed", "needs 999 processors"]
    assert unfinished(trials, store.records()) == trials[2:]


def test_no_more_trials_at_once_than_cores(crowded):
    assert sum(crowded.nthreads().values()) > core_count()
    with CorePool(crowded) as pool:
        assert pool.slots == pool.most_cores == core_count()
        pool.exclusive = True
        assert pool.slots == 1 and pool.submit(time.sleep, 0).result() is None


def test_a_new_switch_at_its_default_outdates_no_record(monkeypatch):
    newer = make_dataclass("Newer", [("fresh", bool, False)], bases=(ttp.AcoParams,), frozen=True)
    before = ANTS.key
    monkeypatch.setitem(SOLVERS, "aco", replace(SOLVERS["aco"], params=newer))
    assert replace(ANTS).key == before != replace(ANTS, params={"cycles": 2, "fresh": True}).key


@pytest.mark.parametrize("method", ["construct", "tsp", "census", "estimate", "aco"])
def test_a_committed_record_has_the_key_of_its_trial(method):
    runs = load_runs(shipped("results") / "runs" / f"{method}.jsonl")
    run = runs[runs.format_version == 2].iloc[-1]
    seconds = None if pd.isna(run.time_limit) else run.time_limit
    given = run.params, int(run.seed), seconds, int(run.workers)
    trial = Trial(run.instance, method, *given, rules=run.rules)
    assert key_of(trial.identity | {"revision": int(run.revision)}) == run.key


def test_no_trials_give_no_rows(store):
    assert run_trials([], store, "local").empty


def test_the_thesis_trials_have_its_settings():
    assert ant_trial("NL8", "AS", {"rule": "as"}, 0, 200, "cycles").params["cycles"] == 200
    assert ant_trial("NL8", "AS", {"rule": "as"}, 0, 200, "seconds").seconds == 200
    params = thesis_cida("NL6", "Rule A", cap=10, workers=2, pivot="A").params
    assert params["forward_checking"] and params["whole_subtrees"] and params["pivot"] == "A"
