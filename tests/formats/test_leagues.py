import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from ttpbench.formats.loading import read_league

pytestmark = pytest.mark.filterwarnings("ignore::ttpbench.InputWarning")

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_bytes())
TEAMS, MATRIX = EXPECTED["teams"], np.array(EXPECTED["distances"])
LEAGUES = sorted(INPUTS.glob("league*"))
NAMES = [
    "Tromsø",
    "New York",
    "Schalke 04",
    "1860 München",
    "=SUM(A1)",
    "O'Neill, Jr",
    "St. Pauli",
    "nan-tes",
]


def read(content):
    return read_league(content.encode() if isinstance(content, str) else content, Path("file"))


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell if cell != "" else None for cell in row])
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, str)):
            cell.data_type = "s"
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("path", LEAGUES, ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", [None, "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_each_shape_reads_as_expected(path, encoding):
    content = path.read_bytes()
    text = content.decode("cp1252" if "excel" in path.name else "utf-8")
    league = read(f"\n{text}\n\n".replace("\n", " \r\n").encode(encoding) if encoding else content)
    assert (league.distances == MATRIX).all()
    assert ("Oslo" in text) == (list(league.teams) == TEAMS)


@settings(max_examples=250)
@given(st.data())
def test_tables_read_back_however_they_are_written(data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    n, generator = pick(4, 5, 6, 7, 8), np.random.default_rng(data.draw(st.integers(0, 99)))
    part, kind = pick("full", "lower", "upper"), pick(",", ";", "\t", "  ", "|", "xlsx")
    matrix = generator.integers(1, 99999, (n, n)) / pick(1, 100) * (1 - np.eye(n))
    if part != "full" or pick(True, False):
        matrix = np.tril(matrix) + np.tril(matrix).T
    diagonal, comma = (
        pick("0", "-", "" if kind != "  " else "0"),
        kind in (";", "\t") and pick(True, False),
    )

    def cell(i, j):
        if i == j or (part == "lower" and j > i) or (part == "upper" and j < i):
            return diagonal if i == j else ""
        return (
            matrix[i, j]
            if kind == "xlsx"
            else f"{matrix[i, j]:g}".replace(".", "," if comma else ".")
        )

    names, over, beside = (
        generator.permutation(NAMES)[:n].tolist(),
        pick(True, False),
        pick(True, False),
    )
    rows = [
        [name.upper() if over else name] * beside + [cell(i, j) for j in range(n)]
        for i, name in enumerate(names)
    ]
    if over and beside and kind != "  ":
        rows = [rows[i] for i in generator.permutation(n)]
    rows = [[pick("", "Team")] * beside + names] * over + rows
    rows = pick([], [["Distances (km)"], []]) + rows + pick([], [[], ["Source: the league"]])
    if kind == "xlsx":
        content = workbook(Notes=[["Hello"]], Distances=[["", *row] for row in rows])
    else:
        quoted = [
            [f'"{text}"' if kind == "," and "," in text else text for text in row] for row in rows
        ]
        content = "\n".join(("|" if kind == "|" else "") + kind.join(row) for row in quoted)
    league = read(content)
    assert np.allclose(league.distances, matrix, rtol=1e-12)
    assert list(league.teams) == names or not (over or beside)


@settings(max_examples=600)
@given(st.sampled_from(LEAGUES), st.integers(0, 400), st.integers(0, 40), st.binary(max_size=2))
def test_damage_gives_a_league_or_a_message(path, start, length, filling):
    content = path.read_bytes()
    try:
        league = read(content[:start] + filling + content[start + length :])
    except ttp.InputError as error:
        assert str(error).startswith("file: ")
    else:
        assert 3 <= league.n <= 6


@pytest.mark.parametrize(
    "path", [p for p in LEAGUES if "coord" not in p.name], ids=lambda path: path.name
)
def test_a_lost_row_is_noticed(path):
    """A list of places is left out: without a row it is a sound league of one team fewer."""
    lines = path.read_bytes().rstrip().splitlines()
    for lost in range(max(0, len(lines) - 6), len(lines)):
        with pytest.raises(ttp.InputError):
            read(b"\n".join(lines[:lost] + lines[lost + 1 :]))


@pytest.mark.parametrize("n", [3, 4, 5])
def test_teams_that_are_numbered_are_not_taken_for_one_more(n):
    frame = pd.DataFrame(line := abs(np.arange(n) - np.arange(n)[:, None]))
    from_one = frame.set_axis(frame.index + 1).set_axis(frame.index + 1, axis=1)
    texts = [frame.to_csv(), from_one.to_csv(), from_one.to_csv(index_label="Team"), str(frame)]
    assert {*map(read, [*texts, str(line)])} == {ttp.Instance(line)}


def test_arrays_lists_and_frames():
    frame, saved = pd.DataFrame(MATRIX, TEAMS, TEAMS), io.BytesIO()
    np.save(saved, MATRIX)
    plain = [MATRIX, MATRIX.astype(np.float32), MATRIX.tolist(), pd.DataFrame(MATRIX)]
    printed = [
        saved.getvalue(),
        str(MATRIX),
        repr(MATRIX),
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
    ]
    assert {*map(ttp.load, plain), *map(read, printed)} == {ttp.Instance(MATRIX)}
    shuffled = frame.iloc[::-1]
    named = [
        shuffled,
        shuffled.reset_index(),
        frame.where(np.tri(6, dtype=bool)),
        pd.read_csv(INPUTS / "league-coordinates.csv"),
    ]
    texts = [frame.to_string(), frame.to_markdown(), frame.to_json()]
    leagues = {*map(ttp.load, named), *map(read, texts), ttp.Instance(shuffled)}
    assert leagues == {ttp.Instance(MATRIX, teams=TEAMS)}


def test_coordinates_in_any_order():
    places = pd.read_csv(INPUTS / "league-coordinates.csv").assign(Country="Norway")
    text = places[["Longitude", "Country", "Team", "Latitude"]].to_csv(
        sep=";", decimal=",", index=False
    )
    with pytest.warns(ttp.InputWarning, match="whole kilometres"):
        assert read(text) == ttp.Instance(MATRIX, teams=TEAMS)


@pytest.mark.parametrize(
    ("layout", "cells"),
    [("UPPER_ROW", np.triu_indices(6, 1)), ("LOWER_DIAG_ROW", np.tril_indices(6))],
)
def test_tsplib_triangles(layout, cells):
    head = f"DIMENSION : 6\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n"
    assert (read(head + " ".join(map(str, MATRIX[cells])) + "\nEOF").distances == MATRIX).all()


@pytest.mark.parametrize(
    ("encoding", "teams"),
    [("cp1251", "Москва Казань Самара Ростов"), ("cp1250", "Łódź Białystok Wrocław Poznań")],
)
def test_other_code_pages(encoding, teams):
    text = pd.DataFrame(MATRIX[:4, :4], teams.split(), teams.split()).to_csv()
    with pytest.warns(ttp.InputWarning, match=encoding):
        assert read(text.encode(encoding)).teams == tuple(teams.split())


def test_what_info_prints_is_a_league(cli):
    assert read(cli("info", "NL6", "--mirrored", "--json")[1]) == ttp.load("NL6").with_rules(
        mirrored=True
    )


def zipped(**parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in {"[Content_Types].xml": "", **parts}.items():
            archive.writestr(name, part)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "0;1,148;2;3\n1,148;0;4;5\n2;4;0;6\n3;5;6;0",
            "line 1, column 2: '1,148' could be 1148 or 1.148",
        ),
        ("0;1,5;2.5;3\n1;0;4;5\n2;4;0;6\n3;5;6;0", "decimal comma, but '2.5'"),
        ("0,1,2,3\n1,0,,5\n2,4,0,6\n3,5,6,0", "line 2: distance 3 of 4 is missing"),
        ("0 0 0 0\n1 0 0 0\n2 4 0 0\n3 5 6 0", "one side of the diagonal"),
        (",a,b,c,d\na,0,1,2,3\nb,1,0,4,5\nc,2,4,0,6\ne,3,5,6,0", "line 5, column 1: the row 'e'"),
        ("6\n0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0", "6 teams, but it has 4"),
        ("a,1,2\nb,3,4\nc,5,6\nd,7,8", "head the columns"),
        ("team,lat,lon\na,1,2\nb,130,4\nc,5,6\nd,7,8", "b is not on the globe"),
        ("DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D", "EUC_2D is not supported"),
        ('{"distances": [[0, 1], [1', "cut off"),
        (json.dumps(EXPECTED | {"rules": {"breaks": 2}}), "no parameter 'breaks'"),
        (workbook(a=MATRIX.tolist(), b=(2 * MATRIX).tolist()), "'a' and 'b' differ"),
        (workbook(a=MATRIX.tolist())[:-99], "damaged or cut off"),
        (zipped(sheet=" " * 30_000_000), "unpacks to over"),
        (zipped(sheet='<!DOCTYPE a [<!ENTITY b "c">]><a/>'), "entities"),
        ("0,1\n" * 100_000, "too large"),
        ("[" + "[]," * 1_000_000 + "[]]", "too large"),
    ],
    ids=lambda value: "" if len(value) > 45 or isinstance(value, bytes) else None,
)
def test_what_is_unclear_or_too_large_is_refused(content, message):
    with pytest.raises(ttp.InputError, match=re.escape(message)):
        read(content)
