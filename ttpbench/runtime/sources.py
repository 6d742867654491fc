"""Which source a module depends on, for caches that must not outlive it."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

_IMPORT = re.compile(r"^from ttpbench\.([\w.]+) import", re.MULTILINE)


def reached_from(*files: Path) -> set[Path]:
    """The files, and the ttpbench modules that they import at their top, at any depth."""
    reached: set[Path] = set()
    waiting = list(files)
    while waiting:
        path = waiting.pop()
        if path not in reached and path.is_file():
            reached.add(path)
            modules = _IMPORT.findall(path.read_text("utf-8"))
            waiting += [PACKAGE / f"{module.replace('.', '/')}.py" for module in modules]
    return reached


def fingerprint(files: Iterable[Path]) -> str:
    sources = sorted(path.read_text("utf-8") for path in files)
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]
