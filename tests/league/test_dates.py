"""`no_home` and `no_away` by date."""

import json
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.formats.leagues.rules_file import read_rules, write_rules
from ttpbench.model.rules import stated

DAYS = [f"2027-03-{day:02}" for day in (6, 7, 13, 14, 20, 21)]


@pytest.fixture
def league(nl4):
    return nl4.with_rules(dates=DAYS, no_home={1: [DAYS[2], 1]}, no_away={2: DAYS[4]})


@pytest.mark.parametrize(
    "day",
    [
        "2027-03-13",
        date(2027, 3, 13),
        [datetime(2027, 3, 13, 15), "2027-03-13"],
        np.datetime64("2027-03-13"),
        pd.to_datetime(["2027-03-13"]),
        pd.to_datetime(["2027-03-13"]).to_numpy("datetime64[ns]"),
    ],
)
def test_a_date_may_be_of_any_kind(nl4, day):
    assert nl4.with_rules(dates=DAYS, no_home={1: day}).rules.no_home == {"ATL": ["2027-03-13"]}


def test_a_date_means_its_round(league):
    numbered = league.with_rules(no_home={1: [1, 3]}, no_away={2: [5]})
    for seed in range(20):
        season = ttp.construct(ttp.load("NL4"), seed)
        ours, theirs = (ttp.check(some, season).violations for some in (league, numbered))
        assert [(v.rule, v.round) for v in ours] == [(v.rule, v.round) for v in theirs]
    assert ttp.check(numbered, ttp.solve(league, nodes=100_000)).valid


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"no_home": {1: DAYS[0]}}, "no_home: 2027-03-06 needs the rule `dates`"),
        ({"no_away": {1: "2027-03-12"}, "dates": DAYS}, "the nearest is on 2027-03-13"),
        ({"no_away": {1: "6/3/2027"}, "dates": DAYS}, "'6/3/2027' is not a date such as"),
    ],
)
def test_a_date_of_no_round_is_refused(nl4, rules, cause):
    with pytest.raises(ttp.InputError, match=cause):
        nl4.with_rules(**rules)


def test_dates_survive_saving(league, tmp_path):
    rules = stated(league.rules)
    assert rules["no_home"] == {"ATL": [1, "2027-03-13"]}
    for text in (write_rules(rules), json.dumps(rules)):
        assert ttp.load("NL4").with_rules(**read_rules(text)) == league
    stored = {"teams": league.teams, "distances": league.distances.tolist(), "rules": rules}
    (path := tmp_path / "league.json").write_text(json.dumps(stored))
    assert ttp.load(path) == league
    ttp.save(league, path := tmp_path / "league.xml")
    assert ttp.load(path) == league.with_rules(no_home={1: [1, 3]}, no_away={2: [5]})


def test_a_checkpoint_is_not_resumed_once_a_date_is_another_round(league, tmp_path):
    ttp.solve(league, "anneal", nodes=100_000, checkpoint=(path := tmp_path / "run.npz"))
    assert ttp.solve(league, "anneal", seconds=0, checkpoint=path).schedule
    with pytest.raises(ttp.InputError, match="dates is"):
        ttp.solve(league.with_rules(dates=[*DAYS[1:], "2027-03-27"]), "anneal", checkpoint=path)
