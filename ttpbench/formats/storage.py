"""Bytes on disk: bounded reads, decoding and atomic writes."""

import codecs
import os
import shutil
import uuid
from pathlib import Path

from ttpbench.model.errors import InputError

LARGEST_FILE = 20 * 1000 * 1000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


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


def decode(content: bytes) -> str:
    """Text in Unicode or, failing that, in the Western Windows code page."""
    encodings = [encoding for mark, encoding in _MARKS.items() if content.startswith(mark)][:1]
    if not encodings and 0 in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not text.strip():
            raise InputError("the file is empty")
        if "\0" not in text:
            return text
    raise InputError("the file is not text in UTF-8, UTF-16 or Windows-1252")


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
    draft = target.with_name(f".ttpbench-{uuid.uuid4().hex}.tmp")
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
        draft.unlink(missing_ok=True)
