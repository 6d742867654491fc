"""Team names, matched without regard to letter case or spacing."""

import unicodedata
from collections.abc import Iterable, Sequence

from ttpbench.formats.grid import Cell, Row
from ttpbench.formats.numbers import whole_number
from ttpbench.model.errors import suggestion


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_counting(texts: Iterable[str]) -> bool:
    """Whether these are the numbers from 0 or from 1, in order."""
    numbers = [whole_number(text.rstrip(":")) for text in texts]
    return numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))


class Names:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._exact = {name: number for number, name in enumerate(names)}
        loose = [folded(name) for name in names]
        self._loose = {name: number for number, name in enumerate(loose) if loose.count(name) == 1}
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

    def order_of(self, labels: Row) -> list[int]:
        """The team of each label. Labels that are all numbers may count from 0 or from 1."""
        teams = self.numbered(labels) or [self.require(label) for label in labels]
        for place, label in enumerate(labels):
            if teams[place] in teams[:place]:
                raise label.fault(f"{label.text!r} comes twice")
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
                known = (
                    self.find(spelling) is not None for spelling in (text, text.removeprefix("@"))
                )
                if stop == start + 1 or (row[start].text != "@" and any(known)):
                    break
            joined.append(row[start]._replace(text=text))
            start = stop
        return joined
