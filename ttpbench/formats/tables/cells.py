"""What a cell says: a number as people write it, or a team, whatever the letter case or spacing."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any

from ttpbench.formats.tables.grid import Cell, Row, joined, text_of
from ttpbench.model import InputError, suggestion

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GUARD = re.compile("(^|;)'")  # which tells a spreadsheet that text follows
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


def unmistakable(value: Any) -> Any:
    """Give a number that a program wrote a fourth decimal place, if it would pass for thousands."""
    return f"{value}0" if re.fullmatch(r"-?[0-9]{1,3}\.[0-9]{2}[1-9]", str(value)) else value


def read_numbers(cells: Iterable[Cell]) -> dict[Cell, float]:
    """Read cells by the one decimal mark that fits all."""
    cells = list(cells)
    by_point, by_comma = ({c: _value(c.plain, mark) for c in cells} for mark in ".,")
    for cell in cells:
        if by_point[cell] is None and by_comma[cell] is None:
            raise cell.is_not("a number")
    readings = [values for values in (by_point, by_comma) if None not in values.values()]
    if not readings:
        with_comma = next(cell for cell in cells if by_point[cell] is None)
        with_point = next(cell for cell in cells if by_comma[cell] is None)
        raise with_comma.error(
            f"{with_comma.text!r} has a decimal comma, but {with_point.text!r} "
            f"on line {with_point.line} has a point"
        )
    for cell in cells:
        if readings[0][cell] != readings[-1][cell]:
            raise cell.error(
                f"{cell.text!r} could be {re.sub('[.,]', '', cell.text)} or "
                f"{cell.text.replace(',', '.')}; "
                "leave out marks between thousands, or add a fourth decimal place"
            )
    return readings[0]  # type: ignore[return-value]


def _value(text: str, decimal_mark: str) -> float | None:
    if len(text) > 60:
        return None
    if _GROUPED[decimal_mark].fullmatch(text):
        text = re.sub(rf"[^0-9+\-\{decimal_mark}]", "", text)
    if decimal_mark == ",":
        text = text.translate({ord(","): ".", ord("."): ","})
    return float(text) if _PLAIN.fullmatch(text) else None


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def counted(cells: Row, numbers: Sequence[int], size: int, what: str) -> list[int]:
    """Count the cells' numbers from 0, whether the file counts from 0 or from 1."""
    first = 0 if 0 in numbers else 1
    for cell, number in zip(cells, numbers, strict=True):
        if not first <= number < size + first:
            raise cell.is_not(f"{what} from {first} to {size + first - 1}")
    return [number - first for number in numbers]


def is_counting(texts: Iterable[str]) -> bool:
    """Whether these are the numbers from 0 or from 1, in order."""
    numbers = [whole_number(text.rstrip(":")) for text in texts]
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


class Names:
    """Finds teams by name. Letter case and spacing count only where they tell two apart."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: number for number, name in enumerate(names)}
        loose = [folded(name) for name in names]
        uses = Counter(loose)
        self._loose = {name: number for number, name in enumerate(loose) if uses[name] == 1}
        self._most_words = 2 + max(len(name.split()) for name in names)
        self.find = lru_cache(maxsize=4096)(self._find)

    def __contains__(self, text: str) -> bool:
        return self.find(text) is not None

    def _find(self, text: str) -> int | None:
        """The number of the team of this name, from 0, if there is one."""
        for spelling in (text, _GUARD.sub(r"\1", text)):
            if (number := self._exact.get(spelling, self._loose.get(folded(spelling)))) is not None:
                return number
        return None

    def require(self, cell: Cell) -> int:
        if (number := self.find(cell.text)) is None:
            hint = suggestion(cell.text[:80], self.names) or f" Its first team is {self.names[0]}."
            raise cell.is_not(f"a team of this league.{hint}" if cell.text else "a team")
        return number

    def require_chosen(self, name: str) -> int:
        if (number := self.find(name)) is None:
            raise InputError(f"there is no team {name!r}.{suggestion(name[:80], self.names)}")
        return number

    def teams_in(self, cells: Row) -> list[int]:
        """The team of each cell: by name, or by number if all are numbers."""
        numbers = [n for cell in cells if (n := whole_number(cell.text.rstrip(":"))) is not None]
        if len(numbers) < len(cells) or all(cell.text in self for cell in cells):
            return [self.require(cell) for cell in cells]
        return counted(cells, numbers, len(self.names), "a team's number,")

    def rejoined(self, row: Row, name_in: Callable[[str], str] = str) -> Row:
        """Mend a row that was split at spaces. `name_in` takes the name out of a longer text."""
        pieces = []
        start = 0
        while start < len(row):
            runs = (row[start : start + size] for size in range(self._most_words, 1, -1))
            known = (run for run in runs if name_in(text_of(run)) in self)
            pieces.append(next(known, [row[start]]))
            start += len(pieces[-1])
        return joined(pieces, row[0].line)
