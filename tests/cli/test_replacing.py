"""No command or `save` loses a file: docs/usage.md, "Replacing a file"."""

import json
import shutil
from pathlib import Path

import papermill
import pytest
import vobject

import ttpbench as ttp
from ttpbench.files import Writer
from ttpbench.formats.loading import with_rules_in
from ttpbench.version import shipped

ROOT = Path(__file__).parents[2]
LEAGUE = "clubs.csv", "--rules", "rules.yaml"
BRIEFLY = "--method", "anneal", "--seconds", 0.2, "--quiet"
FORMATS = ["xml", "json", "csv", "txt", "xlsx", "ics", "html"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for source in (ROOT / "examples", Path(__file__).with_name("overwrites")):
        shutil.copytree(source, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def league():
    return with_rules_in(Path("rules.yaml"), ttp.load("clubs.csv"))


def files(pattern="**/*.*"):
    return {str(path): path.read_bytes() for path in Path().glob(pattern)}


def result_of(season):
    return ttp.solve(season.instance, lambda search: search.offer(season))


def shorter_and_longer():
    """Two results for the clubs, in spring."""
    league = with_rules_in(Path("spring.yaml"), ttp.load("clubs.csv"))
    return ttp.solve(league, "exact"), result_of(ttp.construct(league).of(league))


def uids(path):
    return {event.uid.value for event in vobject.readOne(Path(path).read_text()).vevent_list}


def test_a_brief_search_leaves_a_record(cli):
    (record,) = ROOT.glob("results/schedules/GAL26_[0-9]*.xml")
    shutil.copy(record, "best.xml")
    before = files()
    code, _, said = cli("solve", "GAL26", *BRIEFLY, "--out", "best.xml")
    assert files() == before
    assert code == 0 and "best.xml was left as it is" in said


@pytest.mark.parametrize("kind", FORMATS)
def test_a_result_replaces_only_a_longer_season(kind):
    shorter, longer = shorter_and_longer()
    path = Path(f"best.{kind}")
    ttp.save(longer, path)
    first = path.read_bytes()
    with pytest.warns(ttp.InputWarning, match=f"best.{kind} is now best.1.{kind}"):
        ttp.save(shorter, path)
    assert Path(f"best.1.{kind}").read_bytes() == first
    before = files()
    for result in (longer, shorter):
        with pytest.warns(ttp.InputWarning, match=f"left as it is.*{shorter.distance:,}"):
            ttp.save(result, path)
    assert files() == before


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "ics", "html"])
def test_a_shorter_season_of_other_dates_is_moved_aside(kind):
    spring, longer = shorter_and_longer()
    autumn = longer.schedule.of(with_rules_in(Path("autumn.yaml"), longer.instance))
    ttp.save(spring, f"best.{kind}")
    with pytest.warns(ttp.InputWarning, match=f"is now best.1.{kind}"):
        ttp.save(result_of(autumn), f"best.{kind}")


@pytest.mark.parametrize("kind", FORMATS)
def test_saving_the_same_season_again_makes_no_copy(league, kind):
    season = ttp.load_schedule("season.csv", league)
    ttp.save(season, f"best.{kind}")
    before = files()
    ttp.save(season, f"best.{kind}")
    assert files() == before


def test_a_search_replaces_its_own_file(cli):
    assert cli("solve", "NL12", *BRIEFLY, "--out", "best.json")[2] == ""
    assert list(files("best*")) == ["best.json"]


def test_an_edit_during_a_run_is_moved_aside():
    writer, path = Writer(), Path("notes.txt")
    for edit in ("first", "second"):
        writer.write(path, "ours")
        path.write_text(edit)
    assert writer.write(path, "ours") == "The old notes.txt is now notes.2.txt."
    assert files("notes.?.txt") == {"notes.1.txt": b"first", "notes.2.txt": b"second"}


def test_a_users_column_and_sheet_outlive_a_search_from_their_workbook(cli):
    annotated = Path("annotated.xlsx").read_bytes()
    in_place = "--start", "annotated.xlsx", "--out", "annotated.xlsx"
    assert cli("solve", *LEAGUE, *BRIEFLY, *in_place)[0] == 0
    assert annotated in files("annotated*").values()


def test_an_unrelated_workbook_is_moved_aside(cli, league):
    other = Path("other.xlsx").read_bytes()
    said = cli("solve", *LEAGUE, *BRIEFLY, "--out", "other.xlsx")[2]
    assert files("other.*.xlsx") == {"other.1.xlsx": other}
    assert "other.1.xlsx" in said
    assert ttp.check(league, ttp.load_schedule("other.xlsx", league)).valid


def test_an_instance_does_not_erase_a_solution(cli, nl4):
    ttp.save(ttp.construct(nl4), "nl4.xml", nl4)
    solution = Path("nl4.xml").read_bytes()
    said = cli("info", "NL4", "--out", "nl4.xml")[2]
    assert files("nl4.*.xml") == {"nl4.1.xml": solution}
    assert "nl4.1.xml" in said and ttp.load("nl4.xml") == nl4


