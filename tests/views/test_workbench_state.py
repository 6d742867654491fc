"""The workbench's state, without widgets."""

import random
import re
from contextlib import suppress
from functools import cache

import pytest

import ttpbench as ttp
from tests.leagues import norway
from tests.processes import wait_until
from ttpbench.formats.held_season import held_season
from ttpbench.formats.leagues.rules_file import read_rules
from ttpbench.views.workbench.hand_moves import INSTRUCTIONS, moved
from ttpbench.views.workbench.league import Draft, League
from ttpbench.views.workbench.lines import season_line
from ttpbench.views.workbench.state import State

TEXTS = [
    "",
    "max_streak: 2  # short trips",
    "# for television\nphased: true\n",
    "rounds: 12\nhome_on_bye: true",
    "no_home:\n  1: [1]  # snow\n",
    "min_gap: 2",
    '{"mirrored": true}',
    "no_home: {",
    "max_str",
]


def any_season(search):
    search.offer(ttp.construct(search.instance, seed=search.seed))


@cache
def optimum(league):
    return ttp.solve(league, "exact").distance


class User:
    """Does things at random, and notes the last usable rules that each league was given."""

    def __init__(self, seed, folder):
        self.random = random.Random(seed)
        self.folder = folder
        self.state = State()
        self.state.choose_league("NL4")
        self.usable = {}
        self.saves = 0

    def league_on_screen(self):
        league = self.state.league
        bare = ttp.Instance(league.given.distances, teams=league.given.teams)
        try:
            self.usable[league] = bare.with_rules(**read_rules(league.text))
        except ttp.InputError:
            assert league.fault
        else:
            assert not league.fault
        return self.usable.get(league, league.instance)

    def choose_league(self):
        self.state.choose_league(self.random.choice(["NL4", "GAL4", *self.state.own_leagues]))

    def upload(self):
        clubs = ttp.load(norway()[: self.random.choice([4, 5])])
        self.state.add_league(clubs)

    def type_rules(self):
        self.state.league.type_rules(self.random.choice(TEXTS))

    def change_a_rule(self):
        league = self.state.league
        comments = re.findall("#.*", league.text)
        club = self.random.choice(league.given.teams)
        match self.random.randrange(6):
            case 0:
                league.set_rule("max_streak", self.random.choice([0, 2, 3]))
            case 1:
                league.set_rule(self.random.choice(["mirrored", "no_repeat"]), self.coin())
            case 2:
                league.ban("no_home", club, [closed := self.random.randint(1, 6)])
                assert closed in self.league_on_screen().rules.no_home[club]
            case _:
                league.set_dates(first := f"2027-03-0{self.random.randint(1, 9)}", 7)
                assert self.league_on_screen().rules.dates[0] == first
        assert re.findall("#.*", league.text) == comments

    def run(self):
        method = self.random.choice([any_season, "exact"])
        arguments = {"method": method, "seed": self.random.randrange(9), "seconds": 1, "workers": 1}
        (self.state.search_on if self.random.random() < 0.3 else self.state.start)(arguments)
        wait_until(lambda: not self.state.running)
        assert self.state.league.history[-1].instance == self.league_on_screen()

    def choose_run(self):
        if self.state.runs:
            self.state.show(run := self.random.choice(self.state.runs))
            assert self.state.shown().schedule == run.schedule

    def edit(self):
        season = self.state.shown().season()
        clicks = [tuple(map(self.random.randrange, season.opponents.shape)) for _ in range(2)]
        edited = moved(season, self.random.choice(list(INSTRUCTIONS)), clicks)
        self.state.show(Draft(edited, "Edited by hand"))

    def undo(self):
        self.state.undo()

    def save(self):
        league = self.league_on_screen()
        season = self.state.shown().season()
        is_valid = ttp.check(league, season).valid
        extension = self.random.choice(["csv", "json", "xml", "xlsx", "ics"])
        path = self.folder / f"season.{extension}"
        try:
            news = self.state.save(path)
        except ttp.InputError:
            assert not is_valid or (extension == "ics" and not league.rules.dates)
            return
        if "left as it is" in news:
            kept = held_season(path, league)
            assert ttp.check(league, kept).distance <= ttp.check(league, season).distance
        else:
            read = held_season if is_valid else ttp.load_schedule  # which also checks the dates
            assert read(path, league) == season
            self.saves += 1

    def coin(self):
        return self.random.random() < 0.5

    def read_the_line(self):
        league = self.league_on_screen()
        shown = self.state.shown()
        line = season_line(shown)
        assert shown.league == league
        if not shown.schedule:
            assert not re.search("valid|optimal", line)
        elif shown.schedule.opponents.shape[1] > league.rounds:
            assert "not valid" in line
        else:
            verdict = ttp.check(league, shown.schedule)
            assert ("not valid" in line) == (not verdict.valid)
            assert verdict.distance is None or f": {verdict.distance:,}, " in line
            assert ", proven optimal" not in line or verdict.distance == optimum(league)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_saved_is_shown_and_the_line_is_true(seed, tmp_path):
    user = User(seed, tmp_path)
    deeds = [user.choose_league, user.upload, user.type_rules, user.choose_run, user.undo]
    deeds += [user.change_a_rule, user.run, user.edit, user.save] * 3
    for _ in range(120):
        with suppress(ttp.InputError):
            user.random.choice(deeds)()
        user.read_the_line()
    assert user.saves and user.state.runs


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("", "no_home: {ATL: [2]}\n"),
        ("# none yet", "# none yet\nno_home: {ATL: [2]}\n"),
        ("phased: true # TV\n# end", "phased: true # TV\nno_home: {ATL: [2]}\n# end"),
        ("no_home: {ATL: [1]} # snow", "no_home: {ATL: [1, 2]} # snow"),
        ("no_home: {MON: [1]}", "no_home: {ATL: [2], MON: [1]}"),
        ("no_home:\n  MON: [1] # snow\n", "no_home:\n  MON: [1] # snow\n  ATL: [2]\n"),
        ("no_home:\n ATL:\n - 1 # a\n - 3 # b\n", "no_home:\n# a\n ATL: [1, 2, 3] # b\n"),
        ("no_home: # later\nphased: true", "no_home: {ATL: [2]} # later\nphased: true"),
        ('{"phased": true}', '{no_home: {ATL: [2]}, "phased": true}'),
    ],
)
def test_closing_a_venue_keeps_the_text_as_typed(nl4, before, after):
    league = League("NL4", nl4)
    league.type_rules(before)
    league.ban("no_home", "ATL", [2])
    assert league.text == after


