"""The notebooks of the first release, as users have copied them, still run."""

import json
from pathlib import Path

import nbformat
import pytest

from ttpbench.study.shipped import notebooks_for

RELEASED = Path(__file__).parents[1] / "released"
EXPERIMENTS = [
    path for path in sorted(RELEASED.glob("notebooks/*")) if path.stem not in ("tour", "workbench")
]


def run_cells(notebook, **parameters):
    names = {}
    for cell in nbformat.read(notebook, 4).cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
        if cell.metadata.get("tags"):
            names |= parameters
    return names


@pytest.mark.parametrize("notebook", EXPERIMENTS, ids=lambda path: path.stem)
def test_a_copied_experiment_runs(notebook, client, tmp_path):
    run_cells(notebook, setting={"out": str(tmp_path), "cluster": client.scheduler.address})
    findings = json.loads((tmp_path / "findings" / f"{notebook.stem}.json").read_bytes())
    assert findings["outputs"] and findings["claims"] and not findings["lost_trials"]


def test_the_copied_tour_and_workbench_run():
    assert run_cells(RELEASED / "notebooks" / "tour.ipynb")["proof"].status == "optimal"
    assert "ttp" in run_cells(RELEASED / "notebooks" / "workbench.ipynb")


def test_reproduce_knows_the_notebooks_by_their_names(cli, client, tmp_path):
    names = [notebook.stem for notebook in EXPERIMENTS]
    assert notebooks_for(names) == names and len(names) == 17
    where = "--out", tmp_path, "--cluster", client.scheduler.address
    code, out, _ = cli("reproduce", "restarts", "--profile", "smoke", *where)
    assert (code, out.splitlines()[0]) == (0, "table_5_2")
