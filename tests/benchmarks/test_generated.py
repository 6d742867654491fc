import numpy as np
import pytest

import ttpbench as ttp


@pytest.mark.parametrize("towns", [None, 1, 3])
def test_a_seed_names_one_league_without_shortcuts(towns):
    league = ttp.generate(13, 1, towns)
    assert league == ttp.generate(13, 1, towns) != ttp.generate(13, 2, towns)
    legs = league.distances
    assert league.n == 13 and league.symmetric
    assert (legs[:, None, :] <= legs[:, :, None] + legs).all()


def test_teams_of_a_town_are_near():
    legs = ttp.generate(12, 0, towns=3).distances
    town = np.arange(12) % 3
    assert legs[town[:, None] == town].max() <= 85 < legs[town[:, None] != town].mean()


@pytest.mark.parametrize("call", [(2, 0), (65, 0), (6.5, 0), (6, -1), (6, 0, 0), (6, 0, 7)])
def test_bad_input_is_refused(call):
    with pytest.raises(ttp.InputError, match="must be"):
        ttp.generate(*call)
