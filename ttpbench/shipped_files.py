"""The notebooks and their data: inside an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def in_checkout() -> bool:
    return not (_PACKAGE / "shipped").is_dir()


def shipped(name: str) -> Path:
    return (_PACKAGE.parent if in_checkout() else _PACKAGE / "shipped") / name
