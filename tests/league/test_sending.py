"""What an organiser sends to the clubs."""

from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest
import vobject

import ttpbench as ttp
from tests.league.brute import league_with, schedule_of, seasons

TEAMS = ["=1+1", "<b>A&B</b>", "St. Pauli; a,b\\c", "../Games", "ST PAULI/ A B C"]
DAYS = [date(2027, 3, 6) + timedelta(weeks=week) for week in range(12)]


def season_of(seed, teams=TEAMS):
    rules = {"rounds": 12, "dates": DAYS, "home_after": [5], "home_on_bye": seed % 2 == 1}
    league = ttp.Instance(
        league_with(5, set(), 0).distances, teams=teams, rules=rules, name="<i>Cup"
    )
    when = next(seasons(league.with_rules(rounds=10, dates=None), np.random.default_rng(seed)))
    return schedule_of(league, {game: round_ + 1 for game, round_ in when.items()}).of(league)


@pytest.mark.parametrize("kind", ["xml", "csv", "xlsx", "json", "txt"])
def test_a_season_with_byes_and_empty_rounds_reads_back(tmp_path, kind):
    season = season_of(0, None if kind == "txt" else TEAMS)
    ttp.save(season, path := tmp_path / f"season.{kind}")
    assert ttp.load_schedule(path, season.instance) == season


def test_a_list_may_have_only_dates_and_games_against_a_bye(tmp_path):
    season = season_of(0, list("ABCDE"))
    lines = [f"{DAYS[r]},{'ABCDE'[h]},{'ABCDE'[a]}" for r, h, a in season.games()]
    (path := tmp_path / "list.csv").write_text(
        "\n".join(["Date,Home,Away", f"{DAYS[0]},A,BYE", *lines])
    )
    with pytest.warns(ttp.InputWarning, match="follow the dates"):
        assert ttp.load_schedule(path, season.instance) == season


def test_a_date_that_was_changed_in_the_list_is_not_dropped_in_silence(tmp_path):
    ttp.save(season := season_of(0), path := tmp_path / "season.csv")
    path.write_text(path.read_text().replace("2027-03-13", "2027-03-14", 1))
    with pytest.warns(ttp.InputWarning, match="round 2 on 2027-03-13"):
        assert ttp.load_schedule(path, season.instance) == season


@pytest.mark.parametrize("seed", [0, 1])
def test_a_workbook_has_a_sheet_a_club_whose_travel_adds_up(tmp_path, seed):
    ttp.save(season := season_of(seed), path := tmp_path / "season.xlsx")
    games, travel, *clubs = (book := openpyxl.load_workbook(path)).worksheets
    verdict = ttp.check(season.instance, season)
    assert list(travel.values)[1:] == [
        *zip(TEAMS, verdict.team_distances, strict=True),
        ("All clubs", verdict.distance),
    ]
    assert games.max_row == 21 and games["D2"].value == datetime(2027, 3, 13)
    for club, total in zip(clubs, verdict.team_distances, strict=True):
        rows = list(club.values)[1:]
        assert sum(row[-1] or 0 for row in rows) == total
        assert [row[2] for row in rows if row[3] == "bye"] == [None] * 4
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def events_in(path):
    events = vobject.readOne(path.read_text("utf-8")).vevent_list
    return {event.uid.value: (event.summary.value, event.dtstart.value) for event in events}


def test_an_event_keeps_its_identity_when_its_game_moves(tmp_path):
    ttp.save(season := season_of(0), tmp_path / "first.ics")
    ttp.save(season_of(2), tmp_path / "second.ics")
    first, second = (events_in(tmp_path / name) for name in ("first.ics", "second.ics"))
    assert set(first.values()) == {
        (f"{TEAMS[h]} v {TEAMS[a]}", DAYS[r]) for r, h, a in season.games()
    }
    assert first != second and all(first[uid][0] == second[uid][0] for uid in first)
    clubs = [events_in(path) for path in tmp_path.glob("first-*.ics")]
    assert [len(events) for events in clubs] == [8] * 5
    assert all(events.items() <= first.items() for events in clubs)


def test_a_calendar_without_dates_is_refused_before_the_run(cli, tmp_path):
    code, _, said = cli("solve", "NL16", "--out", tmp_path / "season.ics")
    assert code == 2 and "needs the rule `dates`" in said


def test_the_page_has_the_grid_and_the_map_and_names_stay_text(tmp_path):
    ttp.save(season_of(0), path := tmp_path / "season.html")
    page = path.read_text("utf-8")
    assert "<b>A" not in page and "<i>Cup" not in page and "&lt;b&gt;A&amp;B&lt;/b&gt; v " in page
    assert page.count(">bye</td>") == 20 and "data:image/png" in page and "Sat 13 Mar 2027" in page


def test_check_converts_a_season_but_never_over_its_source(cli, tmp_path, nl4):
    ttp.save(season := ttp.construct(nl4), source := tmp_path / "season.csv")
    assert cli("check", "NL4", source, "--out", tmp_path / "season.xlsx")[0] == 0
    assert ttp.load_schedule(tmp_path / "season.xlsx", nl4) == season
    assert "would overwrite the schedule" in cli("check", "NL4", source, "--out", source)[2]


def test_the_pictures_show_no_bye_as_a_game():
    season = season_of(0, list("ABCDE"))
    assert sum(bool(text.get_text()) for text in ttp.plots.schedule(season).texts) == 40
    trips = [text.get_text() for text in ttp.plots.trips(season, "A").get_legend().get_texts()]
    assert sorted(", ".join(trip.split(": ")[1] for trip in trips).split(", ")) == list("BCDE")
