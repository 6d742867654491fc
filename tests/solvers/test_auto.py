import json
from itertools import pairwise

import numpy as np
import pytest

import ttpbench as ttp
from tests.processes import started, wait_until
from ttpbench.benchmarks.records import Record, record_for
from ttpbench.cli import autosave
from ttpbench.solvers.anneal import race
from ttpbench.solvers.beam.kind import Attempt
from ttpbench.solvers.beam.rounds.steering import RoundBeams
from ttpbench.version import shipped


@pytest.mark.parametrize("name", ["SUP10", "CIRC14", "CON16", "NFL22"])
def test_its_bound_and_its_schedule_enclose_the_record(name):
    league = ttp.load(name)
    result = ttp.solve(ttp.Instance(league.distances), nodes=3_000_000)
    assert result.lower_bound <= record_for(league).best_known <= result.distance
    assert result.gap == result.distance / result.lower_bound - 1


def test_sixty_four_teams_with_odd_distances():
    distances = np.random.default_rng(0).integers(0, 10**9, (64, 64)) * (1 - np.eye(64))
    result = ttp.solve(ttp.Instance(distances), seconds=2)
    assert result.status == "feasible" and ttp.check(result.instance, result.schedule).valid


def spells_of(monkeypatch, name, **options):
    """Solve by a budget of work, and list each spell of the race as it ends."""
    spells = []
    take = race.Race._take

    def note_and_take(self, outcome):
        if outcome.spell.spent >= outcome.spell.seconds:
            spells.append(outcome.spell)
        take(self, outcome)

    ttp.solve(ttp.load(name), nodes=1, workers=1)  # so that no rehearsal is listed
    monkeypatch.setattr(race.Race, "_take", note_and_take)
    ttp.solve(ttp.load(name), nodes=4_000_000, workers=1, **options)
    return spells


@pytest.mark.parametrize("resolve", [True, False])
def test_beams_rebuild_each_promoted_entrant(monkeypatch, resolve):
    spells = spells_of(monkeypatch, "NFL18_Mirrored", params={"resolve": resolve})
    promoted = [pair for pair in pairwise(spells) if pair[0].level and not pair[0].rebuilding]
    assert promoted and not any(spell.rebuilding for spell in spells if not spell.level)
    for annealed, following in promoted:
        assert following.rebuilding == resolve
        assert following.distance <= annealed.distance or not resolve


def test_the_race_goes_on_only_if_fresh_beams_lose(monkeypatch):
    with monkeypatch.context() as patch:
        beside_winners = spells_of(patch, "NL12")
    monkeypatch.setattr(RoundBeams, "attempt", lambda self, *_: Attempt(None, 10_000, self))
    beside_losers = spells_of(monkeypatch, "NL12")
    assert len(beside_losers) > 3 * len(beside_winners) > 0


def test_beams_get_their_turn_however_long_the_first_took(monkeypatch):
    def lose(self, *_):
        beams.append(self)
        return Attempt(None, 2_400_000 if len(beams) == 1 else 100_000, self)

    nl12, beams = ttp.load("NL12"), []
    ttp.solve(nl12, nodes=1, workers=1)  # so that no rehearsal is listed
    monkeypatch.setattr(RoundBeams, "attempt", lose)
    ttp.solve(nl12, nodes=4_000_000, workers=1, params={"resolve": False})
    assert len(beams) > 5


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
