import json
import os
import sys
import urllib.request

import pytest

from tests.processes import listening_addresses, wait_until
from tests.views.lab import lab_server


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_a_kernel_of_the_lab_has_keys_that_only_its_owner_can_read(tmp_path):
    with lab_server(tmp_path) as (server, address):
        wait_until(lambda: listening_addresses([server]))
        start = f"{address['url']}api/kernels?token={address['token']}"
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(start, b"{}").close()
        (connection,) = tmp_path.glob("runtime/kernel-*.json")
        assert json.loads(connection.read_text()).get("curve_secretkey")
        assert connection.stat().st_mode & 0o077 == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs execv")
@pytest.mark.parametrize("flag", ["--notebook-dir", "--ServerApp.root_dir"])
def test_jupyter_s_own_flag_names_the_folder(cli, tmp_path, monkeypatch, flag):
    command = []
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    monkeypatch.setattr(os, "execv", lambda _program, words: command.extend(words))
    monkeypatch.setattr("subprocess.call", lambda _command: 0)
    cli("lab", f"{flag}={tmp_path}")
    assert [word for word in command if "dir=" in word] == [f"--ServerApp.root_dir={tmp_path}"]
    assert (tmp_path / "workbench.ipynb").exists()
