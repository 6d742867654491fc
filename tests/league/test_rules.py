"""The rules of a real league in the model, the checker and the files."""

import csv
import json
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ttpbench as ttp
from tests.league.brute import RULES, broken, league_with, schedule_of, seasons, travel
from tests.leagues import PUBLIC_FILES, needs_public_files
from ttpbench.formats.leagues.rules_file import read_rules, write_rules
from ttpbench.formats.robinx.rules import _WRITTEN_RULES
from ttpbench.model.rules import stated

some_rules = st.sets(st.sampled_from(RULES), max_size=4)
CLASSIC = {"max_streak": 3, "no_repeat": True, "mirrored": False}


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=12)
@given(st.integers(3, 5), some_rules, st.integers(0, 999))
def test_the_checker_agrees_with_the_obvious_rules(rule, n, others, seed):
    league = league_with(n, {rule, *others}, seed)
    free = ttp.Instance(
        league.distances, rules={"rounds": league.rounds, "max_streak": 9, "min_gap": 0}
    )
    when = next(seasons(free, np.random.default_rng(seed)))
    verdict = ttp.check(league, schedule_of(league, when))
    assert {violation.rule for violation in verdict.violations} == broken(league, when)
    assert verdict.distance == travel(league, when)


@needs_public_files
@pytest.mark.filterwarnings("ignore:SE1's greatest separation")
def test_the_checker_agrees_with_robinx_on_its_relaxed_instances():
    folder = PUBLIC_FILES / "byes"
    leagues = {path.name: ttp.load(path) for path in (folder / "instances").iterdir()}
    rows = list(csv.DictReader((folder / "verdicts.csv").read_text().splitlines()))
    for row in rows:
        league = leagues[row["instance"]]
        verdict = ttp.check(
            league, ttp.load_schedule(folder / "solutions" / row["solution"], league)
        )
        assert (verdict.valid, verdict.distance) == (row["valid"] == "yes", int(row["distance"]))
    assert (len(leagues), len(rows)) == (43, 34)


def test_a_violation_tells_what_happens_and_what_was_asked(nl4):
    season = ttp.solve(nl4).schedule
    round_, home, away = season.games()[0]
    league = nl4.with_rules(no_away={away + 1: round_ + 1})
    (violation,) = ttp.check(league, season).violations
    guest, host = nl4.teams[away], nl4.teams[home]
    assert (violation.rule, violation.team, violation.round) == ("no_away", guest, 1)
    assert (
        str(violation)
        == f"{guest} visits {host} in round 1, but {guest} cannot play away in round 1"
    )


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"no_home": {"ALT": [1]}}, "no_home: there is no team 'ALT'. Did you mean ATL"),
        ({"no_home": {"ATL": [7]}}, "between 1 and 6, not 7"),
        ({"no_away": {0: [1]}}, "no team 0"),
        ({"no_away": ["ATL"]}, "each team's rounds"),
        ({"shared_venue": ["ATL", "NYM"]}, "groups of different teams"),
        ({"shared_venue": [["ATL", 1]]}, "groups of different teams"),
        ({"fixed": [{"round": 1, "home": 1}]}, "a game is"),
        ({"forbidden": [{"round": 1, "home": 1, "away": "atl"}]}, "ATL cannot play itself"),
        ({"rounds": 5}, "at least 6 rounds"),
        ({"rounds": 7, "mirrored": True}, "even number of rounds"),
        ({"dates": ["2027-03-06"]}, "1 dates for 6 rounds"),
        ({"dates": ["6/3/27"]}, "not a date"),
        ({"dates": [date(2027, 3, 6)] * 6}, "later than the last"),
        ({"home_after": [0]}, "home_after: a round must be"),
    ],
)
def test_a_rule_that_makes_no_sense_is_named(nl4, rules, message):
    with pytest.raises(ttp.InputError, match=message):
        nl4.with_rules(**rules)


def test_idle_rules_leave_a_league_classic(nl4):
    days = [date(2027, 3, day) for day in range(1, 7)]
    idle = nl4.with_rules(rounds=6, min_gap=1, home_on_bye=True, no_home={}, dates=days)
    assert ttp.solve(idle, "exact").distance == 8276
    assert ttp.solve(nl4).to_dict()["rules"] == CLASSIC
    assert not idle.with_rules(no_repeat=False).rules.no_repeat


@pytest.mark.parametrize("method", ["exact", "cida", "aco"])
@pytest.mark.parametrize(
    ("n", "rule"), [(5, "rounds"), *((4, r) for r in ("phased", "home_after", "fixed"))]
)
def test_other_methods_refuse_by_name(method, n, rule):
    with pytest.raises(ttp.InputError, match=f"the rule {rule}.*the anneal method can"):
        ttp.solve(league_with(n, {rule}, 0), method)


def test_a_league_with_byes_is_not_held_to_the_classic_record(cli, tmp_path):
    (rules := tmp_path / "rules.yaml").write_text("rounds: 11")
    assert json.loads(cli("info", "NL6", "--rules", rules, "--json")[1])["record"] is None


