"""Reading and writing, one module a format; `files` chooses among them.

Here are the bounded reads and atomic writes that they all rest on.
"""

import os
import re
import shutil
import socket
import sys
import tempfile
import time
import uuid
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from itertools import chain, count
from pathlib import Path

import psutil

from ttpbench.model import InputError

LARGEST_FILE = 20 * 1000 * 1000
_OLDEST_DRAFT_SECONDS = 3600


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    require_modest_size(content)
    return content


def require_modest_size(content: bytes) -> None:
    if len(content) > LARGEST_FILE:
        raise InputError(f"the file is over the limit of {LARGEST_FILE // 10**6} MB")


def require_writable(path: Path) -> None:
    """Fail now, and not after the run whose result was to go there."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: the folder is read-only")


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    return path


def write_atomically(path: Path, content: bytes | str) -> None:
    """Leave either the old file or the whole new one, even after a crash."""
    target = path.resolve()
    _sweep_drafts(target.parent)
    draft = target.with_name(f"{_draft_prefix()}{os.getpid()}-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def distinct(names: Iterable[str], longest: int) -> list[str]:
    """For sheets or files: cut to length, and numbered where only letter case would part them."""
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name[: longest - 3]}_{number}" for number in count(2))
        free = next(one for one in chain([name[:longest]], numbered) if one.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def _draft_prefix() -> str:
    return f".ttpbench-{zlib.crc32(socket.gethostname().encode()):08x}-"


@cache
def _sweep_drafts(folder: Path) -> None:
    """Remove what killed processes left. Those of another machine are known only by their age."""
    with suppress(OSError):
        for draft in folder.glob(".ttpbench-*.tmp"):
            writer = re.match(rf"{re.escape(_draft_prefix())}(\d+)-", draft.name)
            abandoned = time.time() - draft.stat().st_mtime > _OLDEST_DRAFT_SECONDS
            if abandoned or (writer and not psutil.pid_exists(int(writer[1]))):
                draft.unlink(missing_ok=True)


def has_locks(folder: Path) -> bool:
    """Some of a cluster's file systems have none, and a wait for one would never end."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
