import os
import signal

import pytest
from hypothesis import HealthCheck, settings

import ttpbench as ttp
from tests.processes import holding_keys
from ttpbench.cli import main
from ttpbench.parallel.clusters import open_cluster

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=10 if os.environ.get("NUMBA_BOUNDSCHECK") else 40,  # that pass is a second one
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Background jobs ignore Ctrl-C, and nohup a hang-up. So would the processes that the tests stop.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

SLOW_FILES = {"test_reproduce", "test_browser", "test_lessons", "test_pruning", "test_soak"}


def pytest_collection_modifyitems(items):
    """Begin with the slow files, so that no process is left alone with one at the end."""
    items.sort(key=lambda item: item.path.stem not in SLOW_FILES)


@pytest.fixture
def nl4():
    return ttp.load("NL4")


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process; gives the exit code, stdout and stderr."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def client():
    with open_cluster("local", 2) as client, holding_keys(client):
        yield client
