"""The one rule for lists of games and places: the files in field-2 and field-3, and their like."""

import datetime as dt
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ttpbench as ttp
from tests.formats.test_field import (
    CLUBS,
    FRAME,
    GAMES,
    KM,
    LEAGUE,
    OSRM,
    PLACES,
    SEASON,
    TRIPS,
    day,
    heard,
    league,
    listing,
    opponents,
    season,
)
from tests.formats.test_misreadings import table, workbook
from ttpbench.formats.loading import read_league, season_in, with_rules_in
from ttpbench.formats.tables.columns import parse_columns
from ttpbench.study.records import RECORD_FORMAT

HERE = Path(__file__).parent
CASES = {
    f"{folder}/{name}": right
    for folder in ("field-2", "field-3")
    for name, right in json.loads((HERE / folder / "expected.json").read_bytes()).items()
}
REFUSED = {"dash-column-a.csv", "unsaved-formula-a.xlsx", "valhalla-matrix-a.json"}
REFUSED |= {"route-matrix-a.json"}


@pytest.mark.parametrize("case", CASES)
def test_each_file_is_read_or_refused_as_expected(case):
    path = HERE / case
    right = CASES[case]
    teams = "league" in right and ttp.load(path.parent / right["league"])
    if "season" in right:
        teams = with_rules_in(path, teams)
        path = path.parent / right["season"]
    read = (ttp.load_schedule, path, teams) if teams else (ttp.load, path)
    if path.name in REFUSED:
        with pytest.raises(ttp.InputError) as refusal:
            heard(*read)
        assert all(word in str(refusal.value) for word in right["refusal_names"])
        return
    found, said = heard(*read)
    assert any(all(word in said for word in words) for words in right.get("warning_names", [[]]))
    if teams:
        verdict = ttp.check(teams, found)
        assert (verdict.distance, verdict.valid) == (right["distance"], "breaks" not in right)
    else:
        assert found.distances.tolist() == right["distances"]
        assert list(found.teams) == right.get("teams", list(found.teams))


def rows(header, row, games=GAMES):
    """A list whose rows are a function of each game's place, round, host and guest."""
    lines = (",".join(map(str, row(k, *game))) for k, game in enumerate(games))
    return "\n".join([header, *lines])


def either_way(k, host, guest):
    return (guest, host) if k % 4 == 1 else (host, guest)


def third(k, *playing):
    return [club for club in CLUBS if club not in playing][k % 4]


def calendar(summary):
    event = f"BEGIN:VEVENT\nSUMMARY:{summary}\nDTSTART:{{day:%Y%m%d}}T150000Z\nEND:VEVENT"
    return listing("BEGIN:VCALENDAR", event, GAMES[::-1]) + "\nEND:VCALENDAR"