@given(st.integers(3, 6), some_rules, st.integers(0, 999))
def test_rules_are_read_back_from_every_kind_of_file(tmp_path, n, names, seed):
    league = league_with(n, names, seed)
    league = league.with_rules(dates=[date(2027, 3, day + 1) for day in range(league.rounds)])
    rules = stated(league.rules)
    assert read_rules(write_rules(rules)) == read_rules(json.dumps(rules, indent="\t")) == rules
    (path := tmp_path / "league.json").write_text(
        json.dumps({"distances": league.distances.tolist(), "rules": rules})
    )
    assert ttp.load(path) == league

    unsaid = {name: getattr(ttp.Rules(), name) for name in names - _WRITTEN_RULES}
    league = league.with_rules(**unsaid, phased=league.rules.phased > league.rules.mirrored)
    if league.rounds // 2 > n - 1 + n % 2:  # RobinX has no halves of this length
        league = league.with_rules(phased=False, mirrored=False)
    (path := tmp_path / "league.xml").unlink(missing_ok=True)  # that of the last example
    ttp.save(league, path)
    free = ttp.Instance(
        league.distances, rules={"rounds": league.rounds, "max_streak": 9, "min_gap": 0}
    )
    season = schedule_of(free, next(seasons(free, np.random.default_rng(seed)))) if n < 6 else None
    read = ttp.load(path)
    assert (read.rounds, read.rules.dates, read.rules.no_home) == (
        league.rounds,
        league.rules.dates,
        league.rules.no_home,
    )
    for one, other in [[ttp.check(some, season) for some in (read, league)]] if season else []:
        assert {(v.rule, v.round) for v in one.violations} == {
            (v.rule, v.round) for v in other.violations
        }


@pytest.mark.parametrize(
    ("constraint", "meaning"),
    [
        ('CA1 teams="1" slots="0;2" mode="H" min="0" max="0"', {"no_home": {2: [1, 3]}}),
        ('CA1 teams="1" slots="0" mode="H" min="1" max="1"', {"no_away": {2: [1]}}),
        (
            'CA4 teams1="0;3" teamGroups2="0" slots="0;1;2;3;4;5" mode1="H" mode2="EVERY" max="1"',
            {"shared_venue": [[1, 4]]},
        ),
        (
            'CA4 teams1="0" teams2="1" slots="4" mode1="A" mode2="GLOBAL" max="0"',
            {"forbidden": [{"round": 5, "home": 2, "away": 1}]},
        ),
        (
            'GA1 meetings="0,1;" slots="0;1;2;3;4" min="1" max="1"',
            {"forbidden": [{"round": 6, "home": 1, "away": 2}]},
        ),
        ('SE1 teamGroups="0" min="2"', {"min_gap": 2}),
        ('CA1 teams="1" slots="0;2" mode="H" min="0" max="1"', "CA1 other than"),
        ('CA1 teams="9" slots="0" mode="H" min="0" max="0"', "team '9'"),
        (
            'CA4 teams1="0;3" teamGroups2="0" slots="0;1" mode1="H" mode2="EVERY" max="1"',
            "CA4 other",
        ),
        ('GA1 meetings="0,1;2,3" slots="0" min="1" max="1"', "only some of its games"),
        ('GA1 meetings="0,7" slots="0" min="1" max="1"', "unknown team 7"),
    ],
)
def test_robinx_constraints_are_read_where_they_say_the_same(nl4, tmp_path, constraint, meaning):
    ttp.save(nl4, path := tmp_path / "league.xml")
    added = f'<{constraint} type="HARD"/></Constraints>'
    path.write_text(path.read_text().replace("</Constraints>", added))
    if isinstance(meaning, dict):
        assert ttp.load(path) == nl4.with_rules(**meaning)
    else:
        with pytest.raises(ttp.InputError, match=meaning):
            ttp.load(path)


def test_robinx_is_not_given_a_league_without_one_of_its_rules(nl4, tmp_path):
    with pytest.raises(ttp.InputError, match="no way to say home_after"):
        ttp.save(nl4.with_rules(home_after=[3]), tmp_path / "league.xml")


def test_a_new_rule_at_the_top_of_a_json_league_stays_ignored(nl4, tmp_path):
    (path := tmp_path / "league.json").write_text(
        json.dumps({"distances": nl4.distances.tolist(), "rounds": 12})
    )
    with pytest.warns(ttp.InputWarning, match="Rules go under 'rules'"):
        assert ttp.load(path).rounds == 6


def test_yaml_keeps_names_as_they_are():
    rules = read_rules("phased: yes\nno_home: {NO: [1], 1860: 2}\ndates: [2027-03-06]")
    assert rules == {"phased": True, "no_home": {"NO": [1], 1860: 2}, "dates": ["2027-03-06"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("no_home:\n  ATL: [1]\n  ATL: [2]", "'ATL' is given twice"),
        ('{"phased": true, "phased": false}', "'phased' is given twice"),
        ("nohome: {ATL: [1]}", "Did you mean no_home"),
        ("no_home: {ATL: [1}", "damaged on line 1"),
        ("- phased", "lines such as"),
        ("format_version: 2", "newer ttpbench"),
        ("fixed: &a [*a]", "nested too deeply"),
        ("no_home: {Oslo: [1]}", "no team 'Oslo'"),
    ],
)
def test_a_bad_file_of_rules_gets_one_message(cli, tmp_path, text, message):
    (path := tmp_path / "rules.yaml").write_text(text)
    code, _, said = cli("info", "NL4", "--rules", path)
    assert code == 2 and message in said and "rules.yaml" in said
