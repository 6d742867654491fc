"""The committed results agree with the checker, with what is published, and with the code."""

import json
import re
import shutil
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.benchmarks.records import all_records
from ttpbench.study import Trial, cida_run_of, proof_of, update_records
from ttpbench.study.report import BASES, read_findings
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
    records = table.own_distance[table.own_distance <= table.best_known.fillna(float("inf"))]
    on_file = {path.stem for path in RESULTS.glob("schedules/*.xml")}
    assert on_file == {f"{name}_{distance:.0f}" for name, distance in records.items()}


@pytest.mark.parametrize("name", experiments())
def test_no_table_rests_on_an_outdated_revision(name):
    """If this fails, run `ttpbench reproduce NAME --profile full --out results` and commit."""
    recorded = read_findings(RESULTS)[name]["revisions"]
    # A notebook's own function has a digest for its revision, and no name that a Trial knows.
    revisions = {method: number for method, number in recorded.items() if isinstance(number, int)}
    assert revisions and revisions == {
        method: Trial("9 cities" if method == "tsp" else "NL4", method).identity["revision"]
        for method in revisions
    }


def committed_claims():
    return [claim for found in read_findings(RESULTS).values() for claim in found["claims"]]


def test_every_claim_has_a_basis_and_a_test_and_no_simulation_decides_one():
    for claim in committed_claims():
        assert claim["basis"] in BASES and claim["test"], claim["text"]
        assert claim["basis"] != "simulated" or claim["command"], claim["text"]
        assert claim["basis"] != "simulated" or claim["verdict"] == "inconclusive", claim["text"]
        assert claim["verdict"] != "inconclusive" or claim["to_settle"], claim["text"]


def test_the_readme_follows_from_the_tally():
    claims = [claim for claim in committed_claims() if claim["source"] != "Beyond the thesis"]
    tally = Counter(claim["verdict"] for claim in claims)
    readme = (RESULTS.parent / "README.md").read_text("utf-8")
    assert (
        f"Most of what we could decide does. Of {len(claims)} claims, {tally['reproduced']} are "
        f"reproduced, {tally['partly']} partly and {tally['not reproduced']} not; "
        f"{tally['inconclusive']} are inconclusive."
    ) in " ".join(readme.split())
    assert tally["reproduced"] > tally["partly"] + tally["not reproduced"]
    optima = [claim["verdict"] for claim in claims if claim["text"].startswith("The optim")]
    assert optima == ["reproduced"] * 5


def test_the_proofs_in_the_readme_found_their_own_schedules():
    readme = (RESULTS.parent / "README.md").read_text("utf-8")
    rows = re.findall(r"^\| (Mirrored )?(\w+10) \|", readme, re.MULTILINE)
    assert len(rows) > 4 and "above found their own schedules" in readme
    for mirrored, name in rows:
        path = RESULTS / "proofs" / f"{name}{'_Mirrored' * bool(mirrored)}.json"
        assert "--start" not in json.loads(path.read_bytes())["command"]
    assert "given its schedule" not in (RESULTS / "table_8_5.csv").read_text("utf-8")
