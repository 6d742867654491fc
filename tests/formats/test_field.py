"""Files as league organisers keep them. Those in field/ are made up, after public sources."""

import datetime as dt
import io
import json
import re
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from ttpbench.formats.loading import read_league, season_in

FIELD = Path(__file__).parent / "field"
EXPECTED = json.loads((FIELD / "expected.json").read_bytes())
WARNINGS = {
    "dates-only-a.csv": "'09/08/31' was read as 09 August 2031",
    "ignored-constraint-a.json": "ignored: 'unavailable'",
    "pandas-json-a.json": "each outer key was taken as the origin",
    "team1-team2-a.csv": "'Team 1' was taken as the host",
    "travel-times-a.csv": "'02:00:00' is 120",
}

CLUBS = ["Ås IL", "Home Farm", "1860 Vest", "Real Sur", "St. Kilda", "Oster"]
KM = np.random.default_rng(5).integers(300, 1500, (6, 6)) * (1 - np.eye(6, dtype=int))
LEAGUE = ttp.Instance(KM, teams=CLUBS)
SEASON = ttp.construct(LEAGUE)
GAMES = [(r + 1, CLUBS[home], CLUBS[away]) for r, home, away in SEASON.games()]
PLACES = pd.DataFrame(
    {
        "Team": CLUBS,
        "Lat": [-3.5, 1.25, -0.5, 4.75, 2.5, -6.125],
        "Lon": [-2.5, 3.5, 1.5, -4.5, 0.5, 2.25],
    }
)
FRAME = pd.DataFrame(KM, CLUBS, CLUBS)


def heard(read, *arguments):
    with warnings.catch_warnings(record=True, action="always") as said:
        return read(*arguments), " | ".join(str(note.message) for note in said)


def league(content, *teams):
    content = content.encode() if isinstance(content, str) else content
    return heard(read_league, content, Path("file"), teams)


def season(text):
    return heard(lambda: season_in(text.encode(), LEAGUE)[0])


def day(round_):
    return dt.date(2031, 11, 2) + dt.timedelta(weeks=round_)


def listing(header, line, games=GAMES):
    return "\n".join([header, *(line.format(r=r, h=h, a=a, day=day(r)) for r, h, a in games)])


def blocks(title, line):
    return "\n".join(
        listing(title.format(r=r), line, [game for game in GAMES if game[0] == r])
        for r in range(1, 11)
    )


def opponents(home, away):
    table = pd.DataFrame(SEASON.opponents, CLUBS, [f"Wk{r}" for r in range(1, 11)])
    return table.map(lambda entry: (home if entry > 0 else away).format(CLUBS[abs(entry) - 1]))


def workbook(rows, hidden=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(row))
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.save(content)
    return content.getvalue()


def matrix_rows(cell=int):
    return [
        ["", *CLUBS],
        *([club, *map(cell, row)] for club, row in zip(CLUBS, KM.tolist(), strict=True)),
    ]


@pytest.mark.parametrize("name", sorted(EXPECTED.keys() - {"dot-thousands-a.tsv"}))
def test_each_file_reads_as_expected(name):
    right = EXPECTED[name]
    if "league" in right:
        teams = ttp.load(FIELD / right["league"])
        schedule, said = heard(ttp.load_schedule, FIELD / name, teams)
        verdict = ttp.check(teams, schedule)
        assert verdict.valid and verdict.distance == right["distance"]
        assert name in WARNINGS or not said
    else:
        read, said = heard(ttp.load, FIELD / name)
        distances = read.distances.T if name.startswith("pandas") else read.distances
        assert distances.tolist() == right["distances"]
        assert list(read.teams) == right.get("teams", list(read.teams))
    assert WARNINGS.get(name, "") in said


