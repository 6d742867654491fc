"""What a verification found, in plain words."""

import textwrap
from dataclasses import dataclass, field


class Disagreement(Exception):
    """A check contradicts the file. The message is a sentence that says how."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Disagreement(otherwise)


@dataclass
class Report:
    """The file's claim, and sentences on how far it was checked."""

    claim: str
    seed: int
    checked: list[str] = field(default_factory=list)
    trusted: list[str] = field(default_factory=list)
    disagreement: str | None = None
    share_repeated: float = 0  # of the proof's parts

    @property
    def agrees(self) -> bool:
        return self.disagreement is None

    def __str__(self) -> str:
        lines = [f"The claim: {self.claim}", *_listed("Checked", self.checked)]
        if self.disagreement:
            lines += _listed("FAILED", [self.disagreement])
            lines.append(f"\nThe file does not prove its claim (seed {self.seed}).")
        else:
            lines += _listed("Taken on trust", self.trusted)
            lines.append(f"\nAll that was tried agrees (seed {self.seed}). {self._extent()}")
        return "\n".join(lines)

    def _extent(self) -> str:
        if self.share_repeated == 1:
            return "The whole search was repeated."
        if self.share_repeated:
            return "That is a sample of the search, and not all of it."
        return "None of the search was repeated, so no bound is verified."


def _listed(heading: str, sentences: list[str]) -> list[str]:
    items = [
        textwrap.fill(sentence, 96, initial_indent="- ", subsequent_indent="  ")
        for sentence in sentences
    ]
    return [f"\n{heading}:", *items] if items else []
