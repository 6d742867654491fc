"""Excel workbooks, read by calamine and written by openpyxl."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from itertools import chain, count
from typing import Any
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from ttpbench.files import LARGEST_FILE
from ttpbench.formats.tables.cells import unmistakable
from ttpbench.formats.tables.grid import (
    MOST_COLUMNS,
    MOST_ROWS,
    Grid,
    Reading,
    attempt,
    grid_of,
    too_large,
)
from ttpbench.model import InputError

_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = b"PK\x03\x04", _OLD_EXCEL_MARK

GAMES_SHEET = "Games"  # in a workbook of ttpbench's own, the other sheets only repeat this one

_MOST_XML = 4_000_000  # bytes; the sheets of 64 teams take three quarters of it
_MOST_TAGS = 500_000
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
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        parts = _unpacked(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        usual = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
        shown = [one.name for one in workbook.sheets_metadata if (one.typ, one.visible) == usual]
        if GAMES_SHEET in shown and b">ttpbench</" in parts.get("docProps/core.xml", b""):
            shown = [GAMES_SHEET]
        if len(shown) > _MOST_SHEETS:
            raise InputError(f"the workbook has more than {_MOST_SHEETS} sheets")
        grids = {title: _grid_of(workbook, title, parts) for title in shown}
    except InputError:
        raise
    except Exception as error:  # the parsers raise many kinds
        raise InputError(f"the workbook is damaged or cut off: {str(error)[:100]}") from None
    return {title: grid for title, grid in grids.items() if grid.rows}


def _grid_of(workbook: Any, title: str, parts: dict[str, bytes]) -> Grid:
    """Read a sheet. Only its XML tells of hidden rows, of errors and of values never saved."""
    from openpyxl.utils import coordinate_to_tuple

    uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', parts["xl/workbook.xml"])
    hidden = set()
    errors = {}
    line = 0
    for row in _sheet_tree(title, parts).iterfind(".//{*}row"):
        line = int(row.get("r", line + 1))
        column = 0
        if row.get("hidden") in ("1", "true"):
            hidden.add(line)
        for cell in row:
            line, column = coordinate_to_tuple(at) if (at := cell.get("r")) else (line, column + 1)
            if len(cell) and (line > MOST_ROWS or column > MOST_COLUMNS):
                raise too_large()  # before calamine makes room for every cell up to it
            if cell.find("{*}f") is not None and not _has_value(cell, bool(uncalculated)):
                raise InputError(
                    f"sheet {title!r}: the formula in {at or 'a cell'} has no saved value; "
                    "open the workbook in a spreadsheet program, recalculate it and save it"
                )
            if cell.get("t") == "e":
                errors[line, column] = cell.findtext("{*}v")
    sheet = workbook.get_sheet_by_name(title, load_merged_cells=False)
    rows = sheet.to_python(skip_empty_area=False)
    for (line, column), text in errors.items():
        rows[line - 1][column - 1] = text
    return grid_of(map(_plain_row, rows))._replace(hidden=frozenset(hidden))


def _sheet_tree(title: str, parts: dict[str, bytes]) -> Element:
    sheets = fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
    attributes = next(sheet.attrib for sheet in sheets if sheet.get("name") == title)
    link = next(value for key, value in attributes.items() if key.endswith("}id"))
    links = fromstring(parts["xl/_rels/workbook.xml.rels"])
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return fromstring(parts["xl/" + target.lstrip("/").removeprefix("xl/")])


def _has_value(formula: Element, uncalculated: bool) -> bool:
    value = formula.findtext("{*}v")
    is_empty_text = value == "" and formula.get("t") == "str" and not uncalculated
    is_stand_in = value == "0" and uncalculated  # as XlsxWriter saves every formula
    return not is_stand_in and bool(value or is_empty_text or formula.find("{*}is") is not None)


def _plain_row(row: list[Any]) -> list[Any]:
    used = max((place for place, value in enumerate(row, 1) if value != ""), default=0)
    return list(map(_plain, row[:used]))


def _plain(value: Any) -> Any:
    if isinstance(value, float):  # text was typed, and so stays as unclear as in a text file
        return int(value) if value.is_integer() else unmistakable(value)
    if isinstance(value, date) and value.year == 1900:  # a time of 24 hours or more
        return datetime.fromisoformat(value.isoformat()) - datetime(1899, 12, 31)
    return value


def _unpacked(content: bytes) -> dict[str, bytes]:
    """The parts of a workbook by name, if they are within the limits."""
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
        # A part may be longer than it says.
        texts = {part.filename: archive.open(part).read(part.file_size + 1) for part in parsed}
    if any(b"<!DOCTYPE" in text for text in texts.values()):
        raise InputError("a workbook with a DOCTYPE or entities is not accepted")
    if sum(text.count(b"<") for text in texts.values()) > _MOST_TAGS:
        raise too_large()
    return texts
