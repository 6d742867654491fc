"""Excel workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any

from defusedxml.ElementTree import fromstring

from ttpbench.files import LARGEST_FILE
from ttpbench.formats.tables.cells import unmistakable
from ttpbench.formats.tables.grid import MOST_COLUMNS, Grid, Reading, attempt, grid_of
from ttpbench.model import InputError

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = b"PK\x03\x04", _OLD_EXCEL_MARK

GAMES_SHEET = "Games"  # in a workbook of ttpbench's own, the other sheets only repeat this one

_MOST_XML = 4_000_000  # bytes; the sheets of 64 teams take three quarters of it
_MOST_PARTS = 1000
_MOST_SHEETS = 20
_LONGEST_TITLE = 31
_UNREAD_PARTS = (".png", ".jpg", ".jpeg", ".emf", ".bin")


def read_workbook(content: bytes, read: Callable[[Grid], Reading]) -> Reading:
    """Read the one sheet that `read` accepts."""
    readings = {}
    errors = []
    for title, grid in _sheets(content).items():
        try:
            readings[title] = attempt(read, grid)
        except InputError as error:
            errors.append((sum(map(len, grid.rows)), f"sheet {title!r}: {error}"))
    if not readings:
        raise InputError(max(errors)[1] if errors else "the workbook is empty")
    first, *others = readings.values()
    if any(other != first for other in others):
        titles = " and ".join(map(repr, readings))
        raise InputError(f"the sheets {titles} differ; keep only the one meant")
    return first


def write_workbook(sheets: Sequence[tuple[str, Iterable[Sequence[Any]]]]) -> bytes:
    from openpyxl import Workbook

    workbook = Workbook()
    content = io.BytesIO()
    workbook.properties.creator = "ttpbench"
    workbook.properties.version = "2"
    workbook.remove(workbook.worksheets[0])
    plain = (re.sub(r"[][:*?/\\']|^history$", "_", title, flags=re.I) for title, _ in sheets)
    for title, (_, rows) in zip(distinct(plain, _LONGEST_TITLE), sheets, strict=True):
        _fill(workbook.create_sheet(title), rows)
    workbook.save(content)
    return content.getvalue()


def distinct(names: Iterable[str], longest: int) -> list[str]:
    """Cut the names of sheets or files to length, and number those that are then alike."""
    taken: dict[str, str] = {}
    for name in names:
        numbered = (f"{name[: longest - 3]}_{number}" for number in count(2))
        free = next(one for one in chain([name[:longest]], numbered) if one.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def _fill(sheet: Any, rows: Iterable[Sequence[Any]]) -> None:
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append(row)
    for column in sheet.columns:
        width = max(len(str(cell.value)) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = width + 3
        for cell in column:
            if isinstance(cell.value, str):  # never a formula, even once it has been edited
                cell.data_type = "s"
                cell.quotePrefix = True


def _sheets(content: bytes) -> dict[str, Grid]:
    try:
        _require_readable(content)
        from openpyxl import load_workbook

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not keep
            workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            shown = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
            if workbook.properties.creator == "ttpbench":
                shown = [sheet for sheet in shown if sheet.title == GAMES_SHEET] or shown
            if len(shown) > _MOST_SHEETS:
                raise InputError(f"the workbook has more than {_MOST_SHEETS} sheets")
            uncalculated = _asks_to_be_calculated(workbook._archive)
            grids = {sheet.title: _grid_of(sheet, uncalculated) for sheet in shown}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"the workbook is damaged or cut off: {str(error)[:100]}") from None
    return {title: grid for title, grid in grids.items() if grid.rows}


def _asks_to_be_calculated(archive: zipfile.ZipFile) -> bool:
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)


def _grid_of(sheet: Any, uncalculated: bool) -> Grid:
    grid = grid_of(_values(sheet))
    with sheet._get_source() as source:  # openpyxl tells of neither hidden rows nor lost values
        tree = fromstring(source.read())
    for cell in tree.iterfind(".//{*}c[{*}f]"):
        value = cell.findtext("{*}v")
        is_empty_text = value == "" and cell.get("t") == "str" and not uncalculated
        is_stand_in = value == "0" and uncalculated  # as XlsxWriter saves every formula
        if is_stand_in or not (value or is_empty_text or cell.find("{*}is") is not None):
            raise InputError(
                f"sheet {sheet.title!r}: the formula in {cell.get('r', 'a cell')} has no saved "
                "value; open the workbook in a spreadsheet program, recalculate it and save it"
            )
    hidden = (row for row in tree.iterfind(".//{*}row[@r]") if row.get("hidden") in ("1", "true"))
    return grid._replace(hidden=frozenset(int(row.attrib["r"]) for row in hidden))


def _values(sheet: Any) -> Iterator[Sequence[Any]]:
    sheet.reset_dimensions()
    for row in sheet.iter_rows(values_only=True):
        used = max((place for place, value in enumerate(row, 1) if value is not None), default=0)
        # Its text was typed, and so may be as unclear as that of a text file.
        values = [unmistakable(value) if type(value) is float else value for value in row[:used]]
        yield row if len(row) > 4 * MOST_COLUMNS else values


def _require_readable(content: bytes) -> None:
    if content.startswith(_OLD_EXCEL_MARK):
        raise InputError("old or encrypted Excel files are not supported; save it as xlsx or CSV")
    if content.count(b"PK\x01\x02") > _MOST_PARTS:
        raise InputError("the workbook has too many parts")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("this archive is not an xlsx workbook; save it as xlsx or CSV")
        parsed = [part for part in parts if not part.filename.lower().endswith(_UNREAD_PARTS)]
        for some, limit in ((parts, LARGEST_FILE), (parsed, _MOST_XML)):
            if sum(part.file_size for part in some) > limit:
                raise InputError(f"the workbook unpacks to over the limit of {limit // 10**6} MB")
        for part in parts:
            with archive.open(part) as file:  # a part may be longer than it says
                if b"<!DOCTYPE" in file.read(part.file_size + 1):
                    raise InputError("a workbook with a DOCTYPE or entities is not accepted")
