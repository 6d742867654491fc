import json
import os
import shutil
import signal
import tempfile

import nbformat
import pandas as pd
import papermill
import pytest

from tests.processes import has_ended, started, wait_until
from ttpbench.study.records import RunStore
from ttpbench.study.shipped import experiments, notebooks_for, shipped_notebooks
from ttpbench.version import shipped

EXPERIMENTS = sorted(shipped("notebooks").glob("experiments/*.ipynb"))
FIGURE_FILES = "figure_*.csv", "figure_*.png", "figure_*.pdf"


@pytest.mark.parametrize("path", shipped_notebooks(), ids=lambda path: path.stem)
def test_notebooks_are_stored_clean_and_take_their_profiles(path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)
    if entry := experiments().get(path.stem[3:]):
        declared = papermill.inspect_notebook(str(path)).keys() - {"setting", "out"}
        assert all(
            declared - {"instances"} <= entry[profile].keys() <= declared
            for profile in ("smoke", "quick", "full", "thesis")
        )


def test_the_smoke_profile_makes_everything(cli, client, tmp_path):
    smoke = tmp_path / "{out}"  # braces mean something to papermill, and must not here
    where = "--out", smoke, "--cluster", client.scheduler.address
    assert cli("reproduce", "--profile", "smoke", *where)[0] == 0
    counts = {
        kind: len(list(smoke.glob(kind)))
        for kind in ("table_*.csv", "table_*.md", "table_*.tex", *FIGURE_FILES)
    }
    assert set(counts.values()) == {11}
    report = (smoke / "README.md").read_text("utf-8")
    assert "# Does the thesis hold?" in report
    assert "Not yet regenerated" not in report and "Profile smoke" in report
    table = pd.read_csv(smoke / "table_8_4.csv").set_index(["instance", "variant", "source"])
    assert table["value"]["NL6", "Optimum", "measured"] == 23916


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_stopped_halfway_it_repeats_no_finished_trial(cli, client, tmp_path, monkeypatch, blow):
    """Both runs have a temporary folder whose path is too long for a kernel's socket."""
    (long := tmp_path / ("long" * 30)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr(tempfile, "tempdir", str(long))
    command = ("reproduce", "table_5_6", "--profile", "smoke", "--out", tmp_path)
    with started(*command, "--workers", 1) as driver:
        wait_until(lambda: list(tmp_path.glob("runs/loose-*")))
        others = driver.children(recursive=True)
        os.killpg(driver.pid, blow)
        wait_until(lambda: all(map(has_ended, [driver, *others])), seconds=30)
    before = RunStore(tmp_path / "runs").records()
    code, _, err = cli(*command, "--cluster", client.scheduler.address)
    after = RunStore(tmp_path / "runs").records()
    assert code == 0 and f"of which {len(after) - len(before)} to run" in err
    assert before.items() < after.items()


def test_trials_run_through_jobs_with_tls(cli, tmp_path):
    jobs = {
        "scheduler": "local",
        "jobs": 1,
        "cores": 1,
        "memory": "1GB",
        "walltime": "0:10:00",
        "tls": True,
    }
    (tmp_path / "jobs.yaml").write_text(json.dumps(jobs))
    where = ("--out", tmp_path, "--cluster", tmp_path / "jobs.yaml")
    assert cli("reproduce", "processors", "--profile", "smoke", *where)[0] == 0
    assert "needs 2 processors" in (tmp_path / "table_8_2.md").read_text("utf-8")
    assert "PRIVATE KEY" not in (tmp_path / "executed" / "processors.ipynb").read_text("utf-8")


def test_the_thesis_profile_states_its_cost(cli, tmp_path):
    code, out, _ = cli(
        "reproduce", "table_5_1", "--profile", "thesis", "--out", tmp_path, "--dry-run"
    )
    assert (code, out) == (
        0,
        f"360 trials to run, limited to {1260 * 60 / 3600} CPU-hours in all\n",
    )


def test_an_experiment_is_known_by_its_name_and_by_its_outputs():
    assert notebooks_for(["restarts", "table_5_2", "Table_8_4"]) == ["restarts", "proof_times"]
    assert notebooks_for([]) == [path.stem[3:] for path in EXPERIMENTS]


def test_mistakes_get_one_message(cli, tmp_path):
    assert "Did you mean table_8_4" in cli("reproduce", "table_84", "--out", tmp_path)[2]
    (tmp_path / "README.md").write_text("mine")
    assert cli("reproduce", "--out", tmp_path)[0] == 2
    assert (tmp_path / "README.md").read_text() == "mine"


def papermill_run(name, out, client, **parameters):
    (notebook,) = (path for path in shipped_notebooks() if path.stem.endswith(name))
    setting = {"cluster": client.scheduler.address}
    parameters |= {"out": str(out), "setting": setting}
    papermill.execute_notebook(notebook, None, parameters, progress_bar=False)


@pytest.mark.parametrize(
    ("name", "parameters", "output", "instance"),
    [
        ("backjumping", {"instances": "gal8"}, "table_5_1", "GAL8"),
        ("proof_times", {"sizes": [4]}, "table_8_4", "NL4"),
        ("choice_rules", {"instances": "NL4,NL6"}, "figure_5_2", "NL6"),
        ("symmetry", {"instances": "NL4", "longest": 1}, "figure_8_5", "NL4"),
        ("campaign", {"instances": "NL12_Mirrored", "longer_seconds": 0.5}, "campaign", 12),
    ],
)
def test_plain_papermill_is_obeyed(name, parameters, output, instance, tmp_path, client):
    papermill_run(name, tmp_path / "{0}", client, **parameters)
    cells = pd.read_csv(tmp_path / "{0}" / f"{output}.csv").dropna(subset=["value", "profile"])
    assert instance in set(cells.instance)


@pytest.mark.parametrize(
    ("name", "message"),
    [("earlier_colonies", "takes some of NL4, NL6"), ("tsp_nodes", "no parameter instances")],
)
def test_what_makes_no_sense_gets_a_clear_message(name, message, tmp_path, client):
    with pytest.raises(papermill.PapermillExecutionError, match=message):
        papermill_run(name, tmp_path, client, instances="GAL8")


def test_the_defaults_give_a_true_answer(tmp_path, client):
    shutil.copytree(shipped("results") / "runs", tmp_path / "runs")  # plain IDA* takes minutes
    papermill_run("deepening", tmp_path, client)
    shares = pd.read_csv(tmp_path / "figure_8_1.csv").set_index(["instance", "variant"])
    assert shares.limit.isna().all() and shares["value"]["NL6", "CIDA*+FD"] < 2


def test_the_lesson_compares_a_function_with_the_built_in_methods(tmp_path):
    lesson = shipped("notebooks") / "lessons" / "your_own_method.ipynb"
    brief = {"out": str(tmp_path), "seconds": 1, "trials": 2}
    papermill.execute_notebook(lesson, None, brief, progress_bar=False)
    cells = pd.read_csv(tmp_path / "own_method.csv").set_index("variant")["value"].dropna()
    assert {"descend", "compiled", "anneal", "aco", "P: descend v compiled"} < set(cells.index)
    code = "\n".join(c.source for c in nbformat.read(lesson, 4).cells if c.cell_type == "code")
    assert len(code.splitlines()) < 75
