"""Whom a cluster admits. Each test connects only to a cluster that it has started."""

import json
import logging
import re
import socket
import ssl
import sys
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, Security

from tests.processes import wait_until
from ttpbench import InputError
from ttpbench.parallel.clusters import dry_run, open_cluster

RELEASED = Path(__file__).parents[1] / "released" / "clusters"
JOBS = {"scheduler": "local", "jobs": 1, "cores": 1, "memory": "1GB", "walltime": "0:10:00"}

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs bash, owners and modes")


def cluster_file(folder, **changes):
    (folder / "jobs.yaml").write_text(json.dumps(JOBS | changes))
    return str(folder / "jobs.yaml")


def listening():
    """The addresses of this process and of its descendants."""
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [socket for process in processes for socket in process.net_connections()]
    return {tuple(socket.laddr) for socket in sockets if socket.status == psutil.CONN_LISTEN}


def fetch(link):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link) as page:
        return page.read().decode()


@contextmanager
def started(name, **options):
    """Gives the client, and the addresses that its cluster has opened."""
    before = listening()
    with open_cluster(name, 1 if name == "local" else None, **options) as client:
        wait_until(client.nthreads)
        yield client, listening() - before


@pytest.fixture
def warnings(monkeypatch):
    monkeypatch.setattr(logging.getLogger("ttpbench"), "warning", (said := []).append)
    return said


@pytest.fixture(scope="module", params=["local", "file"])
def cluster(request, tmp_path_factory):
    name = "local" if request.param == "local" else cluster_file(tmp_path_factory.mktemp("jobs"))
    with started(name) as opened:
        yield opened


class TestByDefault:
    def test_only_its_own_keys_are_admitted(self, cluster):
        client, _ = cluster
        address = client.scheduler.address
        with Client(address, security=client.security, set_as_default=False) as owner:
            assert owner.submit(abs, -3).result() == 3
        plain = address.replace("tls://", "tcp://")
        with pytest.raises(OSError):
            Client(plain, timeout=0.5, set_as_default=False).close()
        of_another_run = Security.temporary()
        of_another_run.tls_ca_file = client.security.tls_ca_file
        with pytest.raises(OSError):
            Client(address, security=of_another_run, timeout=0.5, set_as_default=False).close()

    def test_every_port_asks_for_keys_and_none_serves_http(self, cluster):
        client, addresses = cluster
        (worker,) = client.scheduler_info()["workers"].items()
        servers = filter(None, [client.scheduler.address, worker[0], worker[1]["nanny"]])
        assert addresses == {("127.0.0.1", int(name.rpartition(":")[2])) for name in servers}
        keyless = ssl.create_default_context()
        keyless.check_hostname = False
        keyless.verify_mode = ssl.CERT_NONE
        for address in addresses:
            with socket.create_connection(address, 10) as plain, keyless.wrap_socket(plain) as tls:
                try:
                    greeting = tls.recv(1)
                except (ssl.SSLError, ConnectionError):
                    greeting = b""
                assert not greeting

    def test_its_scratch_folders_and_keys_are_private(self, cluster):
        client, _ = cluster
        (imported_from,) = client.run(lambda: sys.path).values()
        folders = [folder for folder in imported_from if "dask-scratch-space" in folder]
        for scratch in (*folders, client.cluster.scheduler.local_directory):
            assert Path(scratch.partition("dask-scratch-space")[0]).stat().st_mode & 0o077 == 0
        key = client.security.tls_worker_key
        assert "PRIVATE KEY" in key or Path(key).stat().st_mode & 0o077 == 0


def test_the_dashboard_admits_only_those_who_have_its_link(warnings, capsys):
    with started("local", dashboard=True) as (_, addresses):
        private = Path(warnings[0].partition(", in ")[2])
        assert private.stat().st_mode & 0o077 == 0
        link = private.read_text().strip()
        page = fetch(link)
        for script in re.findall(r'<script[^>]* src="([^":]+)"', page):
            assert fetch(urllib.parse.urljoin(link, script))
        assert "bokeh" in page.lower()
        for path in ("/status", "/", "/sitemap.json", "/json/identity.json"):
            with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
                fetch(urllib.parse.urljoin(link, path))
            refusal.value.close()
        assert [host for host, _ in addresses] == ["127.0.0.1"] * 4  # scheduler, nanny, worker, it
    assert not private.exists()


@pytest.mark.parametrize("kind", ["local", "file"])
def test_a_site_s_dask_settings_do_not_override_ours(kind, tmp_path, monkeypatch):
    preload = [f"open({str(tmp_path / 'preloaded')!r}, 'w').close()\n"]
    scheduler = {"idle-timeout": "1ms", "preload": preload}
    worker = {"lifetime": {"duration": "1ms"}, "preload": preload}
    site = {
        "distributed": {"scheduler": scheduler, "worker": worker, "nanny": {"preload": preload}},
        "jobqueue": {"local": {"worker-extra-args": ["--no-such-flag"]}},
    }
    (tmp_path / "site.yaml").write_text(json.dumps(site))
    monkeypatch.setenv("DASK_CONFIG", str(tmp_path / "site.yaml"))
    name = "local" if kind == "local" else cluster_file(tmp_path)
    in_full = dask.config.merge(dask.config.config, site)
    with dask.config.set(in_full), started(name) as (client, _):
        assert list(client.run(lambda dask_worker: dask_worker.lifetime).values()) == [None]
        assert client.cluster.scheduler.idle_timeout is None
    assert not (tmp_path / "preloaded").exists()


def test_only_tls_false_turns_keys_off(tmp_path, warnings):
    assert "tls://SCHEDULER" in dry_run(cluster_file(tmp_path))
    with started(cluster_file(tmp_path, tls=False)) as (client, addresses):
        assert client.scheduler.address.startswith("tcp://") and len(addresses) == 2
    assert "can run code as you" in warnings[0]
    for unclear in ("", "no", None, {}):
        with pytest.raises(InputError, match="tls must be"):
            dry_run(cluster_file(tmp_path, tls=unclear))


def test_a_key_that_others_can_read_is_refused(tmp_path):
    made = Security.temporary()
    texts = {"ca_file": made.tls_ca_file, "cert": made.tls_worker_cert, "key": made.tls_worker_key}
    for part, text in texts.items():
        (tmp_path / part).write_text(text)
    file = cluster_file(tmp_path, tls={part: str(tmp_path / part) for part in texts})
    (tmp_path / "key").chmod(0o640)
    with pytest.raises(InputError, match="chmod 600"), open_cluster(file):
        pass
    (tmp_path / "key").chmod(0o600)
    with open_cluster(file) as client:
        assert client.scheduler.address.startswith("tls://")


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.yaml")), ids=lambda path: path.name)
def test_released_cluster_files_still_open(path):
    assert "tls://SCHEDULER" in dry_run(str(path))
