import os

import pytest

import ttpbench as ttp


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
