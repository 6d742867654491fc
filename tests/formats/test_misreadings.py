"""Tables that could pass for another league. Each is read rightly, or refused."""

import csv
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.formats.loading import read_league, season_in

pytestmark = pytest.mark.filterwarnings("ignore::ttpbench.InputWarning")

TEAMS = ["Alder Bay", "Birch Ford", "Cedar Hill", "Dun Mere"]
WRAPPED = [team.replace(" ", "\n") for team in TEAMS]
KM = [[0, 2.375, 120, 300], [2.375, 0, 121, 301], [122, 123, 0, 200], [302, 303, 201, 0]]
WHOLE_KM = np.ceil(KM).astype(int).tolist()


def read(content):
    return read_league(content.encode() if isinstance(content, str) else content, Path("file"))


def table(distances, teams=TEAMS):
    return [["", *teams], *([team, *row] for team, row in zip(teams, distances, strict=True))]


def text(rows, separator=","):
    csv.writer(written := io.StringIO(), delimiter=separator).writerows(rows)
    return written.getvalue()


def workbook(rows, changes=()):
    """`changes` are pairs of old and new XML."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = old.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            for before, after in changes:
                part = part.replace(before, after)
            new.writestr(name, part)
    return changed.getvalue()


TRIPS = [[a, b, KM[i][j]] for i, a in enumerate(TEAMS) for j, b in enumerate(TEAMS) if a != b]
UNCLEAR = {
    "commas": text(table(KM)),
    "semicolons": text(table(KM), ";"),
    "tabs": text(table(KM), "\t"),
    "spaces": text(KM, " "),
    "Markdown": text(table(KM), "|"),
    "decimal commas": text(table(KM), ";").replace(".", ","),
    "all marked": "-;2,375;1,120\n2,375;-;1,300\n1,120;1,300;-",
    "units": text(table([[f"{km} km" for km in row] for row in KM])),
    "trips": text([["from", "to", "distance"], *TRIPS]),
    "text in a workbook": workbook(table([list(map(str, row)) for row in KM])),
}


@pytest.mark.parametrize("kind", UNCLEAR)
def test_a_mark_that_may_part_thousands_is_refused(kind):
    with pytest.raises(ttp.InputError, match=r"column \d: '2[.,]375' could be 2375 or 2\.375"):
        read(UNCLEAR[kind])


def test_a_true_decimal_is_kept():
    texts = [text(table(KM)).replace("2.375", "2.3750", 1), pd.DataFrame(KM).to_csv()]
    files = [*texts, workbook(table(KM)), json.dumps(KM)]
    leagues = [*map(read, files), *map(ttp.load, [KM, np.array(KM), pd.DataFrame(KM)])]
    assert [league.distances.tolist() for league in leagues] == [KM] * len(leagues)


def places(teams, address="1 High St"):
    rows = [[team, 50 + k, 8 - k, address] for k, team in enumerate(teams)]
    return [["Team", "Latitude", "Longitude", "Address"], *rows]


SHAPES = {
    "commas": lambda teams: text(table(WHOLE_KM, teams)),
    "semicolons": lambda teams: text(table(WHOLE_KM, teams), ";"),
    "tabs": lambda teams: text(table(WHOLE_KM, teams), "\t"),
    "spaces": lambda teams: text(table(WHOLE_KM, teams)[1:], " "),
    "names beside": lambda teams: text(table(WHOLE_KM, teams)[1:]),
    "count first": lambda teams: text([[4], *table(WHOLE_KM, teams)]),
    "names first": lambda teams: text([[4], *zip(teams), *WHOLE_KM]),
    "places": lambda teams: text(places(teams)),
    "addresses": lambda teams: text(places(teams, "1 High St\n\n# 2\nTown\nShire\nLand")),
    "workbook": lambda teams: workbook(table(WHOLE_KM, teams)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_line_break_in_a_name_is_a_space(shape):
    clean = read(SHAPES[shape](TEAMS))
    assert [team.strip('"') for team in clean.teams] == TEAMS
    assert read(SHAPES[shape](WRAPPED)) == read(SHAPES[shape](WRAPPED[:1] + TEAMS[1:])) == clean


def test_a_season_may_have_wrapped_names_too():
    league = ttp.Instance(WHOLE_KM, teams=TEAMS)
    season = ttp.construct(league)
    games = [[round_ + 1, WRAPPED[home], WRAPPED[away]] for round_, home, away in season.games()]
    assert season_in(text([["round", "home", "away"], *games]).encode(), league)[0] == season


def test_two_numbers_in_a_cell_are_not_one_and_their_line_is_named():
    rows = table(WHOLE_KM, WRAPPED)
    rows[2][3] = "121\n300"
    with pytest.raises(ttp.InputError, match=r"line 8, column 4: '121\\n300' is not a number"):
        read(text(rows))


@pytest.mark.parametrize("later", ["Dun Mere", '"Dun Mere"'])
def test_a_stray_quotation_mark_swallows_no_team(later):
    stray = text(places([*TEAMS, "Elm"])).replace("Cedar", '"Cedar').replace("Dun Mere", later)
    with pytest.raises(ttp.InputError, match="line 4: a quotation mark is not closed"):
        read(stray)


def with_formulas(*changes):
    rows = [[km if j >= i else "=9+9" for j, km in enumerate(row)] for i, row in enumerate(KM)]
    return workbook(table(rows), changes)


CALCULATED = ('fullCalcOnLoad="1"', "")


@pytest.mark.parametrize("saved", ["<v></v>", "", "<v>0</v>"])
def test_a_formula_with_no_saved_value_is_no_blank(saved):
    with pytest.raises(ttp.InputError, match="the formula in B3 has no saved value"):
        read(with_formulas(("<v></v>", saved)))


def test_a_formula_s_saved_value_is_read_even_if_it_is_empty_text():
    assert read(with_formulas(CALCULATED, ("<v></v>", "<v>18</v>"))).distances[3, 0] == 18
    assert read(with_formulas(CALCULATED, ("><f>", ' t="str"><f>'))).distances[3, 0] == 300
