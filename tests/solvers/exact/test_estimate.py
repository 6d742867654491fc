import json

import pytest

import ttpbench as ttp
from ttpbench.solvers import run
from ttpbench.solvers.branch_bound import job


@pytest.mark.kernel
def test_a_tree_smaller_than_the_sample_is_counted_exactly():
    nl6 = ttp.load("NL6")
    assert ttp.estimate(nl6, 23000).nodes == ttp.bound(nl6, 23000).nodes > 0


@pytest.mark.parametrize(("name", "optimum"), [("NL8", 39721), ("CIRC8", 132)])
def test_eight_teams_are_within_a_factor_of_two(cli, name, optimum):
    estimate = json.loads(cli("estimate", name, "--target", optimum, "--json")[1])
    fewest, most = estimate["nodes_interval"]
    assert fewest <= estimate["nodes"] <= most
    assert 0.5 < estimate["nodes"] / ttp.bound(ttp.load(name), optimum).nodes < 2


def test_progress_gives_the_share_done(monkeypatch):
    monkeypatch.setattr(job, "_FIRST_SURVEY_SECONDS", 0.05)
    seen = []
    result = ttp.bound(ttp.load("NL10"), 58150, progress=seen.append)
    errors = [abs(now.share_done - now.nodes / result.nodes) for now in seen if now.share_done]
    assert errors and max(errors) < 0.3 and seen[-1].seconds_left > 0


def test_progress_follows_the_limit_as_it_falls(monkeypatch):
    monkeypatch.setattr(run, "PROGRESS_SECONDS", 0)
    seen = []
    ttp.bound(ttp.load("NL6"), 30_000, progress=seen.append)
    falling = [now for now in seen if now.distance]
    assert falling and all(now.activity == f"searching below {now.distance:,}" for now in falling)
