"""A YAML file that describes workers to submit to a job queue."""

import os
import re
import reprlib
import sys
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

from ttpbench.files import read_bytes
from ttpbench.model import InputError, suggestion
from ttpbench.text import decode, read_yaml

TLS_FILES = ("ca_file", "cert", "key")

# A form is a pattern, and what a message calls it. Names and paths go into a script unquoted, so
# only harmless characters are let through.
_NAME = (r"\w[\w.@:,+-]*", "a name of letters, digits and . @ : , + -")
_PATH = (r"[\w./~][\w./@:,+-]*", "a path without spaces or shell characters")
_COUNT = (r"[1-9][0-9]{0,5}", "a whole number from 1")
_SIZE = (r"[1-9][0-9]{0,8}(\.[0-9]+)? ?(?i:[MGT](i?B)?)", "a size such as 4GB")
_TIME = (r"([0-9]+-)?[0-9]+:[0-5][0-9]:[0-5][0-9]", "a time such as 12:00:00")
_LINE = (r"[^\n\r\0]*", "one line of text")


@dataclass(frozen=True, kw_only=True)
class ClusterFile:
    scheduler: str
    jobs: int
    cores: int
    walltime: str  # zero stands for no limit
    memory: str | None = None
    memory_per_cpu: str | None = None
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    login_interface: str | None = None
    python: str = sys.executable
    log_directory: str | None = None
    prologue: Sequence[str] = ()
    directives: Sequence[str] = ()
    tls: bool | dict[str, str] = True

    @property
    def walltime_seconds(self) -> int:
        *days, hours, minutes, seconds = map(int, re.split("[-:]", self.walltime))
        return ((24 * sum(days) + hours) * 60 + minutes) * 60 + seconds

    @property
    def memory_bytes(self) -> int:
        from dask.utils import parse_bytes

        return parse_bytes(self.memory or 0) + self.cores * parse_bytes(self.memory_per_cpu or 0)


def is_cluster_file(name: str | None) -> bool:
    return str(name).lower().endswith((".yaml", ".yml"))


def read_cluster_file(path: Path) -> ClusterFile:
    try:
        given = read_yaml(decode(read_bytes(path)))
        if not isinstance(given, dict):
            raise InputError("expected settings such as `scheduler: slurm`")
        settings = {key: _checked(key, value) for key, value in given.items()}
        required = [field.name for field in fields(ClusterFile) if field.default is MISSING]
        if missing := [key for key in required if key not in settings]:
            raise InputError(f"it must give {', '.join(missing)}")
        if ("memory" in settings) == ("memory_per_cpu" in settings):
            raise InputError("it must give memory or memory_per_cpu, and not both")
        if "login_interface" in settings and "interface" not in settings:
            raise InputError("login_interface needs interface, for the compute nodes")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return ClusterFile(**settings)


def _checked(key: str, value: Any) -> Any:
    """Check a setting, and return its value for a `ClusterFile`."""
    match key, value:
        case "scheduler", _:
            return _in_form(key, value, (r"(?i)slurm|pbs|local", "slurm, pbs or local")).lower()
        case "jobs" | "cores", _:
            return int(_in_form(key, value, _COUNT))
        case "memory" | "memory_per_cpu", _:
            size = _in_form(key, value, _SIZE).upper()
            return re.sub(r"([MGT])(IB)?$", r"\1iB", size)  # the queues' own 8G is 8 GiB
        case "walltime", _:
            return _in_form(key, value, _TIME)
        case "queue" | "account" | "interface" | "login_interface", _:
            return _in_form(key, value, _NAME)
        case "python", _:
            return _in_form(key, value, (r"[^\n\r\0]+", "a path"))
        case "log_directory", _:
            return str(_expanded(key, value))
        case "prologue" | "directives", list():
            return [_in_form(f"an entry of {key}", line, _LINE) for line in value]
        case "prologue" | "directives", _:
            raise InputError(f"{key} must be a list of lines")
        case "tls", str() if value.lower() in ("true", "false"):
            return value.lower() == "true"
        case "tls", dict() if set(value) == set(TLS_FILES):
            return {part: str(_expanded(part, path).absolute()) for part, path in value.items()}
        case "tls", _:
            raise InputError(f"tls must be true, false, or the paths {', '.join(TLS_FILES)}")
    known = [field.name for field in fields(ClusterFile)]
    raise InputError(f"there is no setting {key!r}.{suggestion(key, known)}")


def _in_form(name: str, value: Any, form: tuple[str, str]) -> str:
    if not isinstance(value, str) or not re.fullmatch(form[0], value):
        raise InputError(f"{name} must be {form[1]}, not {reprlib.repr(value):.60}")
    return value


def _expanded(name: str, path: Any) -> Path:
    expanded = os.path.expanduser(_in_form(name, path, _PATH))  # noqa: PTH111  (never raises)
    if expanded.startswith("~"):
        raise InputError(f"{name} must be a path, and {path} is in no user's home")
    return Path(expanded)
