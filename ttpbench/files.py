"""Bounded reads, atomic writes, folders and locks, for every layer."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from ttpbench.model import InputError

LARGEST_FILE = 20 * 1000 * 1000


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
    try:
        # A temporary file would be private. One made inside a temporary folder follows the umask.
        with tempfile.TemporaryDirectory(".tmp", ".ttpbench-", target.parent) as folder:
            draft = Path(folder, "draft")
            with draft.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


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
