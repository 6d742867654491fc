"""What a user would try first either works, or says what to write."""

import pickle

import pytest

import ttpbench as ttp
from ttpbench.study import Experiment, Summary, Trial, as_list, load_runs

NL4 = ttp.load("NL4")


def test_a_result_stands_for_its_schedule():
    result = ttp.solve(NL4)
    assert ttp.check(NL4, result).distance == 8276
    assert ttp.solve(NL4, "anneal", seconds=0, start=result).distance == 8276


def test_rules_can_be_a_dict():
    assert ttp.Instance(NL4.distances, rules={"max_streak": 2}).rules == ttp.Rules(max_streak=2)


def test_a_pickled_result_equals_itself():
    one, other = (ttp.solve(NL4, "aco", params={"cycles": cycles}) for cycles in (2, 3))
    assert pickle.loads(pickle.dumps(one)) == one != other and one != 8276


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: ttp.solve(NL4, stop=True), r"write stop=threading.Event\(\)"),
        (lambda: ttp.bound(NL4, stop=True), r"write stop=threading.Event\(\)"),
        (lambda: ttp.tsp.solve(NL4.distances, stop=True), r"write stop=threading.Event\(\)"),
        (lambda: ttp.solve(NL4, progress="yes"), "progress takes True, False or a function"),
        (lambda: ttp.solve("NL4"), r"write load\('NL4'\)"),
        (lambda: ttp.check(NL4, "season.csv"), r"write load_schedule\('season.csv'"),
        (lambda: ttp.check(NL4, ttp.bound(NL4, 8000)), "no schedule here"),
        (lambda: NL4.with_rules(maxstreak=2), "Did you mean max_streak"),
        (lambda: ttp.Instance(NL4.distances, rules=3), "takes Rules or a dict"),
        (lambda: load_runs("nowhere"), "no folder or file nowhere"),
        (lambda: as_list("GAL8", among=["NL4", "NL6"]), "some of NL4, NL6, not GAL8"),
        (lambda: as_list("GAL40", most_teams=12), "up to 12 teams"),
    ],
)
def test_a_slip_says_what_to_write(call, advice):
    with pytest.raises(ttp.InputError, match=advice):
        call()


def test_unlabelled_trials_are_never_pooled(client, tmp_path):
    experiment = Experiment("mine", "once", out=tmp_path, cluster=client.cluster)
    runs = experiment.run(
        [
            Trial("NL4", "exact"),
            Trial(NL4, "exact", seed=1),
            Trial(NL4.with_rules(max_streak=2), "exact"),
            Trial("NL4", "exact", rules={"max_streak": 2}, seed=1),
            Trial("NL4", "aco", {"cycles": 1}),
            Trial("NL4", "aco", ttp.AcoParams(cycles=2)),
            *(Trial(ttp.Instance(NL4.distances * scale), "exact") for scale in (2, 3)),
        ]
    )
    counts = {"exact": 2, "exact max_streak=2": 2, "aco cycles=1": 1, "aco cycles=2": 1}
    for table in (runs, load_runs(tmp_path)):
        summary = Summary(table, "distance")
        assert summary.count.loc["NL4"].to_dict() == counts
        assert sorted(summary.mean.exact) == [8276, 2 * 8276, 3 * 8276]
    assert list(Summary(runs[:2], "distance").mean) == [""]
