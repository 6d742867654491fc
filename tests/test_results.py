"""The committed results agree with the checker, with what is published, and with the code."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.benchmarks.records import all_records
from ttpbench.study import Trial, cida_run_of, proof_of, update_records
from ttpbench.study.report import read_findings
from ttpbench.study.shipped import experiments

RESULTS = Path(__file__).parents[1] / "results"
PROOFS = sorted((RESULTS / "proofs").glob("*.json"))


@pytest.mark.parametrize("path", PROOFS, ids=lambda path: path.stem)
def test_a_proof_is_finished_and_lies_between_the_published_bounds(path):
    proof, record = json.loads(path.read_bytes()), all_records()[path.stem]
    assert proof["instance"] == path.stem and proof["stopped_by"] is None
    assert all(proof[key] for key in ("command", "start", "commit", "hardware"))
    assert record.lower_bound <= proof["lower_bound"] <= record.best_known
    if proof["status"] == "optimal":
        verdict = ttp.check(ttp.load(path.stem), proof["schedule"])
        assert verdict.valid and verdict.distance == proof["distance"] == proof["lower_bound"]


def test_cida_agrees_with_branch_and_bound_as_far_as_it_has_gone():
    run, proof = cida_run_of("SUP10", RESULTS), proof_of("SUP10", RESULTS)
    assert run["lower_bound"] <= proof["distance"]
    assert run["distance"] == (proof["distance"] if run["status"] == "optimal" else None)


def test_the_records_page_is_up_to_date_and_each_record_has_its_schedule(tmp_path):
    shutil.copytree(RESULTS / "proofs", tmp_path / "proofs")
    shutil.copy(RESULTS / "records.csv", tmp_path)
    table = update_records(pd.DataFrame(), tmp_path)
    assert (tmp_path / "records.md").read_bytes() == (RESULTS / "records.md").read_bytes()
    records = table.own_distance[table.own_distance < table.best_known.fillna(float("inf"))]
    on_file = {path.stem for path in RESULTS.glob("schedules/*.xml")}
    assert on_file == {f"{name}_{distance:.0f}" for name, distance in records.items()}


@pytest.mark.parametrize("name", experiments())
def test_no_table_rests_on_an_outdated_revision(name):
    """If this fails, run `ttpbench reproduce NAME --profile full --out results` and commit."""
    revisions = read_findings(RESULTS)[name]["revisions"]
    assert revisions and revisions == {
        method: Trial("9 cities" if method == "tsp" else "NL4", method).identity["revision"]
        for method in revisions
    }
