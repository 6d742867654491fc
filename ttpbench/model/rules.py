"""The constraints on a season, beyond being a double round robin."""

from dataclasses import dataclass

from ttpbench.model.errors import require_whole
from ttpbench.model.params import Params, changed

CLASSIC_RULES = frozenset({"max_streak", "no_repeat"})


@dataclass(frozen=True, kw_only=True)
class Rules(Params):
    """What a season must keep to. The defaults are those of the classic problem.

    Args:
        max_streak: The most games that a team plays in a row at home, or away.
        no_repeat: Two teams may not meet in consecutive rounds.
        mirrored: The second half repeats the first, with the venues swapped.

    Example:
        >>> import ttpbench as ttp
        >>> print(ttp.Rules(max_streak=2, mirrored=True))
        at most 2 in a row at home or away, no repeats, mirrored
    """

    max_streak: int = 3
    no_repeat: bool = True
    mirrored: bool = False

    def __post_init__(self) -> None:
        require_whole("the streak limit", self.max_streak, least=1)
        super().__post_init__()
        object.__setattr__(self, "max_streak", int(self.max_streak))

    def __str__(self) -> str:
        parts = [
            f"at most {self.max_streak} in a row at home or away",
            "no repeats" if self.no_repeat else "repeats allowed",
        ]
        return ", ".join([*parts, "mirrored"] if self.mirrored else parts)


def rules_beyond(rules: Rules, known: frozenset[str]) -> list[str]:
    """The rules that make a league differ from the classic problem, but for the known ones."""
    added = [name for name, value in vars(rules).items() if value and name not in CLASSIC_RULES]
    return [name for name in dict.fromkeys([*changed(rules), *added]) if name not in known]
