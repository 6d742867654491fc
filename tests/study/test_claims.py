import json

import pandas as pd
import pytest

from ttpbench.model import InputError
from ttpbench.study import Experiment, thesis_cida

HOLDS = pd.Series({"NL4": True})


def test_after_a_simulation_a_claim_must_say_that_it_was_measured(client, tmp_path):
    experiment = Experiment("mine", "one run", out=tmp_path, cluster=client)
    experiment.claim("Mine", "Before", HOLDS, test="It ends.")
    experiment.run([thesis_cida("NL4", "On 4", 10, simulated_processors=4)])
    experiment.claim("Mine", "After", HOLDS, to_settle="four cores.", command="ttpbench solve NL4")
    experiment.claim("Mine", "Stated", HOLDS, basis="measured")
    experiment.conclude()
    claims = json.loads((tmp_path / "findings" / "mine.json").read_bytes())["claims"]
    assert [(claim["basis"], claim["verdict"]) for claim in claims] == [
        ("measured", "reproduced"),
        ("simulated", "inconclusive"),
        ("measured", "reproduced"),
    ]
    page = (tmp_path / "README.md").read_text("utf-8")
    assert "Before (Mine; measured).\n  *Test:* It ends." in page and "`ttpbench solve NL4`" in page


def test_an_unknown_basis_is_refused(tmp_path):
    with pytest.raises(InputError, match="basis"):
        Experiment("mine", "none", out=tmp_path).claim("Mine", "It is", HOLDS, basis="guessed")


def test_only_leagues_outside_the_claims_are_announced(tmp_path, capfd):
    experiment = Experiment("mine", "none", out=tmp_path)
    experiment.announce_scope(["NL6"], ["NL6", "NL8"])
    experiment.announce_scope(["NL6", "mine.csv"], ["NL6", "NL8"])
    notice = "No verdict will speak of mine.csv: the claims are about NL6, NL8.\n"
    assert capfd.readouterr().err == notice