SEASONS = {
    "German": listing("Spieltag;Gast;Heim", "{r}. Spieltag;{a};{h}"),
    "road": listing("Road\tHost\tGameweek", "{a}\t{h}\tGW{r}"),
    "letters": listing("event,team_a,team_a_score,team_h", "{r},{a},1,{h}"),
    "one side named": listing("Round,Opponent,Hosts", "{r},{a},{h}"),
    "a winner too": listing("Winner,Wk,Away,Home,Home goals", "{h},{r},{a},{h},2"),
    "numbered sides": listing("Team1|Team2|Matchday", "{h}|{a}|Matchday {r}"),
    "at": listing("Week,Winner,,Loser", "{r},{a},@,{h}"),
    "one cell": listing("Round,Game,Time", "{r},{h} vs {a},15:00"),
    "wide": listing("Home,Round," + "odds," * 150 + "Away", "{h},{r}," + "1.5," * 150 + "{a}"),
    "American dates": listing("Date,Visitor,Home", "{day:%m/%d/%Y} 7:30 PM,{a},{h}", GAMES[::-1]),
    "spoken dates": listing("Home;Away;Date", "{h};{a};{day:%A %d %B %Y}"),
    "titles": blocks("Matchday {r} (Saturday)", "{h} v {a}"),
    "titles in a table": "Home,Score,Away\n" + blocks("Round {r},,", "{h},1-0,{a}"),
    "for both teams": listing("Wk,Team,Opponent,Venue", "{r},{h},{a},H\n{r},{a},{h},A"),
    "grid": opponents("vs {}", "at {}").to_csv(),
    "grid, turned": opponents("{} (h)", "{} (a)").T.to_markdown(),
    "grid in spaces": opponents("{} (H)", "{} (A)")
    .to_csv(sep=" ", quotechar="\t")
    .replace("\t", ""),
    "nested": json.dumps(
        {
            "name": "Cup 2031",
            "rounds": [
                {
                    "name": f"Matchday {r}",
                    "matches": [
                        {"awayTeam": {"id": 7, "name": a}, "homeTeam": {"name": h}, "ft": [1, 0]}
                        for round_, h, a in GAMES
                        if round_ == r
                    ],
                }
                for r in range(1, 11)
            ],
        }
    ),
    "flat": json.dumps({"matches": [{"round": r, "team1": h, "team2": a} for r, h, a in GAMES]}),
}


@pytest.mark.parametrize("kind", SEASONS)
def test_other_fixture_lists(kind):
    assert season(SEASONS[kind])[0] == SEASON


TRIPS = FRAME.stack().rename_axis(["Origin", "Destination"]).rename("Road km").reset_index()
OSRM = {"code": "Ok"} | {
    key: [{"location": [k, k]} for k in range(6)] for key in ("sources", "destinations")
}
GOOGLE = {"origin_addresses": CLUBS, "destination_addresses": CLUBS, "status": "OK"}
LEAGUES = {
    "miles": (FRAME.map("{}mi".format).to_markdown(), ""),
    "hours": (FRAME.map(lambda m: f"{m // 60} h {m % 60} min").to_csv(), "in minutes"),
    "spreadsheet times": (workbook(matrix_rows(lambda m: dt.timedelta(minutes=m))), "in minutes"),
    "trips": (TRIPS.assign(Minutes=5).iloc[:, [3, 1, 2, 0]].to_csv(index=False), ""),
    "names last": (FRAME.assign(Club=CLUBS).to_csv(index=False), ""),
    "further column": (FRAME.assign(Seats=900, Town="x").to_csv(), "'Seats', 'Town'"),
    "totals": (FRAME.assign(Total=1).T.assign(Total=2).T.to_csv(), "holds totals"),
    "Google": (
        json.dumps(
            GOOGLE
            | {
                "rows": [
                    {"elements": [{"distance": {"value": m}} for m in row]} for row in KM.tolist()
                ]
            }
        ),
        "in metres",
    ),
    "OSRM": (json.dumps(OSRM | {"durations": KM.tolist()}), "in seconds"),
    "unknown key": (json.dumps({"distances": KM.tolist(), "maxStreak": 2}), "mean max_streak?"),
    "pandas": (FRAME.to_json(orient="index"), "taken as the origin"),
    "ATSP": (
        "TYPE: ATSP\nDIMENSION: 6\nEDGE_WEIGHT_SECTION\n"
        + " ".join(map(str, (KM + np.diag([10**8] * 5 + [0])).ravel())),
        "",
    ),
}


