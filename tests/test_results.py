"""The long proofs on file agree with the checker and with what is published."""

import json
from pathlib import Path

import pytest

import ttpbench as ttp
from ttpbench.benchmarks.records import all_records

PROOFS = sorted((Path(__file__).parents[1] / "results" / "proofs").glob("*.json"))


@pytest.mark.parametrize("path", PROOFS, ids=lambda path: path.stem)
def test_a_proof_is_finished_and_lies_between_the_published_bounds(path):
    proof, record = json.loads(path.read_bytes()), all_records()[path.stem]
    assert proof["instance"] == path.stem and proof["stopped_by"] is None
    assert all(proof[key] for key in ("command", "start", "commit", "hardware"))
    assert record.lower_bound <= proof["lower_bound"] <= record.best_known
    if proof["status"] == "optimal":
        verdict = ttp.check(ttp.load(path.stem), proof["schedule"])
        assert verdict.valid and verdict.distance == proof["distance"] == proof["lower_bound"]
