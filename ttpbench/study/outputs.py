"""An experiment's files, which it may replace because it has listed them as its own."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ttpbench.files import Writer, make_folder

OUTPUT_LIST_FORMAT = 1


class Outputs:
    """Writes an experiment's files, and moves aside any file that it has not listed.

    Its findings list what it had written when it concluded. As it may never conclude, a new file
    is also listed in `findings/outputs/` at once.
    """

    def __init__(self, folder: Path, experiment: str) -> None:
        self.findings = folder / "findings" / f"{experiment}.json"
        self._list = folder / "findings" / "outputs" / f"{experiment}.json"
        self._folder = folder
        self._writer = Writer()
        self.written: dict[str, bytes | str] = {}

    def write(self, name: str, content: bytes | str) -> None:
        self.written[name] = content
        listed = self._in_list()
        is_own = name in listed | self._in_findings()
        self._put(self._folder / name, content, is_own=is_own)
        if not is_own:
            files = {"format_version": OUTPUT_LIST_FORMAT, "files": sorted({*listed, name})}
            self._put(self._list, json.dumps(files) + "\n", is_own=bool(listed))

    def write_findings(self, text: str) -> None:
        self._put(self.findings, text, is_own="claims" in _fields_in(self.findings))
        self.findings.touch()  # even if unchanged, as its time tells `reproduce` that it concluded

    def _put(self, path: Path, content: bytes | str, *, is_own: bool) -> None:
        make_folder(path.parent)
        if is_own:
            self._writer.adopt(path)
        if moved := self._writer.write(path, content):
            print(moved)

    def _in_list(self) -> set[str]:
        return set(_fields_in(self._list).get("files", ()))

    def _in_findings(self) -> set[str]:
        files = set()
        for name, markdown in _fields_in(self.findings).get("outputs", {}).items():
            is_figure = markdown.endswith(f"({name}.png)\n")
            files |= {name + end for end in ([".png"] if is_figure else [".md", ".tex"])}
            files.add(f"{name}.csv")
        return files


def _fields_in(path: Path) -> dict[str, Any]:
    """Read a file's JSON object. It is empty unless the file is one with a version."""
    with suppress(OSError, ValueError):
        stored = json.loads(path.read_bytes())
        if isinstance(stored, dict) and "format_version" in stored:
            return stored
    return {}
