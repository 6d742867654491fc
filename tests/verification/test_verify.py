import copy
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import ttpbench as ttp
from tests.leagues import random_league
from ttpbench.model.proof import Part, shares_as_text, shares_from_text
from ttpbench.solvers.branch_bound import job
from ttpbench.solvers.branch_bound.job import SearchTree
from ttpbench.verification import subtrees

PARTS = 7


@pytest.fixture(scope="module")
def proven():
    return ttp.bound(ttp.load("NL6"), 23917, parts=PARTS)


@pytest.fixture
def stored(proven):
    return copy.deepcopy(proven.to_dict())


@pytest.fixture
def verify(cli, tmp_path):
    def run(stored, sample=1):
        (path := tmp_path / "proof.json").write_text(json.dumps(stored))
        code, out, err = cli("verify", path, "--sample", sample, "--seed", 0, "--quiet")
        return code, " ".join((out + err).split())

    return run


def forged(stored, proven, parts):
    """With other parts, and the checksum that goes with them."""
    return stored | replace(proven.details["proof"], parts=tuple(parts)).to_dict()


def test_the_commands_make_and_check_a_proof(cli, tmp_path):
    out = tmp_path / "CIRC6.json"
    assert cli("bound", "CIRC6", "--target", 65, "--parts", 5, "--out", out, "--quiet")[0] == 0
    parts = json.loads(out.read_text())["parts"]
    assert [sorted(part) for part in parts] == [["limit", "nodes"]] * 5
    code, said, _ = cli("verify", out, "--sample", 2, "--quiet")
    said = " ".join(said.split())
    assert code == 0
    assert "CIRC6 (at most 3 in a row at home or away, no repeats) is 64" in said
    assert "one of 11 relabellings" in said
    assert "2 of the 5 parts" in said
    assert "Taken on trust: - That the other 3 parts" in said


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("kind", ["planar", "asymmetric", "twins", "huge"])
def test_every_part_of_a_true_proof_repeats(kind, mirrored, verify):
    league = random_league(kind, 6, 0, mirrored=mirrored)
    optimum = ttp.solve(league, "exact")
    result = ttp.bound(league, optimum.distance, parts=3, start=optimum)
    assert result.status == "optimal"
    code, said = verify(result.to_dict(), sample=3)
    assert code == 0
    assert "The whole search was repeated" in said


def test_a_proof_in_tenths_and_one_that_there_is_no_season(verify, nl4):
    tenths = ttp.Instance(nl4.distances / 10)
    assert verify(ttp.bound(tenths, 827.7, parts=2).to_dict(), sample=2)[0] == 0
    impossible = ttp.Instance(nl4.distances, rules={"mirrored": True, "max_streak": 2})
    code, said = verify(ttp.bound(impossible, 10**6, parts=2).to_dict(), sample=2)
    assert code == 0 and "has no season" in said


def test_a_missing_part_fails(verify, stored):
    del stored["parts"][3]
    code, said = verify(stored)
    assert code == 1 and "6 of 7 parts" in said


def test_a_missing_part_fails_though_the_file_is_made_to_fit(verify, stored, proven):
    code, said = verify(forged(stored, proven, proven.details["proof"].parts[:-1]))
    assert code == 1 and "nodes, and not" in said


@pytest.mark.parametrize("key", ["nodes", "limit"])
def test_a_changed_part_fails_without_a_search(verify, stored, key):
    stored["parts"][4][key] += 1
    code, said = verify(stored, sample=0)
    assert code == 1 and "has changed" in said


def test_a_forged_count_fails_once_its_part_is_searched(verify, stored, proven):
    parts = list(proven.details["proof"].parts)
    parts[4] = Part(parts[4].limit, parts[4].nodes + 1)
    code, said = verify(forged(stored, proven, parts), sample=PARTS)
    assert code == 1 and f"Part 4 has {parts[4].nodes - 1:,} nodes" in said


def test_a_higher_bound_fails(verify):
    stored = ttp.bound(ttp.load("NL6"), 23500, parts=PARTS).to_dict() | {"lower_bound": 23501}
    code, said = verify(stored)
    assert code == 1 and "a bound of only 23,500" in said


@pytest.mark.parametrize(
    ("bound", "sample", "why"), [(23600, 1, "nodes, and not"), (24000, PARTS, "season of 23,916")]
)
def test_forged_limits_fail(verify, bound, sample, why):
    result = ttp.bound(ttp.load("NL6"), 23500, parts=PARTS)
    parts = [Part(bound - 1, part.nodes) for part in result.details["proof"].parts]
    code, said = verify(forged(result.to_dict(), result, parts) | {"lower_bound": bound}, sample)
    assert code == 1 and why in said


