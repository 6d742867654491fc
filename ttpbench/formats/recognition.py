"""Which format some bytes are in. A file's name plays no part."""

from collections.abc import Callable
from functools import partial

from ttpbench.formats import json_files, robinx
from ttpbench.formats.arrays import NUMPY_MARK, read_npy
from ttpbench.formats.distance_table import read_league_grid, read_league_text
from ttpbench.formats.encodings import decode
from ttpbench.formats.grid import Grid, Reading, first_reading
from ttpbench.formats.season_table import read_season_grid
from ttpbench.formats.splitting import grids_in, lines_of
from ttpbench.formats.tsplib import is_tsplib, read_tsplib
from ttpbench.formats.workbook import OLD_EXCEL_MARK, ZIP_MARK, read_workbook
from ttpbench.formats.xml_tree import is_xml
from ttpbench.model.errors import InputError
from ttpbench.model.instance import Instance
from ttpbench.model.schedule import Schedule


def league_in(content: bytes) -> Instance:
    if league := _from_binary(content, read_league_grid):
        return league
    text = decode(content)
    if is_xml(text):
        return robinx.read_instance(text)
    if (stored := json_files.parse(text)) is not None:
        return json_files.read_league(stored)
    return (read_tsplib if is_tsplib(text) else read_league_text)(lines_of(text))


def season_in(content: bytes, instance: Instance) -> tuple[Schedule, float | None]:
    """The schedule, and the distance that the file claims for it."""
    read_grid = partial(read_season_grid, instance=instance)
    if schedule := _from_binary(content, read_grid):
        return schedule, None
    text = decode(content)
    if is_xml(text):
        return robinx.read_solution(text, instance)
    if (stored := json_files.parse(text)) is not None:
        return json_files.read_season(stored, instance)
    return first_reading(grids_in(lines_of(text)), read_grid), None


def _from_binary(content: bytes, read: Callable[[Grid], Reading]) -> Reading | None:
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("old or encrypted Excel files are not supported; save it as xlsx or CSV")
    if content.startswith(ZIP_MARK):
        return read_workbook(content, read)
    return read(read_npy(content)) if content.startswith(NUMPY_MARK) else None
