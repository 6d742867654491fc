import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.1.0"


@cache
def build_name() -> str:
    """The version with a digest of the source, since two checkouts may share a number."""
    sources = sorted(path.read_text("utf-8") for path in Path(__file__).parent.rglob("*.py"))
    return f"{__version__}+{hashlib.sha256(''.join(sources).encode()).hexdigest()[:10]}"
