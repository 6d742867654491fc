"""An experiment's records, its cap on cores, and its bundle."""

import json
import shutil
import sys
import time

import pytest

import ttpbench as ttp
from ttpbench.study import Bundle, Experiment, Summary, Trial, load_runs

OWN = ttp.Instance(ttp.load("NL6").distances / 8, teams=list("abcdeø"), name="own")


def sample(search):
    for seed in range(search.params["tries"]):
        search.count(1)
        search.offer(ttp.construct(search.instance, seed=search.seed + seed))


def sampling(league="NL6", tries=9, **more):
    return Trial(league, sample, {"tries": tries}, **{"variant": "sampled"} | more)


@pytest.fixture
def experiment(tmp_path, client):
    return Experiment("mine", "once", out=tmp_path / "out", cluster=client)


def test_a_record_keeps_its_history_and_its_variant(experiment):
    experiment.run([sampling(), Trial("NL6", "aco", {"cycles": 5}, variant="ants")])
    runs = load_runs(experiment.out)
    assert sorted(runs.variant) == ["ants", "sampled"]
    for run in runs.itertuples():
        seconds, nodes, distances = map(list, zip(*run.history, strict=True))
        assert seconds == sorted(seconds) and nodes == sorted(nodes) and nodes[-1] <= run.nodes
        assert distances == sorted(set(distances), reverse=True) and distances[-1] == run.distance


def test_unlike_trials_that_once_had_one_label_are_not_pooled(experiment):
    for tries in (1, 2):
        experiment.run([sampling(tries=tries)])
    runs = load_runs(experiment.out)
    assert list(Summary(runs, "distance").mean) == ["sampled tries=1", "sampled tries=2"]
    assert list(Summary(runs.assign(variant="both"), "distance").mean) == ["both"]


def test_workers_caps_the_cores(tmp_path, client):
    def nap(search):
        began = time.time()
        time.sleep(0.2)
        search.note(began=began, ended=time.time())
        return ttp.construct(search.instance)

    experiment = Experiment("mine", "once", out=tmp_path, cluster=client, workers=1)
    runs = experiment.run([Trial("NL4", nap, seed=n, workers=1 + n // 2) for n in range(3)])
    assert runs.ending.tolist() == ["finished", "finished", "needs 2 processors"]
    assert runs.ended.min() <= runs.began.max()


def test_a_bundle_alone_is_checked_and_run_again(experiment, tmp_path, client):
    rules = {"max_streak": 2, "min_gap": 2}
    trials = [sampling(OWN, rules=rules), sampling(), sampling(variant="twice")]
    runs = experiment.run([*trials, Trial("NL6", "aco", {"cycles": 2}), Trial("6 cities", "tsp")])
    path = experiment.bundle(tmp_path / "mine.zip")
    shutil.rmtree(experiment.out)

    bundle = Bundle(path)
    assert bundle.check().confirmed.tolist() == [True] * 4
    assert bundle.check().benchmark.fillna("").tolist() == ["", "NL6", "NL6", "NL6"]
    again = Experiment("again", "once", out=tmp_path, cluster=client).run(bundle.trials())
    same = ["key", "variant", "distance", "schedule"]
    assert again[same].equals(runs[same])


def test_a_false_distance_or_league_is_found(experiment, tmp_path):
    experiment.run([sampling()])
    shutil.unpack_archive(experiment.bundle(tmp_path / "mine.zip"), folder := tmp_path / "open")
    (source,) = folder.glob("source/*")
    assert "def sample(search)" in source.read_text("utf-8")

    def edit(path, **changes):
        path.write_text(json.dumps(json.loads(path.read_bytes()) | changes))

    edit(folder / "runs" / "records.jsonl", distance=23916)
    assert Bundle(folder).check().confirmed.tolist() == [False]
    edit(next(folder.glob("leagues/*")), distances=OWN.distances.tolist())
    with pytest.raises(ttp.InputError, match="not the league"):
        Bundle(folder).check()


def test_a_module_that_a_method_imports_travels_unless_it_has_changed(tmp_path, monkeypatch):
    def importing(search):
        from bundled_helper import SEED

        return ttp.construct(search.instance, seed=SEED)

    (helper := tmp_path / "bundled_helper.py").write_text("SEED = 3")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    experiment = Experiment("mine", "once", out=tmp_path, workers=1)
    assert experiment.run([Trial("NL4", importing)]).ending.tolist() == ["finished"]
    path = experiment.bundle(tmp_path / "mine.zip")
    with pytest.raises(ttp.InputError, match=r"need bundled_helper\.py; unpack"):
        Bundle(path).trials()
    shutil.unpack_archive(path, tmp_path / "open")
    monkeypatch.chdir(tmp_path / "open")
    assert len(Bundle(".").trials()) == 1
    helper.write_text("SEED = 4")
    with pytest.raises(ttp.InputError, match="has changed since"):
        experiment.bundle(path)


def test_mistakes_are_named(experiment, tmp_path):
    with pytest.raises(ttp.InputError, match="nothing to bundle"):
        experiment.bundle(tmp_path / "mine.zip")
    with pytest.raises(ttp.InputError, match="not a whole bundle"):
        Bundle(__file__)
    with pytest.raises(ttp.InputError, match="workers"):
        Experiment("mine", "once", out=tmp_path, workers=0)
