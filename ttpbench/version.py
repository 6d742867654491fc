"""Which ttpbench this is: its number, where its files lie, and digests of its source."""

import ast
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

__version__ = "0.1.0"

PACKAGE = Path(__file__).parent


def in_checkout() -> bool:
    return not (PACKAGE / "shipped").is_dir()


def shipped(name: str) -> Path:
    """A folder that lies inside an installed package, or beside it in a checkout."""
    return (PACKAGE.parent if in_checkout() else PACKAGE / "shipped") / name


@cache
def build_name() -> str:
    """The version with a digest of the source, since two checkouts may share a number."""
    return f"{__version__}+{fingerprint(PACKAGE.rglob('*.py'))}"


def fingerprint(files: Iterable[Path]) -> str:
    sources = sorted(path.name + path.read_text("utf-8") for path in files)
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


@cache
def imported_by(file: Path, package: Path = PACKAGE) -> set[Path]:
    """The modules of the package that a file imports, in any form and at any place in it."""
    wanted, root = [], package.parent
    for node in ast.walk(ast.parse(file.read_bytes())):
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
    reached, waiting = set(), {file}
    while waiting:
        reached |= waiting
        waiting = {module for path in waiting for module in imported_by(path, package)} - reached
    return reached


def _source_of(module: Path) -> Path | None:
    files = module.with_name(f"{module.name}.py"), module / "__init__.py"
    return next((file for file in files if file.is_file()), None)