@pytest.mark.parametrize("kind", LEAGUES)
def test_other_distance_tables(kind):
    read, said = league(LEAGUES[kind][0])
    order = [read.teams.index(club) for club in CLUBS] if "T1" not in read.teams else range(6)
    assert (read.distances[np.ix_(order, order)] == KM).all() and LEAGUES[kind][1] in said


def with_hemispheres(north, south, east, west):
    return PLACES.assign(
        Lat=PLACES.Lat.abs(),
        Lon=PLACES.Lon.abs(),
        lon_dir=np.where(PLACES.Lon > 0, east, west),
        lat_dir=np.where(PLACES.Lat > 0, north, south),
    )


@pytest.mark.parametrize(
    "table",
    [
        with_hemispheres("North", "South", "East", "West"),
        PLACES.assign(Conference=["East", "West"] * 3),
        PLACES.rename(columns={"Team": "Club name"}).assign(Town=list("uvwxyz")),
        PLACES[["Team"]].assign(WKT=[f"POINT({x} {y})" for _, y, x in PLACES.to_numpy()]),
        PLACES[["Team"]].assign(**{"Lat/Lon": [f"({y}; {x})" for _, y, x in PLACES.to_numpy()]}),
        pd.concat([pd.DataFrame([["", "deg", "deg"]], columns=PLACES.columns), PLACES]),
    ],
)
def test_other_lists_of_places(table):
    assert league(table.to_csv(index=False))[0] == league(PLACES.to_csv(index=False))[0]


def test_a_few_teams_of_many(cli, tmp_path):
    others = pd.DataFrame({"Team": [f"Club {k}" for k in range(145)], "Lat": 50.5, "Lon": None})
    pd.concat([others, PLACES]).to_csv(path := tmp_path / "grounds.csv", index=False)
    printed = cli("info", path, "--teams", ", ".join(CLUBS).lower(), "--json")[1]
    assert league(printed)[0] == league(PLACES.to_csv(index=False))[0]
    four = ttp.Instance(FRAME.iloc[[5, 0, 2, 3], [5, 0, 2, 3]])
    stored = json.dumps(
        {"teams": CLUBS[:4] + CLUBS[5:], "distances": np.delete(np.delete(KM, 4, 0), 4, 1).tolist()}
    )
    for content in (FRAME.to_csv(), TRIPS.to_csv(index=False), stored):
        assert league(content, *four.teams)[0] == four
    assert ttp.load("NL8", ["ATL", "NYM", "PHI", "MON"]) == ttp.load("NL4")
    with pytest.raises(ttp.InputError, match=r"no team 'Ostr'\. Did you mean Oster"):
        ttp.load(path, [*CLUBS[:5], "Ostr"])


@pytest.mark.parametrize("rows", [[PLACES.columns, *PLACES.to_numpy()], matrix_rows()])
def test_hidden_rows_are_not_teams(rows):
    read, said = league(workbook(rows, hidden=[2, 5]))
    assert list(read.teams) == [CLUBS[k] for k in (1, 2, 4, 5)] and "2 hidden rows" in said