def test_a_bound_leaves_a_season_and_is_saved_beside_it(cli):
    ttp.save(ttp.construct(nl6 := ttp.load("NL6")), "nl6.json", nl6)
    season = Path("nl6.json").read_bytes()
    said = cli("bound", "NL6", "--target", 23000, "--out", "nl6.json")[2]
    assert Path("nl6.json").read_bytes() == season
    assert "nl6.bound.json" in said
    assert json.loads(Path("nl6.bound.json").read_bytes())["lower_bound"] >= 23000


@pytest.mark.parametrize(("target", "saved"), [(8276, "nl4.bound.json"), (8277, "nl4.json")])
def test_a_proof_in_parts_is_saved_though_its_bound_is_known(cli, target, saved):
    cli("solve", "NL4", "--out", "nl4.json")
    known = Path("nl4.json").read_bytes()
    cli("bound", "NL4", "--target", target, "--parts", 2, "--out", "nl4.json")
    assert len(json.loads(Path(saved).read_bytes())["parts"]) == 2
    assert known in files("nl4*").values()


def test_a_solve_that_finds_nothing_keeps_the_season(cli, league):
    ttp.save(ttp.load_schedule("season.csv", league), "best.json")
    season = Path("best.json").read_bytes()
    cli("solve", "clubs.csv", "--rules", "clash.yaml", "--seconds", 0.2, "--out", "best.json")
    assert season in files("best*").values()


def test_a_repair_replaces_a_shorter_season_and_moves_it_aside():
    shorter, longer = shorter_and_longer()
    ttp.save(shorter, "best.json")
    repaired = ttp.solve(longer.instance, start=longer, keep=8, nodes=200_000)
    with pytest.warns(ttp.InputWarning, match="is now best.1.json"):
        ttp.save(repaired, "best.json")
    assert ttp.load_schedule("best.json", longer.instance) == repaired.schedule != shorter.schedule


@pytest.mark.parametrize("kind", ["ics", "xlsx", "html"])
def test_a_broken_season_is_not_written_as_something_to_send(cli, kind):
    rest = "--rules", "rules.yaml", "--out", f"cal.{kind}"
    assert cli("check", "clubs.csv", "season.csv", *rest)[0] == 0
    before = files()
    code, out, said = cli("check", "clubs.csv", "typo.csv", *rest)
    assert files() == before
    assert code == 1 and "not valid" in out and f"cal.{kind} was not written" in said


def test_a_json_season_with_a_fixed_game_reads_back(league):
    season = ttp.load_schedule("season.csv", league)
    for name, item in {"season.json": season, "result.json": result_of(season)}.items():
        ttp.save(item, name)
        assert ttp.load_schedule(name, league) == season


def test_two_seasons_of_one_year_share_no_event(cli):
    for name in ("spring", "autumn"):
        cli("check", "clubs.csv", "season.csv", "--rules", f"{name}.yaml", "--out", f"{name}.ics")
    assert len(uids("spring.ics") | uids("autumn.ics")) == 60


def test_a_named_season_keeps_its_events_when_its_dates_move(cli):
    for name in ("spring", "autumn"):
        rules = Path(f"{name}.yaml")
        rules.write_text(f"season: Cup 2027\n{rules.read_text()}")
        cli("check", "clubs.csv", "season.csv", "--rules", rules, "--out", f"{name}.ics")
    assert uids("spring.ics") == uids("autumn.ics")


@pytest.mark.parametrize("name", [2027, "2027", "Spring <2027>"])
def test_the_seasons_name_is_stored_and_hinders_no_method(nl4, name):
    named = nl4.with_rules(season=name)
    ttp.save(named, "named.xml")
    assert ttp.load("named.xml").rules == named.rules != nl4.rules
    assert ttp.solve(nl4, "exact", checkpoint="nl4.npz").distance == 8276
    assert ttp.solve(named, "exact", checkpoint="nl4.npz").distance == 8276


@pytest.mark.parametrize("name", [True, 2027.5, ["Spring"], "two\nlines"])
def test_a_season_needs_a_name(name):
    with pytest.raises(ttp.InputError, match="season must be"):
        ttp.Rules(season=name)


def test_the_league_notebook_loads_the_season_that_it_published():
    source = (shipped("notebooks") / "real_league.ipynb").read_text("utf-8")

    def run_for(seconds):
        Path("copy.ipynb").write_text(
            source.replace("seconds = 5", f"seconds = {seconds}"), "utf-8"
        )
        papermill.execute_notebook("copy.ipynb", None, progress_bar=False)

    run_for(0.5)
    published = files("example-league/*")
    run_for(1)
    assert "example-league/season.xlsx" in published
    assert files("example-league/*") == published
