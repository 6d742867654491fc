"""Which ttpbench this is: its number, where its files lie, and digests of its source.

A digest describes the source as it was imported, whatever an edit or a pull has done to it since.
"""

import ast
import hashlib
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

PACKAGE = Path(__file__).parent


def shipped(name: str) -> Path:
    """A folder that lies inside an installed package, or beside it in a checkout."""
    installed = PACKAGE / "shipped"
    return (installed if installed.is_dir() else PACKAGE.parent) / name


def build_name() -> str:
    """The version with a digest of the source, since two checkouts may share a number."""
    return f"{__version__}+{fingerprint(list(_imported_sources))}"


def fingerprint(files: Iterable[Path]) -> str:
    sources = sorted(file.name + _as_imported(file) for file in files)
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


def is_edited(file: Path) -> bool:
    """Whether the file now differs from what this process imported."""
    return _on_disk(file) != _as_imported(file)


@cache
def imported_by(file: Path, package: Path = PACKAGE) -> set[Path]:
    """The modules of the package that a file imports, in any form and at any place in it."""
    wanted = []
    root = package.parent
    for node in ast.walk(ast.parse(_as_imported(file))):
        if isinstance(node, ast.Import):
            wanted += [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = file.parents[node.level - 1] if node.level else root
            module = start.joinpath(*(node.module or "").split("."))
            parts = (module / alias.name for alias in node.names)
            wanted += [part if _source_of(part) else module for part in parts]
    return set(filter(None, (_source_of(path) for path in wanted if path.is_relative_to(package))))


def reached_from(file: Path, package: Path = PACKAGE) -> set[Path]:
    """The file, and the modules that it imports at any depth."""
    reached = set()
    waiting = {file}
    while waiting:
        reached |= waiting
        waiting = {module for path in waiting for module in imported_by(path, package)} - reached
    return reached


def _source_of(module: Path) -> Path | None:
    files = module.with_name(f"{module.name}.py"), module / "__init__.py"
    return next((file for file in files if file in _imported_sources or file.is_file()), None)


def _as_imported(file: Path) -> str:
    return _imported_sources[file] if file in _imported_sources else _on_disk(file)


def _on_disk(file: Path) -> str:
    try:
        return file.read_text("utf-8-sig", errors="replace")
    except OSError:
        return ""


class _LateImports:
    """An import hook that notes each module that is imported, or reloaded, after an edit."""

    @staticmethod
    def find_spec(name: str, *_where: object) -> None:
        if not name.startswith("ttpbench."):
            return
        file = _source_of(PACKAGE.joinpath(*name.split(".")[1:]))
        if file and _on_disk(file) != _imported_sources.get(file):
            # The process now mixes two builds, and its digests must be those of neither.
            _imported_sources[file] = f"{_on_disk(file)}\n# after {build_name()}"
            imported_by.cache_clear()


_imported_sources = {file: _on_disk(file) for file in PACKAGE.rglob("*.py") if file.is_file()}
sys.meta_path.insert(0, _LateImports())
