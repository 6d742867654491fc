"""What was written for the first release, or stored by it, still works. tests/released has it."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

import ttpbench as ttp
from ttpbench.study import Experiment, Trial, load_runs

RELEASED = Path(__file__).with_name("released")


def test_the_script_prints_the_same(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(RELEASED / "script.py")
    printed = capsys.readouterr().out.replace(" stop keep\n", " stop\n")  # a later keyword of solve
    assert printed == (RELEASED / "script.txt").read_text()


@pytest.mark.parametrize(
    ("method", "name", "optimum"),
    [("exact", "CIRC8", 132), ("cida", "CIRC8", 132), ("auto", "SUP8", 182409)],
)
def test_a_checkpoint_resumes(method, name, optimum, tmp_path):
    path = shutil.copy(RELEASED / "checkpoints" / f"format-1-{method}.npz", tmp_path)
    stored = ttp.solve(ttp.load(name), method, checkpoint=path, seconds=0)
    result = ttp.solve(ttp.load(name), method, checkpoint=path)
    assert 0 < stored.nodes < result.nodes
    assert (result.status, result.distance) == ("optimal", optimum)


@pytest.mark.parametrize("path", sorted(RELEASED.glob("seasons/*")), ids=lambda path: path.name)
def test_a_season_opens(path):
    verdict = ttp.check(ttp.load("NL6"), ttp.load_schedule(path, ttp.load("NL6")))
    assert (verdict.valid, verdict.distance) == (True, 23916)


def test_records_and_findings_open_whole(tmp_path, client, capsys):
    """They are reused unless the revision has risen: for auto, exact, beam, anneal and estimate."""
    out = shutil.copytree(RELEASED / "study", tmp_path / "study")
    methods = ["auto", "exact", "cida", "aco", "beam", "anneal", "construct"]
    trials = [Trial("NL4", method, seconds=0.1) for method in methods]
    trials += [Trial("6 cities", "tsp"), Trial("NL6", "estimate", {"cutoff": 23000})]
    experiment = Experiment("another", "once", out=out, cluster=client)
    experiment.run([*trials, Trial("NL4", "exact")])
    experiment.conclude()
    assert "10, of which 6 to run" in capsys.readouterr().out
    assert "It runs" in (out / "README.md").read_text("utf-8")

    runs = load_runs(out)
    assert runs.format_version.value_counts().to_dict() == {1: 9, 2: 6}
    for path in RELEASED.glob("study/runs/*"):
        stored = json.loads(path.read_bytes())
        (row,) = runs[runs.solver == stored["solver"]].to_dict("records")
        assert all(row[name] == value for name, value in stored.items() if value and name != "key")


def test_a_record_of_an_unknown_source_opens_and_is_not_reused(tmp_path):
    stored = json.loads((RELEASED / "older-record.jsonl").read_bytes()) | {"solver": "edited"}
    (tmp_path / "mine.jsonl").write_text(json.dumps(stored))
    (record,) = load_runs(tmp_path / "mine.jsonl").itertuples()
    assert (record.revision, record.key) == (0, stored["key"])
    assert ttp.check(ttp.load(record.instance), record.schedule).distance == record.distance
