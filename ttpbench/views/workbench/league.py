"""A league in the workbench: its rules as typed, and the seasons that have been on show."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import yaml

from ttpbench.formats.leagues.rules_file import read_rules, write_rules
from ttpbench.model import InputError, Instance, Rules, Schedule
from ttpbench.model.params import changed
from ttpbench.views.workbench.attempt import Attempt
from ttpbench.views.workbench.rules_text import with_entry


class Draft(NamedTuple):
    """A season that no run has made, and the words for where it came from."""

    schedule: Schedule
    origin: str


class League:
    """The text is the one place of the rules. Switches and buttons write to it.

    Attributes:
        given: The league as it was loaded.
        instance: That league under the rules in force: those of the last text that could be used.
        fault: Why the present text cannot be used, or nothing.
        history: What has been on show, the latest last.
    """

    def __init__(self, label: str, given: Instance) -> None:
        self.label = label
        self.given = given
        self.instance = given
        self.text = write_rules(changed(given.rules))
        self.fault = ""
        self.history: list[Attempt | Draft] = []

    def type_rules(self, text: str) -> None:
        self.text = text
        try:
            self.instance = self._under(read_rules(text))
            self.fault = ""
        except InputError as error:
            self.fault = str(error)

    def set_rule(self, name: str, value: Any) -> None:
        if name == "no_repeat" and self.instance.rules.min_gap is not None:
            self._write(["min_gap"], None)  # which would override it
        self._write([name], value)

    def ban(self, rule: str, club: str, rounds: Sequence[Any]) -> None:
        """Add to a club's rounds under `no_home` or `no_away`."""
        if not rounds:
            raise InputError("type the rounds first, as in 1, 2")
        banned = getattr(self.instance.rules, rule) or {}
        self._write([rule, club], [*banned.get(club, ()), *rounds])

    def set_dates(self, first: str, days_apart: int) -> None:
        opening = date.fromisoformat((Rules(dates=[first.strip()]).dates or [""])[0])
        undated = dict.fromkeys(["dates", "no_home", "no_away"])
        rounds = self._under(read_rules(self.text) | undated).rounds
        self._write(["dates"], [opening + timedelta(days_apart * r) for r in range(rounds)])

    def take_rules_of(self, earlier: "League") -> None:
        """Keep what was typed for an earlier upload, but for the rules that the file changed."""
        own = self.text
        self.type_rules(earlier.text)
        try:
            for name, value in vars(self.given.rules).items():
                if value != getattr(earlier.given.rules, name):
                    self.type_rules(with_entry(self.text, [name], value))
        except yaml.YAMLError:  # half-typed, so it is left to the user to merge the two
            self.type_rules(f"{earlier.text}\n{own}")

    def _write(self, keys: Sequence[str], value: Any) -> None:
        """Change an entry of the text. If the rules would then be unusable, nothing changes."""
        typed = read_rules(self.text)
        name, *club = keys
        whole = (getattr(self.instance.rules, name) or {}) | {club[0]: value} if club else value
        wanted = self._under(typed | {name: whole})
        value = getattr(wanted.rules, name)[club[0]] if club else getattr(wanted.rules, name)
        try:
            text = with_entry(self.text, keys, value)
            is_faithful = self._under(read_rules(text)) == wanted
        except (InputError, yaml.YAMLError):
            is_faithful = False
        if not is_faithful:  # as with YAML's aliases
            raise InputError(f"as the rules are written, {name} can be changed only in their text")
        self.type_rules(text)

    def _under(self, typed: dict[str, Any]) -> Instance:
        return self.given.with_rules(**vars(Rules()) | typed)