@pytest.mark.parametrize("name", ["SUP6", "NL6_Mirrored"])
def test_another_leagues_name_fails(verify, stored, name):
    stored["instance"] = name
    code, said = verify(stored)
    assert code == 1 and f"headed {name}" in said
    stored["proof"]["league"]["name"] = name
    code, said = verify(stored)
    assert code == 1 and "are not those of" in said


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"schedule": None}, "schedule is missing"),
        ({"distance": 23915}, "adds up to 23,916"),
        ({"lower_bound": 23900}, "does not reach it"),
        ({"lower_bound": 23917}, "shorter than the lower bound"),
        ({"status": "infeasible"}, "shorter than the lower bound"),
        ({"rules": {"max_streak": 4, "no_repeat": True, "mirrored": False}}, "teams or rules"),
    ],
)
def test_a_statement_that_does_not_follow_fails(verify, stored, change, why):
    code, said = verify(stored | change)
    assert code == 1 and why in said


def test_a_benchmark_under_other_rules_is_not_passed_off_as_the_benchmark(verify, nl4):
    code, said = verify(ttp.bound(nl4.with_rules(max_streak=2), 9000, parts=2).to_dict())
    assert code == 0
    assert "NL4 (at most 2 in a row" in said and "The rules are NOT" in said


def test_a_broken_schedule_fails(verify, stored):
    stored["schedule"][0][:2] = stored["schedule"][0][1::-1]
    code, said = verify(stored)
    assert code == 1 and "breaks a rule" in said


def test_a_symmetry_that_the_league_lacks_fails(verify, stored):
    stored["proof"]["symmetries"] = [[1, 0, 2, 3, 4, 5]]
    code, said = verify(stored)
    assert code == 1 and "do not suit this league" in said


@pytest.mark.parametrize("name", ["LINE6", "LINE6_Mirrored"])
def test_shares_must_be_alike_under_the_symmetries(verify, monkeypatch, name):
    monkeypatch.setattr(job, "_FEWEST_TEAMS_TO_TUNE", 6)
    monkeypatch.setattr(job, "_FEWEST_STEPS_TO_TUNE", 0)
    stored = ttp.bound(ttp.load(name), 100, parts=2).to_dict()
    assert verify(stored, sample=2)[0] == 0
    stored["proof"]["shares"] = shares_as_text(shares_from_text(stored["proof"]["shares"])[1:])
    code, said = verify(stored)
    assert code == 1 and "changes the midpoint bound's shares" in said


@pytest.mark.parametrize("name", ["NL6", "NL6_Mirrored"])
def test_the_slow_search_notices_a_kernel_that_cuts_too_much(verify, monkeypatch, name):
    stored = ttp.solve(ttp.load(name), "exact").to_dict()

    class Strict(SearchTree):
        def __init__(self, run, params):
            super().__init__(run, params)
            self.league = self.league._replace(max_streak=2)

    monkeypatch.setattr(subtrees, "SearchTree", Strict)
    code, said = verify(stored)
    assert code == 1 and "unlike the slow search" in said


def test_a_proof_of_an_earlier_release_is_checked_as_far_as_it_can_be(cli):
    path = Path(__file__).parents[2] / "results" / "proofs" / "NL6_Mirrored.json"
    code, said, _ = cli("verify", path, "--quiet")
    assert code == 0
    checked, _, trusted = said.partition("Taken on trust")
    assert "distances" not in checked
    assert "the file has none" in trusted and "no bound is verified" in trusted


@pytest.mark.parametrize("name", ["GAL8", "CIRC8_Mirrored"])
def test_every_part_of_a_stored_proof_still_has_its_nodes(name):
    report = ttp.verify(Path(__file__).with_name(f"{name}.json"), sample=5, seed=0)
    assert report.agrees and report.share_repeated == 1, report


def test_empty_parts_do_not_dilute_the_sample(verify, nl4):
    stored = ttp.bound(nl4, 8277, parts=500).to_dict()
    code, said = verify(stored, sample=12)
    assert code == 0 and "The whole search was repeated" in said


def test_shares_out_of_order_fail_though_their_differences_overflow(verify, stored):
    stored["proof"]["shares"] = shares_as_text(np.array([5 << 48, 2**63 - 256, -(2**62), 64]))
    code, said = verify(stored)
    assert code == 1 and "out of order" in said


@pytest.mark.parametrize(
    "content",
    ["", "[1, 2]", "{}", '{"format_version": 2}', "[" * 100_000, "\udcff"],
    ids=["empty", "list", "object", "newer", "deep", "binary"],
)
def test_an_unusable_file_is_refused(cli, tmp_path, content):
    (path := tmp_path / "proof.json").write_text(content, errors="surrogateescape")
    code, out, err = cli("verify", path)
    assert (code, out, err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize("value", [None, "text", -1, 1e400, [[]], {"a": 1}], ids=repr)
def test_no_damaged_field_ends_in_a_traceback_or_passes(verify, stored, value):
    read = ["instance", "teams", "rules", "status", "distance", "lower_bound", "schedule", "parts"]
    for key in [*read, "proof"]:
        assert verify(stored | {key: value}, sample=0)[0] in (1, 2), key
    for key in stored["proof"]:
        assert verify(stored | {"proof": stored["proof"] | {key: value}}, 0)[0] in (1, 2), key


def test_shares_survive_their_packing():
    shares = np.unique(np.random.default_rng(0).integers(0, 1 << 52, 1000))
    assert np.array_equal(shares_from_text(shares_as_text(shares)), shares)
