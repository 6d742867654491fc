import math

import numpy as np
import pytest

import ttpbench as ttp
from tests import naive
from tests.leagues import KINDS, random_league
from ttpbench.heuristics.beam import beam_search, build_guide

pytestmark = pytest.mark.kernel


def beam(league, width):
    guide = build_guide(league, lambda: None)
    schedule = beam_search(guide, width, math.inf, np.random.default_rng(0), lambda: None)
    return ttp.check(league, schedule)


@pytest.mark.parametrize("kind", KINDS[:-1])
@pytest.mark.parametrize("rules", [{}, {"max_streak": 2}, {"no_repeat": False}])
def test_a_beam_that_drops_nothing_is_exact(kind, rules):
    league = random_league(kind, 4, 0, **rules)
    verdict = beam(league, 10_000)
    assert verdict.valid
    assert verdict.distance == naive.shortest_of_four(league)


def test_a_narrow_beam_comes_close():
    verdict = beam(ttp.load("NL10"), 2000)
    assert verdict.valid
    assert verdict.distance < 1.08 * 59436