def test_odd_places():
    lost = PLACES.assign(Lat=[0, 51, 52, 53, 52.5, 51.5], Lon=[0, 1, 2, 1, 3, 2])
    assert "Ås IL is 5,672 km from the nearest" in league(lost.to_csv(index=False))[1]
    town = league(PLACES.assign(Lat=PLACES.Lat / 500, Lon=PLACES.Lon / 500).to_csv(index=False))[0]
    assert town.decimals == 3 and len(np.unique(town.ticks)) == 16


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (league, FRAME.map("{} km".format).to_csv().replace(" km", " mi", 2), "is in km, but"),
        (league, FRAME.map("{} leagues".format).to_csv(), "line 2, column 2: '0 leagues'"),
        (league, (FIELD / "dot-thousands-a.tsv").read_text(), "'2.380' could be 2380 or 2.380"),
        (league, FRAME.iloc[:4].to_csv(), "the column 'St. Kilda' has no row"),
        (league, TRIPS.iloc[2:].drop(6).to_csv(index=False), "is missing"),
        (league, TRIPS.assign(Miles=1).to_csv(index=False), "line 1, column 3: head one column"),
        (league, with_hemispheres(*"NSOW").to_csv(index=False), "'O' is not E or W"),
        (
            league,
            json.dumps(GOOGLE | {"rows": [{"elements": [{"status": "NOT_FOUND"}] * 6}] * 6}),
            "NOT_FOUND",
        ),
        (season, listing("Home,Away,Date", "{h},{a},{day:%d %b}"), "'09 Nov' is not a date with"),
        (
            season,
            SEASONS["spoken dates"].replace("09 November", "09 December", 1),
            "fall into rounds",
        ),
        (season, SEASONS["road"].replace("Oster", "Ostre", 1), "'Ostre' is not a team"),
        (season, listing("Home,Away", "{h},{a}"), "headed 'round' or 'date'"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 45 else "",
)
def test_a_refusal_names_its_cause(read, content, message):
    with pytest.raises(ttp.InputError, match=re.escape(message)):
        read(content)


def rearranged(data, columns, noise):
    """Each column under one of its headings, among others, in any order."""
    further = data.draw(st.sets(st.sampled_from(sorted(noise)), max_size=4))
    named = {data.draw(st.sampled_from(titles)): cells for titles, cells in columns}
    table = pd.DataFrame(named | {title: noise[title] for title in sorted(further)})
    shuffled = table[data.draw(st.permutations(list(table.columns)))]
    return shuffled.to_csv(index=False, sep=data.draw(st.sampled_from(",;\t")))


@settings(max_examples=100)
@given(st.data())
def test_no_list_of_games_is_misread_in_silence(data):
    rounds, hosts, guests = zip(*GAMES, strict=True)
    columns = [
        (["Round", "Wk", "match_day", "GameWeek", "Omgång"], rounds),
        (["Home", "HomeTeam", "team_h", "Heim", "Team 1", "Kotijoukkue"], hosts),
        (["Away", "Visitor/Neutral", "team_a", "Gast", "Team 2", "Vierasjoukkue"], guests),
    ]
    goals = [k % 7 + 1 for k in range(30)]
    noise = {"Home goals": goals, "Away xG": 1.5, "Day": "Sat", "No": range(30), "Winner": guests}
    noise |= {"Date": list(map(day, rounds)), "Div": "A", "H": goals, "Attendance": 1200}
    try:
        read, said = season(rearranged(data, columns, noise))
    except ttp.InputError:
        return
    assert read == SEASON or "was taken as the host" in said or "were taken from the column" in said


@settings(max_examples=60)
@given(st.data())
def test_no_list_of_places_is_misread_in_silence(data):
    table = with_hemispheres(*"NSEW")
    columns = [
        (["Team", "Club Name", "name", "Lag"], CLUBS),
        (["Lat", "latitude (deg)", "venueLat"], table.Lat),
        (["Lng", "Longitude", "stadium_long"], table.Lon),
        (["N/S", "LatRef", "Hemisphere", "q"], table.lat_dir),
        (["EW", "lon dir", "z"], table.lon_dir),
    ]
    noise = {"City": list("uvwxyz"), "Team ID": range(6), "Founded": 1900, "Ground": list("abcdef")}
    try:
        read, said = league(rearranged(data, columns, noise))
    except ttp.InputError:
        return
    right = league(PLACES.to_csv(index=False))[0]
    assert read.teams == right.teams or "names were taken from" in said
    assert (read.ticks == right.ticks).all() or "not read as the hemisphere" in said


def test_what_robinx_s_own_programs_cannot_read(tmp_path):
    ttp.save(LEAGUE.with_rules(max_streak=10), path := tmp_path / "league.xml")
    assert "CA3" not in path.read_text("utf-8") and ttp.load(path).rules.max_streak == 10
    assert "multiply these by 100" in heard(ttp.save, ttp.Instance(KM / 100), path)[1]
