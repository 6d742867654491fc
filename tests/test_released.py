"""What a release stored still opens.

tests/released has that of the first release, and its folder 61e0872 that of the second.
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
import vobject

import ttpbench as ttp
from ttpbench.benchmarks.own_bests import read_own_bests
from ttpbench.formats.loading import with_rules_in
from ttpbench.study import Experiment, Trial, cells_of, load_runs, update_records

RELEASED = Path(__file__).with_name("released")
SECOND = RELEASED / "61e0872"


@pytest.mark.parametrize(
    ("method", "name", "optimum"),
    [("exact", "CIRC8", 132), ("cida", "CIRC8", 132), ("auto", "SUP8", 182409)],
)
@pytest.mark.parametrize("stem", ["checkpoints/format-1", "61e0872/format-2"])
def test_a_checkpoint_resumes(stem, method, name, optimum, tmp_path):
    path = shutil.copy(RELEASED / f"{stem}-{method}.npz", tmp_path)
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
    assert runs.format_version.value_counts().to_dict() == {1: 9, 3: 6}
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


@pytest.fixture
def clubs():
    return with_rules_in(SECOND / "rules.yaml", ttp.load(SECOND / "clubs.csv"))


def test_a_rules_file_and_a_league_open_whole(clubs):
    assert ttp.load(SECOND / "clubs.xml") == clubs
    assert (
        clubs.rules
        == ttp.load(SECOND / "clubs.csv")
        .with_rules(**json.loads((SECOND / "season.json").read_bytes())["rules"])
        .rules
    )
    assert (clubs.rules.min_gap, len(clubs.rules.fixed), len(clubs.rules.dates)) == (2, 1, 10)


@pytest.mark.parametrize("kind", ["xlsx", "json", "csv", "xml", "txt"])
def test_a_real_leagues_season_opens(clubs, kind):
    verdict = ttp.check(clubs, ttp.load_schedule(SECOND / f"season.{kind}", clubs))
    assert (verdict.valid, verdict.distance) == (True, 28202)


def test_a_calendars_events_are_those_of_the_season_named_by_its_year(clubs, tmp_path):
    def events_in(folder):
        events = vobject.readOne((folder / "season.ics").read_text("utf-8")).vevent_list
        return {event.uid.value: (event.summary.value, event.dtstart.value) for event in events}

    season = ttp.load_schedule(SECOND / "season.xlsx", clubs.with_rules(season=2027))
    ttp.save(season, tmp_path / "season.ics")
    assert events_in(tmp_path) == events_in(SECOND)


@pytest.mark.parametrize("kind", ["xlsx", "ics"])
def test_a_search_leaves_what_was_sent(clubs, kind, tmp_path):
    season = ttp.load_schedule(SECOND / "season.csv", clubs)
    as_short = ttp.solve(clubs, lambda search: search.offer(season))
    with pytest.warns(ttp.InputWarning, match="left as it is"):
        ttp.save(as_short, shutil.copy(SECOND / f"season.{kind}", tmp_path))


def test_the_second_releases_records_open_whole():
    runs = load_runs(SECOND / "study").set_index("method")
    assert sorted(runs.index) == ["aco", "auto", "exact"]
    for path in SECOND.glob("study/runs/*"):
        stored = json.loads(path.read_bytes())
        row = runs.loc[stored.pop("method")]
        assert all(row[name] == value for name, value in stored.items() if value and name != "key")


def test_findings_open_and_still_list_an_experiments_outputs(tmp_path):
    out = shutil.copytree(SECOND / "study", tmp_path / "study")
    Experiment("another", "once", out=out).conclude()
    assert "It runs" in (out / "README.md").read_text("utf-8")
    cells = cells_of(pd.DataFrame({"exact": {"NL4": 8276}}))
    Experiment("mine", "again", out=out).table("optima", "Optima", cells)
    assert sorted(path.name for path in out.glob("optima*")) == [
        f"optima.{kind}" for kind in ("csv", "md", "tex")
    ]


def test_the_bests_open_and_are_written_back_the_same(tmp_path):
    stored = SECOND / "study" / "records.csv"
    shutil.copy(stored, tmp_path)
    update_records(pd.DataFrame(), tmp_path)
    assert ("NL4", "distance", 8276) in [best[:3] for best in read_own_bests(tmp_path)]
    assert (tmp_path / "records.csv").read_bytes() == stored.read_bytes()
