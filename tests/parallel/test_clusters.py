"""Real worker processes on loopback. Equal node counts show that nothing is lost or doubled."""

import json
import logging
import os
import signal
from functools import partial

import psutil
import pytest

import ttpbench as ttp
from tests.processes import (
    has_ended,
    holding_keys,
    listening_addresses,
    saved_nodes,
    started,
    wait_until,
)
from ttpbench.parallel import dask_pool
from ttpbench.parallel.clusters import open_cluster
from ttpbench.solvers import run
from ttpbench.study import Trial
from ttpbench.study.records import RunStore
from ttpbench.study.running import run_trials

SUP8, NL10 = ttp.load("SUP8"), ttp.load("NL10")
TARGET = 58150  # a proof of several slices, so that a blow lands in its middle
PROOF = ("bound", "NL10", "--target", TARGET, "--json", "--quiet")


@pytest.fixture(scope="module")
def serial():
    return ttp.bound(NL10, TARGET, workers=1)


@pytest.fixture(scope="module")
def shared_client():
    with open_cluster("local", 2) as client:
        yield client


@pytest.fixture
def client(shared_client, monkeypatch):
    monkeypatch.setattr(dask_pool, "_SHORTEST_SLICE", 0.1)
    monkeypatch.setattr(dask_pool, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    shared_client.cluster.scale(2)
    wait_until(lambda: len(shared_client.nthreads()) == 2)
    return shared_client


@pytest.fixture
def warnings(monkeypatch):
    """dask's silencing of its own log also silences pytest's."""
    monkeypatch.setattr(logging.getLogger("ttpbench"), "warning", (said := []).append)
    return said


def once_under_way(action):
    def progress(snapshot):
        if snapshot.nodes and not done:
            done.append(action())

    done = []
    return progress


@pytest.mark.parametrize("method", ["exact", "cida"])
def test_both_exact_methods_prove_the_optimum(client, method):
    result = ttp.solve(ttp.load("CIRC8"), method, client=client)
    assert (result.status, result.distance) == ("optimal", 132)


def test_trials_give_the_same_as_on_threads(client):
    call = {"params": {"cycles": 3}, "trials": 3, "seed": 5}
    there, here = (ttp.solve(SUP8, "aco", **call, client=where) for where in (client, None))
    alone = ttp.solve(SUP8, "aco", params={"cycles": 3}, seed=6)
    by_seed = there.history.set_index("seed").trial_distance.to_dict()
    assert by_seed == here.history.set_index("seed").trial_distance.to_dict()
    assert (by_seed[6], there.distance) == (alone.distance, min(by_seed.values()))


def test_an_address_joins_a_running_scheduler(client, cli):
    with holding_keys(client):
        code, out, _ = cli("solve", "NL6", "--cluster", client.scheduler.address, "--json")
    assert (code, json.loads(out)["lower_bound"]) == (0, 23916)


def test_a_local_cluster_listens_on_loopback_only(client):
    driver = psutil.Process()
    assert listening_addresses([driver, *driver.children(recursive=True)]) == {"127.0.0.1"}


def test_a_worker_is_added(client, serial):
    def add():
        client.cluster.scale(3)
        client.wait_for_workers(3)

    before = set(client.nthreads())
    result = ttp.bound(NL10, TARGET, client=client, progress=once_under_way(add))
    executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert [count > 0 for worker, count in executed.items() if worker not in before] == [True]
    assert (result.lower_bound, result.nodes) == (serial.lower_bound, serial.nodes)


@pytest.mark.parametrize("trouble", ["is paused by dask", "has fallen silent"])
def test_a_stalled_worker_is_worked_around(client, serial, trouble, monkeypatch, warnings):
    def set_status(name, dask_worker):
        dask_worker.memory_manager.memory_pause_fraction = False
        dask_worker.status = type(dask_worker.status)[name]

    (address, pid), _ = client.run(os.getpid).items()
    stall, revive = psutil.Process(pid).suspend, psutil.Process(pid).resume
    if "paused" in trouble:
        stall, revive = (
            partial(client.run, set_status, name, workers=[address])
            for name in ("paused", "running")
        )
    monkeypatch.setattr(dask_pool, "_SILENT_SECONDS", 3)
    try:
        result = ttp.bound(NL10, TARGET, client=client, progress=once_under_way(stall))
    finally:
        revive()
    assert (result.lower_bound, result.nodes) == (TARGET, serial.nodes)
    assert f"{address} {trouble}" in " ".join(warnings)


def test_the_workers_memory_decides_what_fits(client):
    client.set_metadata(dask_pool.JOBS_KEY, {"memory": 10**9, "walltime": 60})
    try:
        with pytest.raises(ttp.InputError, match=r"need 2\.5 GB, and 0\.\d GB is free"):
            ttp.solve(ttp.load("GAL20").with_rules(min_gap=2), "beam", client=client)
    finally:
        client.set_metadata(dask_pool.JOBS_KEY, {})


def test_only_the_trials_that_fit_the_walltime_are_run(client, tmp_path):
    client.set_metadata(dask_pool.JOBS_KEY, {"walltime": 60})
    trials = [Trial("NL6", "exact", seconds=seconds) for seconds in (600, 30)]
    try:
        runs = run_trials(trials, RunStore(tmp_path), client)
    finally:
        client.set_metadata(dask_pool.JOBS_KEY, {})
    assert runs.ending.tolist() == ["needs a longer walltime", "finished"]


def test_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(dask_pool, "build_name", lambda: "9.9")
    with pytest.raises(ttp.InputError, match=r"is refused: it has ttpbench .*, and this is 9\.9"):
        ttp.solve(SUP8, client=client)


def test_losing_the_whole_cluster_proves_nothing():
    with open_cluster("local", 1) as doomed:
        result = ttp.solve(SUP8, "cida", client=doomed, progress=once_under_way(doomed.close))
    assert (result.status, result.stopped_by) == ("bound", "workers")
    assert result.lower_bound < 182409


def test_a_killed_driver_resumes_with_another_worker_count(tmp_path, cli, serial):
    saving = ("--checkpoint", tmp_path / "proof.npz", "--cluster", "local")
    with started(*PROOF, *saving, "--checkpoint-every", 0, "--workers", 1) as driver:
        wait_until(lambda: saved_nodes(tmp_path / "proof.npz"))
        workers = driver.children(recursive=True)
        driver.kill()
        wait_until(lambda: all(map(has_ended, workers)))
    assert 0 < saved_nodes(tmp_path / "proof.npz") < serial.nodes
    result = json.loads(cli(*PROOF, *saving, "--workers", 2)[1])
    assert (result["lower_bound"], result["nodes"]) == (serial.lower_bound, serial.nodes)


def test_ctrl_c_leaves_a_true_result_and_no_process(tmp_path, cli, serial):
    saving = ("--checkpoint", tmp_path / "proof.npz", "--checkpoint-every", 0)
    with started(*PROOF, *saving, "--cluster", "local", "--workers", 1) as driver:
        wait_until(lambda: saved_nodes(tmp_path / "proof.npz"))
        workers = driver.children(recursive=True)
        os.killpg(driver.pid, signal.SIGINT)
        out, err = driver.communicate(timeout=60)
        wait_until(lambda: all(map(has_ended, workers)), seconds=10)
    stopped = json.loads(out)
    assert (driver.returncode, err, stopped["stopped_by"]) == (0, "", "interrupt")
    assert workers and stopped["lower_bound"] < TARGET
    result = json.loads(cli(*PROOF, *saving)[1])
    assert (result["lower_bound"], result["nodes"]) == (serial.lower_bound, serial.nodes)


def test_auto_spreads_over_a_cluster(client):
    result = ttp.solve(ttp.load("NL12"), nodes=5_000_000, client=client)
    assert result.nodes and result.lower_bound == 107483 and result.status == "feasible"
