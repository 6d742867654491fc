"""Experiments and campaigns replace their own files, and nobody else's."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.benchmarks.own_bests import read_own_bests
from ttpbench.study import Experiment, Trial, campaign, cells_of, load_runs, update_records
from ttpbench.study.shipped import experiments

RESULTS = Path(__file__).parents[2] / "results"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_table(folder, experiment, value):
    cells = cells_of(pd.DataFrame({"exact": {"NL4": value}}))
    Experiment(experiment, "once", out=folder).table("league", "Optima", cells)


def run_on(name):
    season = ttp.construct(league := ttp.load(name))
    found = {"distance": ttp.check(league, season).distance, "lower_bound": 1, "cpu_seconds": 1}
    head = Trial(name, "auto", seconds=1).identity
    return pd.DataFrame([head | found | {"schedule": season.opponents.tolist()}])


def test_a_table_moves_a_users_file_aside_and_then_replaces_its_own(tmp_path, capsys):
    (tmp_path / "league.csv").write_text("mine")
    for value in (1, 2, 8276):
        write_table(tmp_path, "optima", value)
    assert [path.read_text() for path in tmp_path.glob("league.*.*")] == ["mine"]
    assert "8276" in (tmp_path / "league.csv").read_text()
    assert "league.1.csv" in capsys.readouterr().out


def test_an_experiment_does_not_erase_the_table_of_another(tmp_path):
    write_table(tmp_path, "first", 8276)
    table = (tmp_path / "league.csv").read_bytes()
    write_table(tmp_path, "second", 1)
    assert table in contents(tmp_path).values()


def test_reproduce_leaves_the_committed_results_and_times_its_own_runs(
    cli, client, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    results = shutil.copytree(RESULTS, tmp_path / "results")
    before = contents(results)
    # The default profile, but on the smallest leagues.
    monkeypatch.setitem(experiments()["proof_times"], "quick", {"sizes": [4], "cap": 60})
    command = "reproduce", "table_8_4", "--cluster", client.scheduler.address
    assert cli(*command)[0] == 0
    assert [path for path, now in contents(results).items() if now != before.get(path)] == []
    out = tmp_path / "reproduced" / "quick"
    copy = out / "executed" / "proof_times.ipynb"
    assert f"of which {len(load_runs(out))} to run" in copy.read_text()

    copy.write_text(copy.read_text().replace("def symmetry", "def my_edit"))
    assert cli(*command)[0] == 0
    (aside,) = out.rglob("*.1.*")
    assert "def my_edit" in aside.read_text()


def test_two_campaigns_that_end_together_keep_both_bests(tmp_path, monkeypatch):
    both_have_read = threading.Barrier(2, timeout=1)

    def read_and_wait(folder):
        bests = read_own_bests(folder)
        with suppress(threading.BrokenBarrierError):
            both_have_read.wait()
        return bests

    monkeypatch.setattr(campaign, "read_own_bests", read_and_wait)
    names = {"NL12", "NL14"}
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(update_records, list(map(run_on, names)), [tmp_path] * 2))
    assert {best.benchmark for best in read_own_bests(tmp_path)} == names


@pytest.mark.parametrize("name", ["records.md", "schedules/GAL22_Mirrored_999999.xml"])
def test_a_campaign_keeps_a_file_that_it_did_not_write(tmp_path, name):
    (tmp_path / "schedules").mkdir()
    (tmp_path / name).write_text("mine")
    update_records(run_on("GAL22_Mirrored"), tmp_path)
    assert b"mine" in contents(tmp_path).values()
