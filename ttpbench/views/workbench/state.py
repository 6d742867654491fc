"""All that the workbench knows and does, without its widgets."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ttpbench.benchmarks import NAMES
from ttpbench.files import Writer
from ttpbench.formats.loading import load
from ttpbench.formats.saving import files_written, held_instead, save_as
from ttpbench.model import InputError, Instance, Result, Schedule, check
from ttpbench.model.rules import labels_of
from ttpbench.views.workbench.attempt import Attempt
from ttpbench.views.workbench.league import Draft, League


class Shown(NamedTuple):
    """What is on show at one moment. Every tab and line is drawn from this, and Save writes it.

    Attributes:
        league: Under the rules in force.
        run: The last run that was put on show, whose search the tabs describe.
        draft: The season that was edited or loaded since, if any.
        schedule: The draft's or else the run's, whatever rules it was made under.
        result: The run's, if there is no draft and what it says holds under the rules in force.
    """

    league: Instance
    run: Attempt | None
    draft: Draft | None
    schedule: Schedule | None
    result: Result | None

    def season(self) -> Schedule:
        """The schedule as a season of the league. It is an error if there is none that fits."""
        if self.schedule:
            return self.schedule.of(self.league)
        raise InputError("This run has no season" if self.run else "Press Start to make a season")

    @property
    def has_other_rules(self) -> bool:
        """Whether the run was made under rules that are no longer those in force."""
        return self.run is not None and undated(self.run.instance) != undated(self.league)


class State:
    """The leagues with their rules, the runs, and the season on show.

    Only the thread that calls these methods changes them. A run's thread changes its `Attempt`.

    Attributes:
        typed: What the user has put in the panel's other fields, such as the method.
        on_report: Called from a run's thread, whenever it has news.
    """

    def __init__(self) -> None:
        self.own_leagues: dict[str, League] = {}
        self.typed: dict[Any, Any] = {}
        self.on_report: Callable[[Attempt], None] = lambda _run: None
        self._benchmarks: dict[str, League] = {}
        self._league_of: dict[Attempt, League] = {}
        self.choose_league("NL6")

    @property
    def runs(self) -> list[Attempt]:
        return [run for run in list(self._league_of) if not run.was_refused]

    @property
    def running(self) -> Attempt | None:
        return next((run for run in self.runs if run.running), None)

    @property
    def can_undo(self) -> bool:
        return len(_history_of(self.league)) > 1

    def shown(self, steps_back: int = 0) -> Shown:
        league = self.league
        history = _history_of(league)
        history = history[: max(0, len(history) - steps_back)]
        run = next((entry for entry in reversed(history) if isinstance(entry, Attempt)), None)
        if history and isinstance(draft := history[-1], Draft):
            return Shown(league.instance, run, draft, draft.schedule, None)
        result = run and run.result  # before its schedule, as it may end in between
        shown = Shown(league.instance, run, None, run.schedule if run else None, None)
        if result and not shown.has_other_rules:
            return shown._replace(result=replace(result, instance=shown.league))
        return shown

    def choose_league(self, label: str) -> None:
        if label not in self.own_leagues and label not in self._benchmarks:
            self._benchmarks[label] = League(label, load(label))
        self.league = (self._benchmarks | self.own_leagues)[label]

    def add_league(self, given: Instance) -> None:
        """Choose a league. One that takes the place of another of its name inherits its rules."""
        if given.name in NAMES and is_same_league(given, load(given.name)):
            return self.choose_league(given.name)
        label = f"{given.name} (yours)"
        earlier = self.own_leagues.get(label)
        if earlier and is_same_league(given, earlier.given):
            return self.choose_league(label)
        self.league = self.own_leagues[label] = League(label, given)
        if earlier:
            self.league.take_rules_of(earlier)
        if earlier and earlier.history:
            labels = (f"{given.name} (earlier, {number})" for number in count(1))
            earlier.label = next(free for free in labels if free not in self.own_leagues)
            self.own_leagues[earlier.label] = earlier

    def start(self, arguments: dict[str, Any], cluster: str | None = None) -> None:
        """Start a run under the rules in force, and put it on show."""
        if self.running:  # as after a double click
            return
        if self.league.fault:
            raise InputError(f"the rules cannot be used as typed: {self.league.fault}")
        run = Attempt(len(self.runs) + 1, self.league.instance, arguments, cluster)
        self._league_of[run] = self.league
        self.show(run)
        run.start(lambda: self.on_report(run))

    def search_on(self, arguments: dict[str, Any], cluster: str | None = None) -> None:
        self.start(arguments | {"start": self.shown().season()}, cluster)

    def stop(self) -> None:
        if run := self.running:
            run.stop.set()

    def show(self, entry: Attempt | Draft) -> None:
        """Put a run on show, with its league, or a draft of the present league."""
        if isinstance(entry, Attempt):
            self.league = self._league_of[entry]
        if _history_of(self.league)[-1:] != [entry]:
            self.league.history.append(entry)

    def undo(self) -> None:
        if self.can_undo:
            self.league.history = _history_of(self.league)[:-1]

    def save(self, path: Path) -> str:
        """Write what is on show. Returns what to tell the user."""
        shown = self.shown()
        is_left = shown.result and held_instead(shown.result, path, Writer())
        remark = save_as(shown.result or shown.season(), path, Writer())
        if is_left:
            return remark
        beside = ", ".join(file.name for file in files_written(shown.league, path)[1:])
        beside = beside and f", and beside it each club's calendar: {beside}"
        if shown.run and shown.run.running and not shown.draft:
            beside += f", with the best so far, {check(shown.league, shown.season()).distance:,}"
        return f"Saved {path.absolute()}{beside}. {remark}".strip()


def undated(instance: Instance) -> Instance:
    """The league without its season's name and its dates, unless a rule names a date."""
    return instance.with_rules(**dict.fromkeys(labels_of(instance.rules)))


def is_same_league(one: Instance, other: Instance) -> bool:
    """Whether two leagues are equal, and their maps too."""
    places: Any = one.coordinates, other.coordinates
    return one == other and np.array_equal(*places)


def _history_of(league: League) -> list[Attempt | Draft]:
    return [each for each in league.history if isinstance(each, Draft) or not each.was_refused]
