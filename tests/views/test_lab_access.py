import json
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