def test_allowing_repeats_lifts_a_typed_gap(nl4):
    league = League("NL4", nl4)
    league.type_rules("min_gap: 2")
    league.set_rule("no_repeat", False)
    assert league.instance == nl4.with_rules(no_repeat=False)


def test_a_half_typed_rule_blocks_a_start_and_not_a_save(tmp_path):
    state = State()
    state.show(Draft(ttp.construct(state.league.instance), "Made"))
    state.league.type_rules("no_home: {")
    assert state.save(tmp_path / "season.xlsx").startswith("Saved")
    with pytest.raises(ttp.InputError, match="cannot be used as typed"):
        state.start({"method": "auto"})


def test_a_second_upload_keeps_the_rules_and_the_earlier_seasons():
    state = State()
    state.add_league(first := ttp.load(norway()[:4]))
    state.league.type_rules("no_home: {Oslo: [1]} # snow")
    state.show(Draft(season := ttp.construct(first), "Made"))
    state.add_league(ttp.load(norway()[:6]).with_rules(max_streak=2))
    assert state.league.text == "no_home: {Oslo: [1]} # snow\nmax_streak: 2"
    assert state.shown().schedule is None
    state.choose_league("league (earlier, 1)")
    assert state.shown().schedule == season


def test_saving_a_calendar_names_every_file(tmp_path):
    state = State()
    state.show(Draft(ttp.construct(state.league.instance), "Made"))
    state.league.set_dates("2027-03-06", 7)
    news = state.save(tmp_path / "season.ics")
    assert [file.name in news for file in tmp_path.iterdir()] == [True] * 7


@pytest.mark.parametrize("kind", INSTRUCTIONS)
@pytest.mark.parametrize(
    "rules", [{}, {"mirrored": True}, {"phased": True, "min_gap": 3, "no_home": {"Oslo": [1]}}]
)
def test_eleven_clubs_are_edited_under_rules_set_before_or_after(kind, rules):
    clubs = ttp.load(norway())
    league = clubs.with_rules(**rules)
    for season in ttp.construct(league), ttp.construct(clubs, seed=1).of(league):
        one, other = season.games()[0], season.games()[7]
        second = next(t for t in range(11) if t not in one[1:] and season.opponents[t, other.round])
        edited = moved(season, kind, [(one.home, one.round), (second, other.round)])
        assert edited != season and ttp.check(league, edited).distance


def test_a_result_holds_under_new_dates_unless_a_rule_names_one():
    state = State()
    state.choose_league("NL4")
    for closure, holds in (2, True), ("2027-03-13", False):
        state.league.type_rules("")
        state.league.set_dates("2027-03-06", 7)
        state.league.ban("no_home", "ATL", [closure])
        state.start({"method": any_season, "seconds": 1})
        wait_until(lambda: not state.running)
        state.league.set_dates("2027-03-13", 7)
        assert (state.shown().result is not None) == holds
