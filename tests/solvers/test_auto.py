import json

import numpy as np
import pytest

import ttpbench as ttp
from tests.processes import started, wait_until
from ttpbench.benchmarks.records import Record, record_for
from ttpbench.cli import autosave
from ttpbench.version import shipped


@pytest.mark.parametrize("name", ["SUP10", "CIRC14", "CON16", "NFL22"])
def test_its_bound_and_its_schedule_enclose_the_record(name):
    league = ttp.load(name)
    result = ttp.solve(ttp.Instance(league.distances), seconds=1.5)
    assert result.lower_bound <= record_for(league).best_known <= result.distance
    assert result.gap == result.distance / result.lower_bound - 1


def test_sixty_four_teams_with_odd_distances():
    distances = np.random.default_rng(0).integers(0, 10**9, (64, 64)) * (1 - np.eye(64))
    result = ttp.solve(ttp.Instance(distances), seconds=2)
    assert result.status == "feasible" and ttp.check(result.instance, result.schedule).valid


def test_no_time_at_all_still_gives_a_schedule():
    assert ttp.solve(ttp.load("NL16"), seconds=0).status == "feasible"


def test_a_checkpoint_carries_the_best_schedule(tmp_path):
    first = ttp.solve(ttp.load("NL12"), seconds=0.5, checkpoint=tmp_path / "run")
    assert (
        ttp.solve(first.instance, seconds=0, checkpoint=tmp_path / "run").distance == first.distance
    )


def test_a_killed_run_leaves_its_best_schedule(cli, tmp_path):
    with started("solve", "GAL24", "--out", tmp_path / "best.xml", "--quiet"):
        wait_until((tmp_path / "best.xml").exists)
    saved = json.loads(cli("check", "GAL24", tmp_path / "best.xml", "--json")[1])
    again = cli("solve", "GAL24", "--start", tmp_path / "best.xml", "--seconds", 0, "--json")
    assert saved["valid"] and json.loads(again[1])["distance"] == saved["distance"]


def test_a_new_record_is_announced_and_saved(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(autosave, "record_for", lambda _instance: Record("NL6", 1, 99999))
    monkeypatch.chdir(tmp_path)
    assert "23,916 beats the record" in cli("solve", "NL6")[2]
    assert [path.name for path in tmp_path.iterdir()] == ["NL6_23916.xml"]
    assert cli("check", "NL6", "NL6_23916.xml")[1] == "NL6: valid, distance 23,916\n"


@pytest.mark.parametrize("path", sorted(shipped("results").glob("schedules/*.xml")))
def test_the_kept_schedules_are_what_they_say(path):
    name, distance = path.stem.rsplit("_", 1)
    verdict = ttp.check(ttp.load(name), ttp.load_schedule(path, ttp.load(name)))
    assert verdict.valid and verdict.distance == int(distance)
