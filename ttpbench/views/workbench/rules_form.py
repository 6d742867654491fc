"""The rules of a real league: their text, and buttons that add the commonest to it."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import ipywidgets as widgets

from ttpbench.formats.leagues.rules_file import read_rules, write_rules
from ttpbench.model import InputError, Instance, Rules
from ttpbench.model.params import changed, read_value
from ttpbench.model.rules import BENCHMARK_RULES
from ttpbench.views.controls import Guard, button, row, sized

_EXAMPLES = """rounds: 24
min_gap: 3
phased: true
no_home: {Oslo: [1, 2]}
no_away: {Bergen: [24]}
shared_venue: [[Oslo, Lyn]]
fixed: [{round: 1, home: Bergen, away: Oslo}]
forbidden: [{round: 5, home: Lyn, away: Molde}]
home_after: [6, 12]
home_on_bye: true"""


class RulesForm:
    """`league` gives the league that is chosen, with these rules and any that it is passed."""

    def __init__(self, guarded: Guard, league: Callable[..., Instance]) -> None:
        self._league = league
        layout = {"width": "98%", "height": "240px"}
        self.text = widgets.Textarea(placeholder=_EXAMPLES, description="As text", layout=layout)
        self._club = widgets.Dropdown(description="Club", **sized(260, 80))
        self._rounds = widgets.Text(description="In rounds", placeholder="1, 2", **sized(210, 85))
        self._first = widgets.Text(
            description="First date", placeholder="2027-03-06", **sized(260, 80)
        )
        self._days = widgets.BoundedIntText(
            7, min=1, max=365, description="Days apart", **sized(210, 85)
        )
        close = button("Close the venue", guarded(lambda: self._ban("no_home")))
        ground = button("Keep it from travelling", guarded(lambda: self._ban("no_away")))
        dating = row(self._first, self._days, button("Set the dates", guarded(self._date)))
        self.box = widgets.VBox([row(self._club, self._rounds, close, ground), dating, self.text])

    @property
    def rules(self) -> dict[str, Any]:
        """Whatever the text leaves out is at its default."""
        unset = {
            name: value for name, value in vars(Rules()).items() if name not in BENCHMARK_RULES
        }
        return unset | read_rules(self.text.value)

    def show(self, league: Instance) -> None:
        own = {
            key: value for key, value in changed(league.rules).items() if key not in BENCHMARK_RULES
        }
        self.text.value = write_rules(own)
        if self._club.options != league.teams:
            self._club.options = league.teams
            self._club.index = 0

    def _change(self, **rules: Any) -> str:
        league = self._league(**rules)
        typed = read_rules(self.text.value)
        self.text.value = write_rules(typed | {key: getattr(league.rules, key) for key in rules})
        return f"The rules are now: {league.rules}"

    def _ban(self, key: str) -> str:
        rounds = [read_value(part) for part in self._rounds.value.replace(",", " ").split()]
        if not rounds:
            raise InputError("type the rounds first, as in 1, 2")
        banned = getattr(self._league().rules, key) or {}
        club = self._club.value
        return self._change(**{key: banned | {club: [*banned.get(club, ()), *rounds]}})

    def _date(self) -> str:
        first = date.fromisoformat((Rules(dates=[self._first.value.strip()]).dates or [""])[0])
        rounds = self._league(dates=None, no_home=None, no_away=None).rounds
        return self._change(dates=[first + timedelta(self._days.value * r) for r in range(rounds)])
