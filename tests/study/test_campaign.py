import json

import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.benchmarks.own_bests import read_own_bests
from ttpbench.benchmarks.records import all_records
from ttpbench.study import Trial, best_known, open_benchmarks, update_records
from ttpbench.version import shipped

OPEN = "GAL22_Mirrored"  # it has no published schedule


def runs_with(result, league=OPEN, **changes):
    head = Trial(league, "auto", seconds=5).identity | {"cpu_seconds": 5, "lower_bound": 1}
    found = {"distance": result.distance, "schedule": result.schedule.opponents.tolist()}
    return pd.DataFrame([head | found | changes])


@pytest.fixture(scope="module")
def seasons():
    league = ttp.load(OPEN)
    longer = ttp.solve(league, lambda search: search.offer(ttp.construct(league)))
    return longer, ttp.solve(league, "anneal", start=longer, nodes=500_000)


def test_only_the_best_of_all_times_is_kept(tmp_path, seasons):
    longer, shorter = seasons
    for season in (longer, shorter, longer):
        table = update_records(runs_with(season), tmp_path)
    (kept,) = (tmp_path / "schedules").iterdir()
    assert table.own_distance[OPEN] == shorter.distance < longer.distance
    assert ttp.load_schedule(kept, ttp.load(OPEN)) == shorter.schedule
    page = (tmp_path / "records.md").read_text()
    assert kept.name in page and f"solve {OPEN} --seconds 5 --workers 1 --seed 0" in page


def test_a_namesake_with_other_rules_is_no_benchmark(tmp_path, seasons):
    namesake = ttp.load(OPEN).with_rules(max_streak=4)
    update_records(runs_with(seasons[0], league=namesake, instance=OPEN), tmp_path)
    assert read_own_bests(tmp_path) == []


@pytest.mark.parametrize(
    ("claim", "message"),
    [({"distance": 40_000}, "no valid schedule"), ({"lower_bound": 10**6}, "one is wrong")],
)
def test_a_false_claim_is_not_filed(tmp_path, seasons, claim, message):
    with pytest.raises(ttp.InputError, match=message):
        update_records(runs_with(seasons[0], **claim), tmp_path)
    assert {path.suffix for path in tmp_path.iterdir()} <= {".lock"}


@pytest.mark.parametrize(("line", "message"), [("1,NL4", "line 2 is damaged"), ("2,", "newer")])
def test_an_unreadable_table_is_not_overwritten(tmp_path, line, message):
    (tmp_path / "records.csv").write_text(f"format_version\n{line}\n")
    with pytest.raises(ttp.InputError, match=message):
        update_records(pd.DataFrame(), tmp_path)


def test_info_shows_our_bests_apart(cli):
    facts = json.loads(cli("info", "LINE10", "--json")[1])
    assert facts["record"]["best_known"] == 302 and facts["own_best"]["distance"] == 300
    assert "ttpbench's own: lower bound 300, best 300" in cli("info", "LINE10")[1]
    assert "LINE10           lower bound 300, best 300" in cli("info")[1]


def test_a_mirrored_bound_below_the_classic_one_is_no_record(tmp_path, seasons):
    classic = all_records()["GAL22"]
    for bound in (classic.lower_bound, classic.lower_bound + 1):
        update_records(runs_with(seasons[0], lower_bound=bound), tmp_path)
        in_bold = f"**{bound:,}**" in (tmp_path / "records.md").read_text()
        assert in_bold == (bound > classic.lower_bound)


@pytest.mark.parametrize(("classic", "counts"), [("LINE32", True), ("GAL24", False)])
def test_a_mirrored_season_counts_as_classic_if_it_beats_that_record(tmp_path, classic, counts):
    league = ttp.load(f"{classic}_Mirrored")
    (path,) = shipped("results").glob(f"schedules/{league.name}_*.xml")
    result = ttp.solve(league, lambda search: search.offer(ttp.load_schedule(path, league)))
    table = update_records(runs_with(result, league.name), tmp_path)
    assert (table.own_distance[classic] == result.distance) == counts
    assert (tmp_path / "schedules" / f"{classic}_{result.distance}.xml").exists() == counts


def test_a_benchmark_is_open_until_its_optimum_is_published_or_proven_here():
    assert {"NL16", "NL10", "LINE10"} & set(open_benchmarks()) == {"NL16"}
    assert (best_known("NL10"), best_known(OPEN)) == (59436, None)
