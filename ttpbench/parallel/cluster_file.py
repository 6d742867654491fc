"""A YAML file that describes workers to submit to a job queue."""

import os
import re
import reprlib
import sys
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ttpbench.files import read_bytes
from ttpbench.model import InputError, suggestion
from ttpbench.text import decode, read_yaml

# These go into a shell script unquoted, so only harmless characters are let through.
_NAME = (r"\w[\w.@:,+-]*", "a name of letters, digits and . @ : , + -")
_PATH = (r"[\w./~][\w./@:,+-]*", "a path without spaces or shell characters")
_COUNT = (r"[1-9][0-9]{0,5}", "a whole number from 1")
_FORMS = {
    "scheduler": (r"slurm|pbs|local", "slurm, pbs or local"),
    "jobs": _COUNT,
    "cores": _COUNT,
    "memory": (r"[1-9][0-9]{0,8}(\.[0-9]+)? ?[MGT]i?B", "a size such as 4GB"),
    "walltime": (r"([0-9]+-)?[0-9]+:[0-5][0-9]:[0-5][0-9]", "a time such as 12:00:00"),
    "queue": _NAME,
    "account": _NAME,
    "interface": _NAME,
    "login_interface": _NAME,
    "python": (r"[^\n\r\0]+", "a path"),
    "log_directory": _PATH,
}
_REQUIRED = ("scheduler", "jobs", "cores", "memory", "walltime")
_TLS_FILES = ("ca_file", "cert", "key")


@dataclass(frozen=True, kw_only=True)
class ClusterFile:
    scheduler: str
    jobs: int
    cores: int
    memory: str
    walltime: str
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    login_interface: str | None = None
    python: str = sys.executable
    log_directory: str | None = None
    prologue: list[str] = field(default_factory=list)
    directives: list[str] = field(default_factory=list)
    tls: bool | dict[str, str] = True

    @property
    def walltime_seconds(self) -> int:
        *days, hours, minutes, seconds = map(int, re.split("[-:]", self.walltime))
        return ((24 * sum(days) + hours) * 60 + minutes) * 60 + seconds

    @property
    def memory_bytes(self) -> int:
        from dask.utils import parse_bytes

        return int(parse_bytes(self.memory))


def is_cluster_file(name: str | None) -> bool:
    return str(name).lower().endswith((".yaml", ".yml"))


def read_cluster_file(path: Path) -> ClusterFile:
    try:
        given = read_yaml(decode(read_bytes(path)))
        if not isinstance(given, dict):
            raise InputError("expected settings such as `scheduler: slurm`")
        settings = {key: _checked(key, value) for key, value in given.items()}
        if missing := [key for key in _REQUIRED if key not in settings]:
            raise InputError(f"it must give {', '.join(missing)}")
        if "login_interface" in settings and "interface" not in settings:
            raise InputError("login_interface needs interface, for the compute nodes")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return ClusterFile(**settings)


def _checked(key: str, value: Any) -> Any:
    if key == "scheduler" and isinstance(value, str):
        value = value.lower()
    if key == "memory" and isinstance(value, str):  # the queues' own 8G is 8 GiB
        value = re.sub(r"([MGT])(IB)?$", r"\1iB", value.upper())
    if key in _FORMS:
        _require_form(key, value, _FORMS[key])
        return int(value) if _FORMS[key] is _COUNT else value
    if key in ("prologue", "directives"):
        if not isinstance(value, list):
            raise InputError(f"{key} must be a list of lines")
        for line in value:
            _require_form(f"an entry of {key}", line, (r"[^\n\r\0]*", "one line of text"))
        return value
    if key == "tls":
        return _checked_tls(value)
    known = [setting.name for setting in fields(ClusterFile)]
    raise InputError(f"there is no setting {key!r}.{suggestion(key, known)}")


def _checked_tls(value: Any) -> bool | dict[str, str]:
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    if not isinstance(value, dict) or set(value) != set(_TLS_FILES):
        raise InputError(f"tls must be true, false, or the paths {', '.join(_TLS_FILES)}")
    paths = {}
    for name, path in value.items():
        _require_form(name, path, (r"[^\0]+", "a path"))
        paths[name] = str(Path(os.path.expanduser(path)).absolute())  # noqa: PTH111  (never raises)
        _require_form(name, paths[name], _PATH)
    return paths


def _require_form(name: str, value: Any, form: tuple[str, str]) -> None:
    if not isinstance(value, str) or not re.fullmatch(form[0], value):
        raise InputError(f"{name} must be {form[1]}, not {reprlib.repr(value):.60}")
