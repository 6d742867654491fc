import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from ttpbench.formats.loading import season_in
from ttpbench.solvers.feasibility import construct

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_bytes())
LEAGUE = ttp.Instance(EXPECTED["distances"], teams=EXPECTED["teams"])
SEASON = ttp.Schedule(EXPECTED["schedule"])
SEASONS = sorted(INPUTS.glob("season*"))
EXTENSIONS = [".xml", ".csv", ".xlsx", ".json", ".txt"]


def read(text, league=LEAGUE):
    return season_in(text.encode(), league)[0]


@pytest.mark.parametrize("path", SEASONS, ids=lambda path: path.name)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.filterwarnings("ignore:the text is not Unicode")
def test_each_shape_reads_as_expected(path, encoding):
    assert ttp.load_schedule(path, LEAGUE) == SEASON
    untidy = f"The season of 2026\n\n{path.read_text('utf-8').upper()}\n".replace("\n", " \r\n")
    assert season_in(untidy.encode(encoding), LEAGUE)[0] == SEASON


def test_the_repeater_is_named(cli):
    code, out, _ = cli(
        "check", INPUTS / "league-labelled.csv", INPUTS / "broken-season-repeater.txt"
    )
    assert code == 1 and "Oslo repeats its game with Bodø in rounds 1 and 2" in out


def test_a_league_without_names_takes_the_table_s_order():
    assert (
        ttp.load_schedule(INPUTS / "season-at-table.txt", ttp.Instance(LEAGUE.distances)) == SEASON
    )


@pytest.mark.parametrize("by_name", [False, True])
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("writer", ["to_csv", "to_markdown", "to_string"])
def test_labelled_tables_in_any_order(by_name, turned, writer):
    frame = pd.DataFrame(SEASON.opponents, LEAGUE.teams, range(1, 11)).iloc[[3, 1, 0, 5, 2, 4]]
    if by_name:
        frame = frame.map(lambda entry: "@" * (entry < 0) + LEAGUE.teams[abs(entry) - 1])
    assert read(getattr(frame.T if turned else frame, writer)()) == SEASON


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Away team;Date;Week;Home team", "{away};2026-01-01;Round {round};{home}"),
        ("slot\thome\taway", "{slot}\t{host}\t{guest}"),
        ("", "{round}: {away} @ {home}"),
        ("", "{round} {home} - {away}"),
    ],
)
def test_lists_of_games(header, line):
    lines = [
        line.format(
            slot=r, round=r + 1, host=h, guest=a, home=LEAGUE.teams[h], away=LEAGUE.teams[a]
        )
        for r, h, a in SEASON.games()
    ]
    assert read("\n".join([header, *lines[::-1]])) == SEASON


def test_numpy_s_wrapped_lines():
    league = ttp.load("NL16")
    season = construct(league, 0)
    for table in (season.opponents, season.opponents.T.astype(float)):
        assert {read(text, league) for text in (str(table), repr(table), str(table.tolist()))} == {
            season
        }


WORDS = st.text("abAB =+-@,;|\"'<&#1øé", min_size=1, max_size=7).map(str.strip).filter(bool)


@settings(max_examples=80)
@given(st.lists(WORDS, min_size=6, max_size=6, unique=True), st.sampled_from(EXTENSIONS))
def test_what_is_written_reads_back(tmp_path, teams, extension):
    league, path = ttp.Instance(LEAGUE.distances / 8, teams=teams), tmp_path / f"season{extension}"
    path.unlink(missing_ok=True)  # that of the last example
    try:
        ttp.save(SEASON, path, league)
    except ttp.InputError as error:
        assert extension in (".txt", ".csv") and "would not read back" in str(error)
    else:
        assert ttp.load_schedule(path, league) == SEASON


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_the_largest_league_reads_back(tmp_path, extension):
    league = ttp.Instance(1 - np.eye(64), teams=[f"Real Club {number}" for number in range(64)])
    ttp.save(season := construct(league, 0).of(league), tmp_path / f"season{extension}")
    assert ttp.load_schedule(tmp_path / f"season{extension}", league) == season


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_out_writes_by_extension(cli, tmp_path, extension):
    printed = cli("solve", "NL6", "--out", tmp_path / f"season{extension}")[1]
    assert ttp.load_schedule(tmp_path / f"season{extension}", ttp.load("NL6")) == read(
        printed, ttp.load("NL6")
    )


def test_a_name_is_no_formula(tmp_path):
    league = ttp.Instance(LEAGUE.distances, teams=["=1+1", *LEAGUE.teams[1:]])
    for name in ("games.xlsx", "games.csv"):
        ttp.save(SEASON, tmp_path / name, league)
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "games.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert "'=1+1" in set(pd.read_csv(tmp_path / "games.csv").home)


@settings(max_examples=600)
@given(st.sampled_from(SEASONS), st.integers(0, 700), st.integers(0, 60), st.binary(max_size=2))
@pytest.mark.filterwarnings("ignore::ttpbench.InputWarning")
def test_damage_never_gives_another_valid_season(path, start, length, filling):
    content = path.read_bytes()
    try:
        season = season_in(content[:start] + filling + content[start + length :], LEAGUE)[0]
    except ttp.InputError:
        return
    assert season == SEASON or not ttp.check(LEAGUE, season).valid


@pytest.mark.parametrize("path", SEASONS, ids=lambda path: path.name)
def test_a_cut_off_file_is_called_that(path):
    lines = path.read_text("utf-8").rstrip().splitlines()
    with pytest.raises(ttp.InputError, match="cut off"):
        read("\n".join(lines[: 2 * len(lines) // 3]))


def test_check_loads_no_kernel():
    files = [str(INPUTS / name) for name in ("league-labelled.csv", "season-games.csv")]
    check = f"ttpbench.cli.main(['check', *{files}])"
    code = f"import sys, ttpbench.cli; sys.exit({check} or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
