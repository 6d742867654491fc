"""A button that takes a file from the browser, and boxes that say how to read it."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from ttpbench.files import LARGEST_FILE
from ttpbench.formats.tables.columns import parse_columns
from ttpbench.model import InputError
from ttpbench.views.controls import Guard, row, sized

_LIMIT = f"{LARGEST_FILE // 10**6} MB"


class UploadButton(anywidget.AnyWidget):
    """Sends a file in pieces, as Jupyter drops the connection at a message of over 10 MiB."""

    _esm = """
    const PIECE = 1_000_000;
    function render({ model, el }) {
      const make = (tag, traits) => Object.assign(document.createElement(tag), traits);
      const chooser = make("input", { type: "file", hidden: true });
      const button = make("button", {
        className: "jupyter-widgets jupyter-button widget-button widget-upload",
        textContent: model.get("description"),
        title: model.get("hint"),
        style: "width: auto; min-width: 64px",
        onclick: () => chooser.click(),
      });
      chooser.onchange = async () => {
        const [file] = chooser.files;
        if (!file) return;
        const fits = file.size <= model.get("limit");
        const content = fits ? await file.arrayBuffer() : new ArrayBuffer(0);
        for (let start = 0; start < content.byteLength; start += PIECE)
          model.send({ start }, undefined, [content.slice(start, start + PIECE)]);
        model.send({ name: file.name, size: file.size });
        chooser.value = "";
      };
      el.append(button, chooser);
    }
    export default { render };
    """
    description = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(LARGEST_FILE).tag(sync=True)


class Upload:
    """Passes a file to `read`, and does so again whenever one of its boxes changes.

    `read` takes the bytes, the name as a path, and the boxes' values as keywords.
    """

    def __init__(
        self, label: str, subject: str, roles: str, guarded: Guard, read: Callable[..., None]
    ) -> None:
        self._read = read
        self._guarded = guarded
        self._pieces = bytearray()
        self._file: tuple[bytes, Path] | None = None
        self.button = UploadButton(description=label, hint=f"{subject}, of up to {_LIMIT}")
        self.button.on_msg(lambda _button, message, buffers: self._receive(message, buffers))
        self._columns = self._box("Columns", roles, 330)
        self._encoding = self._box("Encoding", "such as cp1250", 190)
        self.boxes = row(self._columns, self._encoding, widgets.Label(f"Files up to {_LIMIT}."))

    def _box(self, label: str, example: str, width: int) -> Any:
        box = widgets.Text(
            description=label, placeholder=example, continuous_update=False, **sized(width)
        )
        box.observe(lambda _change: self._guarded(self._read_file)(), "value")
        return box

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if "start" in message:
            self._pieces[message["start"] :] = buffers[0]
        else:
            self._guarded(lambda: self._take(message["name"], message["size"]))()

    def _take(self, name: str, size: int) -> str:
        content = bytes(self._pieces)
        self._pieces.clear()
        self._file = None
        if size > LARGEST_FILE:
            raise InputError(f"{name}: the file is over the limit of {_LIMIT}")
        if len(content) != size:
            raise InputError(f"{name} did not arrive whole; choose it again")
        self._file = content, Path(name)
        return self._read_file()

    def _read_file(self) -> str:
        """Returns what the reader had to say of the file."""
        if not self._file:
            return ""
        encoding = self._encoding.value.strip() or None
        columns = parse_columns(self._columns.value)
        with warnings.catch_warnings(record=True, action="always") as remarks:
            try:
                self._read(*self._file, encoding=encoding, columns=columns)
            except InputError as refusal:
                raise InputError(_with_boxes_for_flags(refusal)) from None
        said = [_with_boxes_for_flags(remark.message) for remark in remarks]
        return "; ".join([f"Read {self._file[1]}", *said])


def _with_boxes_for_flags(message: object) -> str:
    """Reword a reader's advice, which is written for the command line."""
    text = str(message).replace("Add --columns", "In the Columns box, type")
    return text.replace("--columns", "the Columns box").replace("--encoding", "the Encoding box")
