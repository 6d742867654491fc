"""The examples of the README and docs/ work, page by page, as in a fresh clone.

Time limits are cut short. A command that needs a cluster, a browser or minutes is only parsed: the
tests of the clusters, the lab and the experiments run their like.
"""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path

import papermill
import pytest

import ttpbench as ttp
from ttpbench import cli as command_line
from ttpbench.parallel.control import Control
from ttpbench.solvers import SOLVERS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
LONGEST_SECONDS = 0.5
BUILDS_ON = {"architecture.md": "own-methods.md"}  # its first example
ONLY_PARSED = {"reproduce", "lab", "--cluster"}


def blocks_of(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in ("examples", "results/proofs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    start = Control.__init__

    def start_a_short_run(self, seconds=None, *others):
        is_the_users = seconds is not None and seconds <= 3600
        start(self, min(seconds, LONGEST_SECONDS) if is_the_users else seconds, *others)

    monkeypatch.setattr(Control, "__init__", start_a_short_run)
    methods = dict(SOLVERS)
    yield
    SOLVERS.clear()
    SOLVERS.update(methods)


def run_command(words, cli):
    if words[0] == "papermill":
        given = {name for flag, name in pairwise(words) if flag == "-p"}
        assert given <= papermill.inspect_notebook(str(ROOT / words[1])).keys(), words
    elif "ttpbench" in words:
        arguments = words[words.index("ttpbench") + 1 :]
        if ONLY_PARSED.intersection(arguments):
            assert command_line.parse(arguments).command
        else:
            code, _, errors = cli(*arguments)
            assert code == 0, (words, errors)


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_the_examples_work(page, cli):
    names = {"__name__": "__main__", "ttp": ttp, "Trial": ttp.study.Trial}
    earlier = blocks_of(page.with_name(BUILDS_ON[page.name]))[:1] if page.name in BUILDS_ON else []
    for language, code in earlier + blocks_of(page):
        if language == "python":
            (script := Path(f"example_{len(names)}.py").resolve()).write_text(code, "utf-8")
            exec(compile(code, script, "exec"), names)
            continue
        for command in filter(str.strip, re.split(r"&&|\n", code)):
            run_command(shlex.split(command, comments=True), cli)