DATED = listing("Wk,Date,Home,Away,Note", "{r},{day},{h},{a},")
FIRST = f"1,{day(1)},{GAMES[0][1]},{GAMES[0][2]},"
FIRST_GAME = f"line 2: {GAMES[0][1]} v {GAMES[0][2]}"
SEASONS = {
    "a side and a dash": (
        rows(
            "Opponent,,Club,H/A,Week",
            lambda k, r, h, a: (h, "-", a, "A", r) if k % 3 else (a, "-", h, "H", r),
        ),
        "",
    ),
    "a flag": (listing("gw,club,against,is_home", "{r},{h},{a},1\n{r},{a},{h},0"), ""),
    "a flag and dates": (listing("Date,Team,Opp,Home?", "{day},{h},{a},Y\n{day},{a},{h},N"), ""),
    "a host": (rows("Hosts,A,B,Rd", lambda k, r, h, a: (h, *either_way(k, h, a), r)), ""),
    "an umpire": (rows("Umpire,Opp,Host,Rd", lambda k, r, h, a: (third(k, h, a), a, h, r)), ""),
    "a loser": (
        rows("Loser,Team 1,Team 2,Rd", lambda k, r, h, a: (either_way(k, h, a)[0], h, a, r)),
        "'Team 1' was taken as the host",
    ),
    "a ground": (listing("Local,Visitante,Casa,Jornada", "Campo {r},{a},{h},{r}"), ""),
    "a calendar": (calendar("{a} @ {h}"), "follow the dates"),
    "a pairing first": (listing("Jogo;Campo;Rodada", "{h} X {a};Norte;{r}"), ""),
    "no-break spaces": (listing("Game,Rd", "{h}\N{NO-BREAK SPACE}v {a},{r}"), ""),
    "a pairing with headings": (listing("Away - Home;Round", "{a} - {h};{r}"), ""),
    "rounds under a date's heading": (listing("Home,Data,Away", "{h},{r},{a}"), "column 'Data'"),
    "rounds in words": (listing("Heim,Gast,Runde", "{h},{a},{r}e journée"), ""),
    "dates under any heading": (listing("Kdy,Home,Away", "{day:%d.%m.%Y},{h},{a}"), "the dates"),
    "halves as rounds": (
        rows("Round,When,Home,Away", lambda k, r, h, a: ("AB"[r > 5], day(r), h, a)),
        "follow the dates",
    ),
    "stages": (rows("Round,Matchday,Home,Away", lambda k, r, h, a: (1 + (r > 5), r, h, a)), ""),
    "a restart": (rows("Rd,Home,Away", lambda k, r, h, a: ((r - 1) % 5, h, a)), "counted twice"),
    "halves in any order": (
        rows(
            "Half,Rd,Home,Away",
            lambda k, r, h, a: (1 + (r > 5), (r - 1) % 5 + 1, h, a),
            sorted(GAMES, key=lambda game: (game[1], -game[0])),
        ),
        "counted twice",
    ),
    "a late game": (DATED.replace(str(day(1)), str(day(12)), 1), FIRST_GAME),
    "a postponed game": (DATED.replace(FIRST, FIRST + "P-P"), f"{FIRST_GAME} is marked 'P-P'"),
    "a replay": (DATED.replace(FIRST, f"{FIRST}Abandoned\n{FIRST}"), "its other row counts"),
    "neutral": (DATED.replace(FIRST, FIRST + "Neutral site"), f"{FIRST_GAME} is on neutral"),
    "a neutral flag": (DATED.replace("Note", "Neutral").replace(FIRST, FIRST + "yes"), FIRST_GAME),
    "placeholders": (DATED + "\nFinal,,1st,2nd,", "from line 32: '1st'"),
    "a title": (listing("League fixtures", "{r}: {h} - {a}"), ""),
    "numbered rounds": (opponents("{} (H)", "{} (A)").to_csv(header=list(range(1, 11))), ""),
    "only home games": (opponents("{}", "").to_csv(), "taken to host"),
}


@pytest.mark.parametrize("kind", SEASONS)
def test_other_lists_of_games(kind):
    read, said = season(SEASONS[kind][0])
    assert read == SEASON and SEASONS[kind][1] in said


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (listing("Kolo,Hosté,,Domácí", "{r},{a},-,{h}"), "home=Domácí,away=hosté"),
        (listing("", "{r},{a},{h}"), "home=3, away=2"),
        (listing("Round,Team,,Opponent", "{r},{h},v,{a}"), "home=Team"),
        (
            listing("Kolo,Tým,Soupeř,Doma", "{r},{h},{a},1\n{r},{a},{h},0"),
            "team=2,opponent=3,at_home=4",
        ),
        (rows("Round,Week,Home,Away", lambda k, r, h, a: (11 - r, r, h, a)), "round=Week"),
        (json.dumps([{"kolo": r, "x": a, "y": h} for r, h, a in GAMES]), "home=y,away=x"),
    ],
    ids=range(6),
)
@pytest.mark.filterwarnings("ignore:the rounds were taken")
def test_what_is_unclear_is_refused_until_its_columns_are_named(text, columns):
    with pytest.raises(ttp.InputError, match=r"The columns are 1 '.*--columns \w+=N"):
        season(text)
    assert season_in(text.encode(), LEAGUE, columns=parse_columns(columns))[0] == SEASON


def test_no_game_and_no_name_is_lost_in_silence():
    with pytest.raises(ttp.InputError, match=r"line 2, column 1: '.* / .*' is not a team"):
        season(listing("Game,Rd", "{h} v {a},{r}").replace(" v ", " / ", 1))
    with pytest.raises(ttp.InputError, match="name"):
        league(json.dumps({"features": [FEATURES[0] | {"properties": {}}, *FEATURES[1:]]}))
    with pytest.raises(ttp.InputError, match="'Real Sur' is given twice"):
        league(LISTS_OF_PLACES["keyed"].replace("Oster", "Real Sur"))


