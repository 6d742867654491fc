import os

import pandas as pd
import pytest

import ttpbench as ttp
from tests.leagues import NL4_SEASON


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("separator", [" ", "\t", ", ", ";"])
def test_a_bare_matrix(tmp_path, nl4, encoding, separator):
    text = "\r\n\r\n".join(separator.join(map(str, row)) + " " for row in nl4.distances)
    (tmp_path / "matrix").write_bytes(text.encode(encoding))
    assert (ttp.load(tmp_path / "matrix").distances == nl4.distances).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "empty"),
        (b"\x89PNG\0\0\x81", "not text"),
        (b"0 1 1 1\n1 0 x 1\n1 1 0 1\n1 1 1 0", "line 2"),
        (b"0 " * 500, "64 teams"),
        (b"0" * 20_000_001, "20 MB"),
    ],
    ids=range(5),
)
def test_an_unusable_file_is_named_with_its_fault(tmp_path, content, message):
    (tmp_path / "league.txt").write_bytes(content)
    with pytest.raises(ttp.InputError, match=f"league.txt: .*{message}"):
        ttp.load(tmp_path / "league.txt")


def test_a_failed_write_leaves_the_old_file(tmp_path, nl4, monkeypatch):
    def full_disk(_file):
        raise OSError(28, "No space left on device")

    path = tmp_path / "league.xml"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ttp.InputError, match="No space"):
        ttp.save(nl4, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


BALTIC = ("Rīga", "Liepāja", "Šiauliai", "Klaipėda")


def test_a_code_page_is_named_with_a_word_in_it(tmp_path):
    (path := tmp_path / "league.csv").write_bytes(",Tromsø,Bodø,Ås\n0\n1,0\n2,3,0".encode("cp1252"))
    with pytest.warns(ttp.InputWarning, match="read as cp1252, as in 'Tromsø'.*--encoding"):
        assert ttp.load(path).teams == ("Tromsø", "Bodø", "Ås")


@pytest.mark.parametrize("season_encoding", ["cp1257", "utf-8"])
def test_encoding_names_the_code_page_of_each_file(cli, tmp_path, nl4, season_encoding):
    league, season, rules = (tmp_path / name for name in ("a.csv", "b.csv", "c.yaml"))
    league.write_text(pd.DataFrame(nl4.distances, BALTIC, BALTIC).to_csv(), "cp1257")
    ttp.save(ttp.Schedule(NL4_SEASON), season, ttp.load(league, encoding="cp1257"))
    season.write_text(season.read_text("utf-8-sig"), season_encoding)
    rules.write_text("no_home: {Rīga: [1]}", "cp1257")
    code, out, said = cli("check", league, season, "--rules", rules, "--encoding", "cp1257")
    assert (code, said) == (1, "") and "distance 8,276" in out and "Rīga" in out
    assert "no encoding 'baltic'" in cli("info", league, "--encoding", "baltic")[2]
