"""The constraints on a season, beyond being a double round robin."""

from dataclasses import dataclass

from ttpbench.model.errors import require_switches, require_whole


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The defaults are those of the classic problem.

    max_streak: the most games that a team plays in a row at home, or away.
    no_repeat: two teams may not meet in consecutive rounds.
    mirrored: the second half repeats the first, with the venues swapped.
    """

    max_streak: int = 3
    no_repeat: bool = True
    mirrored: bool = False

    def __post_init__(self) -> None:
        require_whole("the streak limit", self.max_streak, least=1)
        require_switches(self)
        object.__setattr__(self, "max_streak", int(self.max_streak))

    def __str__(self) -> str:
        parts = [
            f"at most {self.max_streak} in a row at home or away",
            "no repeats" if self.no_repeat else "repeats allowed",
        ]
        return ", ".join([*parts, "mirrored"] if self.mirrored else parts)
