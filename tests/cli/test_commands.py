import json
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.leagues import NL4_SEASON


def test_solve_prints_a_schedule_and_its_proof(cli):
    code, out, _ = cli("solve", "NL6")
    assert code == 0
    assert "@ATL" in out
    assert "NL6: 23,916, proven optimal" in out


@pytest.mark.parametrize("file", ["season.xml", "season.json"])
def test_what_solve_writes_check_reads(cli, tmp_path, file):
    _, out, _ = cli("solve", "NL6", "--max-streak", 2, "--json", "--out", tmp_path / file)
    result = json.loads(out)
    assert {"instance", "method", "lower_bound", "nodes", "cpu_seconds", "seconds"} < set(result)
    assert (result["status"], np.shape(result["schedule"])) == ("optimal", (6, 10))
    code, out, _ = cli("check", "NL6", tmp_path / file, "--max-streak", 2, "--json")
    verdict = json.loads(out)
    assert (code, verdict["valid"], verdict["violations"]) == (0, True, [])
    assert verdict["distance"] == result["distance"] > 23916


def test_bound(cli):
    result = json.loads(cli("bound", "NL6", "--target", 23916, "--json")[1])
    assert (result["status"], result["lower_bound"]) == ("bound", 23916)
    assert result["distance"] is result["schedule"] is None
    assert "24,000 is not a lower bound" in cli("bound", "NL6", "--target", 24000)[1]


def test_check_exits_1_and_names_the_rule(cli, tmp_path):
    np.savetxt(tmp_path / "season", np.array(NL4_SEASON)[:, [0, 3, 1, 2, 4, 5]], "%d")
    code, out, _ = cli("check", "NL4", tmp_path / "season")
    assert code == 1
    assert "ATL repeats its game with PHI in rounds 1 and 2" in out
    assert cli("check", "NL4", tmp_path / "season", "--allow-repeats")[0] == 0


def test_info(cli, tmp_path):
    assert "INCR40" in cli("info")[1]
    assert "Credit: Easton" in cli("info", "NL4")[1]
    assert cli("info", "NL4", "--mirrored", "--out", tmp_path / "a.xml")[0] == 0
    facts = json.loads(cli("info", tmp_path / "a.xml", "--json")[1])
    assert facts["teams"] == ["ATL", "NYM", "PHI", "MON"]
    assert facts["distances"][0] == [0, 745, 665, 929]
    assert facts["rules"] == {"max_streak": 3, "no_repeat": True, "mirrored": True}


@pytest.mark.parametrize(
    ("arguments", "matrix", "message"),
    [
        ("solve FILE", "0 1\n1 0", "3 to 64 teams"),
        ("solve FILE", "0 1 1 1\n1 0 1\n1 1 0 1\n1 1 1 0", "ragged: line 2"),
        ("solve FILE", "0 1 1 1\n1 0 -1 1\n1 1 0 1\n1 1 1 0", "negative"),
        ("solve GALXY8", "", "Did you mean GAL8"),
        ("solve NL9", "", "even sizes from 4 to 16"),
        ("solve NL4 --method cida --mirrored", "", "mirrored"),
        ("solve NL4 --method exact --param midpoit=false", "", "Did you mean midpoint"),
        ("solve NL4 --workers 0", "", "workers must be"),
        ("solve NL4 --seconds nan", "", "seconds must be"),
        ("solve NL4 --out nowhere/a.xml", "", "no folder"),
        ("solve NL4 --out a.pdf", "", "must end in"),
        ("bound NL4 --target many", "", "not a plain number"),
        ("check NL4 missing.xml", "", "No such file"),
    ],
)
def test_unusable_input_gets_one_message(cli, tmp_path, monkeypatch, arguments, matrix, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "FILE").write_text(matrix)
    code, out, err = cli(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_prints_what_is_known():
    command = [sys.executable, "-m", "ttpbench", "solve", "NL10", "--method", "exact", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "best" in line)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, result["stopped_by"]) == (0, "interrupt")
    assert result["lower_bound"] < 59436 <= result["distance"]
