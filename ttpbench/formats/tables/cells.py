"""What a cell says: a number as people write it, or a team, whatever the letter case or spacing."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ttpbench.formats.tables.grid import Cell, Row
from ttpbench.model import InputError, suggestion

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
    """Read them all by one decimal mark. Without `grouping`, no mark can part thousands."""
    cells = list(cells)
    by_point, by_comma = ({c: _value(c.plain, mark, grouping) for c in cells} for mark in ".,")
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
    if len(readings) == 2:
        _refuse_unclear([cell for cell in cells if by_point[cell] != by_comma[cell]], separator)
    return readings[0]  # type: ignore[return-value]


def _refuse_unclear(cells: list[Cell], separator: str) -> None:
    """Each of these has three digits after its mark, as in 1,148, and nothing shows what it is."""
    for cell in cells:
        text = cell.text
        is_pythons = not separator and "," not in text and not text.endswith("0")  # of an array
        if not is_pythons:
            raise cell.error(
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


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def words_of(heading: Cell) -> list[str]:
    """`HomeTeam`, `home_team` and `Home team` have the same."""
    return re.findall(r"[^\W_]+", folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading.text[:80])))


def headed(header: Row, words: str) -> Row:
    """The headings that have one of these words, the shortest first."""
    found = [cell for cell in header if any(re.fullmatch(words, w) for w in words_of(cell))]
    return sorted(found, key=lambda cell: len(words_of(cell)))


def is_counting(texts: Iterable[str]) -> bool:
    """Whether these are the numbers from 0 or from 1, in order."""
    numbers = [whole_number(text.rstrip(":")) for text in texts]
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


class Names:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: number for number, name in enumerate(names)}
        loose = [folded(name) for name in names]
        uses = Counter(loose)
        self._loose = {name: number for number, name in enumerate(loose) if uses[name] == 1}
        self._most_words = 1 + max(len(name.split()) for name in names)

    def find(self, text: str) -> int | None:
        """An apostrophe in front is how a spreadsheet is told that a name is no formula."""
        for spelling in (text, text.removeprefix("'")):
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

    def order_of(self, labels: Row) -> list[int]:
        """The team of each label. Labels that are all numbers may count from 0 or from 1."""
        teams = self.numbered(labels) or [self.require(label) for label in labels]
        for place, label in enumerate(labels):
            if teams[place] in teams[:place]:
                raise label.error(f"{label.text!r} comes twice")
        return teams

    def numbered(self, cells: Row) -> list[int] | None:
        numbers = [whole_number(cell.text.rstrip(":")) for cell in cells]
        if None in numbers or all(self.find(cell.text) is not None for cell in cells):
            return None
        first = 0 if 0 in numbers else 1
        for cell, number in zip(cells, numbers, strict=True):
            if number not in range(first, len(self.names) + first):
                raise cell.is_not(f"a team's number, from {first} to {len(self.names) + first - 1}")
        return [number - first for number in numbers if number is not None]

    def rejoined(self, row: Row) -> Row:
        """A row that was split at spaces, with the words of each name together again."""
        joined, start = [], 0
        while start < len(row):
            for stop in range(min(len(row), start + self._most_words), start, -1):
                text = " ".join(cell.text for cell in row[start:stop])
                known = (self.find(name) is not None for name in (text, text.removeprefix("@")))
                if stop == start + 1 or (row[start].text != "@" and any(known)):
                    break
            joined.append(row[start]._replace(text=text))
            start = stop
        return joined