def test_numbered_trips_are_no_places():
    assert league((TRIPS.assign(**{"Road km": TRIPS["Road km"] // 2})).to_csv())[0].n == 6


def test_a_table_with_away_games_is_read_whole():
    table = opponents("{}", "@{}")
    assert season(table.to_csv()) == (SEASON, "")
    with pytest.raises(ttp.InputError, match="'Ostr' is not a team"):
        season(table.replace("@Oster", "@Ostr").to_csv())


def test_a_broken_season_is_read_by_its_own_rounds():
    read = season(DATED.replace(FIRST, "2" + FIRST[1:]))[0]
    assert not ttp.check(LEAGUE, read).valid


def test_one_flag_names_the_columns_of_a_league_and_of_its_season(cli, tmp_path):
    places = tmp_path / "places.csv"
    places.write_text(PLACES.set_axis(["Lag", "B", "L"], axis=1).to_csv(index=False), "utf-8")
    games = tmp_path / "games.csv"
    games.write_text(listing("Round,Ute,Inne", "{r},{a},{h}"), "utf-8")
    assert "--columns name=N,latitude=N,longitude=N" in cli("check", places, games)[2]
    roles = "latitude=B,longitude=3,home=Inne,away=Ute"
    assert cli("check", places, games, "--columns", roles)[0] == 0
    for wrong, message in [("hom=1", "roles"), ("1,2", "named once"), ("latitude=Q", "'Q'")]:
        assert message in cli("check", places, games, "--columns", wrong)[2]


def sexagesimal(pattern, letters):
    def spelt(angle):
        minutes, seconds = divmod(round(abs(angle) * 3600), 60)
        degrees, minutes = divmod(minutes, 60)
        parts = {"d": degrees, "m": minutes, "s": seconds, "ms": minutes + seconds / 60}
        return pattern.format(**parts, letter=letters[angle < 0], sign="-" * (angle < 0))

    return spelt


def in_minutes(pattern):
    north = PLACES.Lat.map(sexagesimal(pattern, "NS"))
    return PLACES.assign(Lat=north, Lon=PLACES.Lon.map(sexagesimal(pattern, "EW")))


POINTS = PLACES.to_numpy().tolist()
SECONDS = in_minutes("{d}°{m}'{s}\"{letter}")
MARK = "<Placemark><name>{0}</name><Point><coordinates>\n{2},{1} </coordinates></Point></Placemark>"
KML = f"<kml><Folder>{''.join(MARK.format(*point) for point in POINTS)}</Folder></kml>"
FEATURES = [
    {"properties": {"id": 1, "club": club}, "geometry": {"coordinates": [x, y, 12]}}
    for club, y, x in POINTS
]
LISTS_OF_PLACES = {
    "seconds": SECONDS.to_csv(index=False),
    "minutes": in_minutes("{letter} {d}° {ms}′").to_csv(index=False),
    "colons": in_minutes("{sign}{d}:{m}:{s}").to_csv(index=False),
    "one cell": PLACES[["Team"]].assign(At=SECONDS.Lat + " " + SECONDS.Lon).to_csv(index=False),
    "numbered": PLACES.rename(columns={"Team": "Name"}).to_csv(index_label="Club"),
    "exponents": PLACES.to_csv(index=False, float_format="%E"),
    "keyed": PLACES.set_index("Team").to_json(orient="index"),
    "GeoJSON": json.dumps({"features": FEATURES}),
    "KML": f'<?xml version="1.0" encoding="ISO-8859-1"?>{KML}'.encode("latin-1"),
}


@pytest.mark.parametrize("kind", LISTS_OF_PLACES)
def test_other_lists_of_places(kind):
    read = league(LISTS_OF_PLACES[kind])[0]
    assert list(read.teams) == CLUBS and np.allclose(read.coordinates, PLACES[["Lat", "Lon"]])


def test_other_map_services():
    only_sources = {"code": "Ok", "sources": OSRM["sources"], "durations": KM.tolist()}
    assert (league(json.dumps(only_sources))[0].distances == KM).all()
    for answer in ({"resourceSets": [{"results": []}]}, [{"a": 1, "routeSummary": {}}] * 9):
        with pytest.raises(ttp.InputError, match="CSV with the columns from, to and distance"):
            league(json.dumps(answer))


STRICT = "http://purl.oclc.org/ooxml/spreadsheetml/main"
USUAL = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
TIMES = [[dt.timedelta(minutes=3 * minutes) for minutes in row] for row in KM.tolist()]


@pytest.mark.parametrize(
    ("cells", "change"),
    [
        ((3 * KM).tolist(), (USUAL, STRICT)),
        ((3 * KM).tolist(), ("</fills>", "<fill/></fills>")),
        (TIMES, ("[hh]:mm:ss", "h:mm")),
        (TIMES, ("[hh]:mm:ss", "[h]:mm")),
    ],
    ids=["strict", "an empty fill", "clock times", "durations"],
)
def test_other_workbooks(cells, change):
    assert (league(workbook(table(cells, CLUBS), [change]))[0].distances == 3 * KM).all()


def test_an_error_in_a_cell_is_no_blank():
    cells = FRAME.astype(object).where(np.tri(6, dtype=bool), "#REF!").to_numpy().tolist()
    with pytest.raises(ttp.InputError, match="'#REF!' is not a number"):
        league(workbook(table(cells, CLUBS)))


def test_what_would_fill_the_memory_is_refused(cli):
    far = workbook(table(KM.tolist(), CLUBS), [('r="G7"', 'r="XFD1048576"')])
    for content in (far, (HERE / "faults/empty-cells.xlsx").read_bytes()):
        with pytest.raises(ttp.InputError, match="too large"):
            league(content)
    code, _, said = cli("info", "NL4", "--rules", HERE / "faults/rules-huge-streak.yaml")
    assert code == 2 and said.endswith(": the number 10000000000000000000... is too large\n")


def test_a_rule_finds_its_team_whatever_the_spaces():
    rules = LEAGUE.with_rules(no_away={"home\N{NO-BREAK SPACE} farm": [2]}).rules
    assert rules.no_away == {"Home Farm": [2]}


@pytest.mark.parametrize("extension", [".ics", ".html"])
@pytest.mark.parametrize("n", [3, 6])
def test_what_is_sent_reads_back(tmp_path, extension, n):
    teams = ttp.Instance(KM[:n, :n], teams=["A v B", "<C>, D", *CLUBS][:n])
    teams = teams.with_rules(dates=list(map(day, range(teams.rounds))))
    ttp.save(sent := ttp.construct(teams), tmp_path / f"season{extension}", teams)
    assert ttp.load_schedule(tmp_path / f"season{extension}", teams) == sent


def test_check_takes_a_run_record(cli, tmp_path):
    record = HERE.parent / "released/61e0872/study/runs/auto.jsonl"
    assert cli("check", "NL12", record) == (0, "NL12: valid, distance 123,467\n", "")
    latest = json.loads(record.read_bytes()) | {"format_version": RECORD_FORMAT}
    assert season_in(json.dumps(latest).encode(), ttp.load("NL12"))[1] == 123467
    (tmp_path / "two.jsonl").write_bytes(2 * record.read_bytes())
    assert "2 run records" in cli("check", "NL12", tmp_path / "two.jsonl")[2]


def test_a_csv_is_safe_and_legible_in_excel(tmp_path):
    teams = ttp.Instance(KM, teams=["A;=2+2", 'B; "@x', *CLUBS[:4]])
    ttp.save(SEASON, path := tmp_path / "season.csv", teams)
    assert path.read_bytes().startswith(b"\xef\xbb\xbfround")
    assert not re.search(r'[,;][ "]*[=@]', path.read_text("utf-8"))
    assert "A;'=2+2" in set(pd.read_csv(path).home) and ttp.load_schedule(path, teams) == SEASON


@pytest.mark.parametrize("encoding", ["ISO-8859-2", "UTF-16"])
def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path, encoding):
    teams = ttp.Instance(KM, teams=["Šiška", "Łódź", *"abcd"])
    ttp.save(teams, path := tmp_path / "league.xml")
    declared = path.read_text("utf-8").replace("UTF-8", encoding)
    assert read_league(declared.encode(encoding), path) == teams


@pytest.mark.parametrize("rule", ["phased", "mirrored"])
def test_halves_that_robinx_counts_otherwise_are_refused(tmp_path, rule):
    path = tmp_path / "league.xml"
    message = "RobinX takes the first half to be 5 rounds, and ttpbench takes 6"
    with pytest.raises(ttp.InputError, match=message):
        ttp.save(LEAGUE.with_rules(rounds=12, **{rule: True}), path)
    ttp.save(LEAGUE.with_rules(rounds=12), path)
    mode = f"<gameMode>{rule[0].upper()}</gameMode></Format>"
    stored = path.read_text("utf-8").replace("</Format>", mode)
    assert getattr(league(stored)[0].rules, rule)  # as a release wrote it
    with pytest.raises(ttp.InputError, match=message):
        league(re.sub("<!--.*-->", "", stored))
