"""Numbers as people write them. One file keeps to one decimal mark."""

import re
from collections.abc import Iterable

from ttpbench.formats.grid import Cell

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}([{group} \u00a0\u202f'’][0-9]{{3}})+(\{mark}[0-9]*)?"
    )
    for mark, group in {".": ",", ",": "."}.items()
}


def is_number(cell: Cell) -> bool:
    return any(_value(cell.plain, mark) is not None for mark in ".,")


def whole_number(text: str) -> int | None:
    value = _value(text, ".")
    return int(value) if value is not None and value.is_integer() else None


def read_numbers(cells: Iterable[Cell], separator: str, grouping: bool = True) -> dict[Cell, float]:
    """Without `grouping`, no mark can part thousands."""
    cells = list(cells)
    by_point, by_comma = ({c: _value(c.plain, mark, grouping) for c in cells} for mark in ".,")
    for cell in cells:
        if by_point[cell] is None and by_comma[cell] is None:
            raise cell.is_not("a number")
    readings = [values for values in (by_point, by_comma) if None not in values.values()]
    if not readings:
        with_comma = next(cell for cell in cells if by_point[cell] is None)
        with_point = next(cell for cell in cells if by_comma[cell] is None)
        raise with_comma.fault(
            f"{with_comma.text!r} has a decimal comma, but {with_point.text!r} "
            f"on line {with_point.line} has a point"
        )
    if len(readings) == 2 and by_point != by_comma:
        readings = [(by_point, by_comma)[_decimal_mark(cells, separator) == ","]]
    return readings[0]  # type: ignore[return-value]


def _decimal_mark(cells: list[Cell], separator: str) -> str:
    """For a file in which every mark has three digits after it, as in 1,148."""
    marked = [cell for cell in cells if "," in cell.text or "." in cell.text]
    marks = {"," if "," in cell.text else "." for cell in marked}
    all_marked = not any(_value(cell.plain, ".") for cell in set(cells) - set(marked))
    if marks == {"."} and (separator != ";" or all_marked):
        return "."
    if marks == {","} and separator == ";" and all_marked:
        return ","
    text = marked[0].text
    raise marked[0].fault(
        f"{text!r} could be {re.sub('[.,]', '', text)} or {text.replace(',', '.')}; "
        "leave out marks between thousands, or add a fourth decimal place"
    )


def _value(text: str, decimal_mark: str, grouping: bool = True) -> float | None:
    if len(text) > 60:
        return None
    if grouping and _GROUPED[decimal_mark].fullmatch(text):
        text = re.sub(rf"[^0-9+\-\{decimal_mark}]", "", text)
    if decimal_mark == ",":
        text = text.translate({ord(","): ".", ord("."): ","})
    return float(text) if _PLAIN.fullmatch(text) else None
