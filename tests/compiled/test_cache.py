import logging
import os
import shutil
import subprocess
import sys
import time

import pytest

from ttpbench.compiled import bits, cache, kernel
from ttpbench.version import PACKAGE, shipped

DAY = 86_400
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs owners and modes")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


@pytest.fixture
def warnings(monkeypatch):
    said = []
    monkeypatch.setattr(logging.getLogger("ttpbench"), "warning", said.append)
    return said


def hits():
    compiled = kernel(bits.all_of)
    assert compiled(3) == 7
    return sum(compiled.stats.cache_hits.values())


def last_used(path, days_ago):
    path.parent.mkdir(exist_ok=True)
    path.touch()
    os.utime(path, (time.time() - days_ago * DAY,) * 2)
    return path


def test_a_damaged_entry_is_compiled_again(folder):
    assert [hits(), hits()] == [0, 1]
    (entry,) = folder.glob("*/*")
    whole = entry.read_bytes()
    for damage in (b"", whole[:-9], whole.replace(b"all_of", b"all_off")):
        entry.write_bytes(damage)
        assert [hits(), hits()] == [0, 1]


def test_each_processor_has_entries_of_its_own(folder, monkeypatch):
    hits()
    monkeypatch.setattr("numba.core.codegen.CPUCodegen.magic_tuple", lambda _: "another")
    assert hits() == 0 and len(list(folder.glob("*/*"))) == 2


def test_an_unwritable_cache_is_done_without(folder, warnings):
    folder.write_text("not a folder")
    assert [hits(), hits()] == [0, 0] and cache.cache_root() == folder
    assert "".join(warnings).count("cannot be kept") == 1


@posix
@pytest.mark.parametrize("mode", [0o770, 0o707, 0o1777], ids=oct)
@pytest.mark.parametrize("level", ["kernels", "kernels/*"])
def test_a_folder_that_others_can_write_is_not_used(folder, warnings, level, mode):
    hits()
    (opened,) = folder.parent.glob(level)
    opened.chmod(mode)
    assert [hits(), hits()] == [0, 0]
    assert f"others can write to {opened}." in warnings[0]


@posix
def test_an_entry_that_others_can_write_is_replaced(folder):
    hits()
    (entry,) = folder.glob("*/*")
    entry.chmod(0o666)
    assert [hits(), hits()] == [0, 1]


@posix
def test_another_users_folder_is_not_used(folder, warnings, monkeypatch):
    hits()
    monkeypatch.setattr(os, "geteuid", lambda: folder.stat().st_uid + 1)
    assert hits() == 0 and "belongs to another user" in warnings[0]


@posix
def test_the_usual_cache_is_private_under_any_umask(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    root = cache.cache_root()
    umask = os.umask(0)
    try:
        root.mkdir(parents=True)
        assert [hits(), hits()] == [0, 1]
    finally:
        os.umask(umask)
    assert {path.stat().st_mode & 0o77 for path in [root, *root.rglob("*")]} == {0}


def test_no_example_keeps_anything_under_tmp():
    examples = list(shipped("experiments/clusters").glob("*.yaml"))
    assert examples and not [path for path in examples if "/tmp" in path.read_text()]


def test_only_entries_that_nobody_has_used_for_a_month_are_pruned(folder):
    hits()
    (used_again,) = folder.glob("*/*")
    last_used(used_again, 40)
    assert hits() == 1
    unused = last_used(folder / ("a" * 16) / f"search-{'0' * 16}", 40)
    of_another_checkout = last_used(folder / ("b" * 16) / f"search-{'0' * 16}", 20)
    not_ours = last_used(folder / "another_program" / "search.nbi", 400)
    kernel(bits.all_of)(True)  # another signature, so there is an entry to save
    assert not unused.parent.exists()
    assert used_again.exists() and of_another_checkout.exists() and not_ours.exists()


class TestAnEditWhileRunning:
    """In a copy of the package, with a kernel that returns a number from another module."""

    OPENING = """
import importlib, pathlib, ttpbench
from ttpbench.version import build_name

def edit(number):
    pathlib.Path("ttpbench/number.py").write_text(f"NUMBER = {number}")
"""

    @pytest.fixture
    def run(self, tmp_path, folder):
        copy = shutil.copytree(PACKAGE, tmp_path / "ttpbench")
        (copy / "number.py").write_text("NUMBER = 2")
        (copy / "probe.py").write_text(
            "from ttpbench.compiled import kernel\n"
            "from ttpbench.number import NUMBER\n"
            "answer = kernel(lambda: NUMBER)"
        )

        def run(code):
            command = [sys.executable, "-c", self.OPENING + code]
            return subprocess.check_output(command, cwd=tmp_path, text=True).split()

        return run

    def test_old_code_is_not_kept_under_the_new_digest(self, run):
        report = "print(probe.answer(), build_name())"
        old, old_build = run(f"from ttpbench import probe; edit(50); {report}")
        new, new_build = run(f"from ttpbench import probe; {report}")
        assert (old, new) == ("2", "50") and old_build != new_build

    def test_a_late_import_or_a_reload_is_taken_for_neither_build(self, run):
        first, late, late_build, reloaded, reloaded_build = run("""
print(build_name())
edit(50)
from ttpbench import number, probe
edit(2)
print(probe.answer(), build_name())
edit(600)
importlib.reload(number)
print(probe.answer.py_func(), build_name())
edit(2)
""")
        clean = run("from ttpbench import probe; print(probe.answer(), build_name())")
        assert (late, reloaded, clean) == ("50", "50", ["2", first])
        assert len({first, late_build, reloaded_build}) == 3
