"""Bounded reads, atomic writes, locks, and what may be replaced."""

import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import count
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
    """Refuse a path that cannot be written, before the run whose result is to go there."""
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


class Writer:
    """Writes the files of one run. It replaces its own, and moves any other aside first."""

    def __init__(self) -> None:
        self._digests: dict[Path, bytes | None] = {}

    def write(self, path: Path, content: bytes | str) -> str:
        """Write a file. Returns a sentence for the user if another had to be moved aside."""
        content = content.encode() if isinstance(content, str) else content
        digest = hashlib.sha256(content).digest()
        if _digest_of(path) == digest:
            return ""
        remark = write_atomically(path, content, keep_old=not self.owns(path))
        self._digests[path.resolve()] = digest
        return remark

    def adopt(self, path: Path) -> None:
        """Count a file as this run's own, for as long as nobody else changes it."""
        self._digests[path.resolve()] = _digest_of(path)

    def owns(self, path: Path) -> bool:
        digest = self._digests.get(path.resolve())
        return digest is not None and digest == _digest_of(path)


def move_aside(path: Path) -> str:
    """Rename `season.xlsx` to `season.1.xlsx`, or the next free number. Returns what to say."""
    file = path.resolve() if path.is_symlink() else path
    numbered = (file.with_stem(f"{file.stem}.{number}") for number in count(1))
    while True:
        with suppress(FileExistsError):
            (aside := next(numbered)).touch(exist_ok=False)  # so that no other run takes the name
            file.replace(aside)
            return f"The old {path} is now {aside}."


def write_atomically(path: Path, content: bytes | str, *, keep_old: bool = False) -> str:
    """Write a file whole or not at all. Where a user may have put one, use a `Writer`.

    With `keep_old`, an old file is moved aside, and a sentence that says so is returned.
    """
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
            remark = move_aside(path) if keep_old and path.is_file() else ""
            draft.replace(target)
            return remark
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _digest_of(path: Path) -> bytes | None:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return None


def lock_on(path: Path, *, wait: bool) -> AbstractContextManager[object]:
    """Take a file's lock, or raise TimeoutError. The system frees that of a killed run."""
    from filelock import FileLock

    if not has_locks(path.resolve().parent):
        return nullcontext()
    return FileLock(f"{path.resolve()}.lock").acquire(blocking=wait)


def has_locks(folder: Path) -> bool:
    """Whether files here can be locked. On some clusters not, and a wait would never end."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
