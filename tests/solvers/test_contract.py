"""Everything follows from a method's declaration."""

import json
from dataclasses import dataclass
from typing import Literal

import pytest

import ttpbench as ttp
from tests.methods import descend
from tests.views.test_workbench import control, solved
from ttpbench.model import Params, ranged
from ttpbench.solvers import SOLVERS, Solver, register
from ttpbench.solvers.beam.kind import Attempt
from ttpbench.solvers.beam.rounds.steering import RoundBeams
from ttpbench.study import Experiment, Trial


@dataclass(frozen=True, kw_only=True)
class WithCurfew(ttp.Rules):
    curfew: int | None = None


@dataclass(frozen=True, kw_only=True)
class AlwaysQuiet(ttp.Rules):
    curfew: bool = True


@dataclass(frozen=True, kw_only=True)
class SeatingParams(Params):
    seatings: int = ranged(2, least=1, most=9)
    mood: Literal["calm", "bold"] = "calm"


def best_seating(search):
    classic = ttp.Instance(search.instance.distances)
    for seed in range(search.params.seatings):
        search.offer(ttp.construct(classic, seed))


@pytest.fixture
def seating():
    declared = {"params": SeatingParams, "rules": frozenset({"curfew"}), "most_teams": 8}
    register(Solver(name="seating", function=best_seating, revision=3, **declared))
    yield
    del SOLVERS["seating"]


def test_one_registration_reaches_every_way_in(seating, cli, client, tmp_path, capsys):
    nl6, three = ttp.load("NL6"), {"seatings": 3}
    assert ttp.solve(nl6, "seating", params=three).nodes == 3
    assert ttp.solve(nl6, "seating", params=three, client=client, trials=2).nodes == 6
    printed = cli("solve", "NL6", "--method", "seating", "--param", "seatings=3", "--json")[1]
    assert json.loads(printed)["nodes"] == 3
    with pytest.raises(SystemExit):
        cli("solve", "--help")
    assert "seatings=2 mood=calm" in capsys.readouterr().out
    bench = solved("NL6", "seating", seatings="3")
    assert bench.results[0].nodes == 3 and control(bench, "mood").options == ("calm", "bold")
    runs = Experiment("a", "once", out=tmp_path, cluster=client).run([Trial(nl6, "seating", three)])
    assert runs[["nodes", "revision"]].to_numpy().tolist() == [[3, 3]]


def test_it_is_held_to_its_declaration(seating):
    nl6 = ttp.load("NL6")
    for league, params, message in [
        (nl6, {"seatings": 10}, "between 1 and 9"),
        (nl6.with_rules(max_streak=2), {}, "cannot honour the rule max_streak; the anneal method"),
        (ttp.load("NL10"), {}, "at most 8 teams"),
    ]:
        with pytest.raises(ttp.InputError, match=message):
            ttp.solve(league, "seating", params=params)
    with pytest.raises(ttp.InputError, match="already"):
        register(Solver(name="aco", function=best_seating))


@pytest.mark.parametrize(
    "rules", [WithCurfew(curfew=9), WithCurfew(curfew=0, max_streak=1), AlwaysQuiet()]
)
def test_a_made_up_rule_is_refused_by_all_that_do_not_declare_it(nl4, seating, rules):
    league = ttp.Instance(nl4.distances, rules=rules)
    for method in [*SOLVERS.keys() - {"seating"}, descend]:
        with pytest.raises(ttp.InputError, match="cannot honour the rule curfew"):
            ttp.solve(league, method)
    season = ttp.construct(nl4)
    for call in (ttp.bound, ttp.estimate, ttp.construct, lambda x: ttp.Neighbourhood(x, season)):
        with pytest.raises(ttp.InputError, match="cannot honour the rule curfew"):
            call(league)


def test_a_refusal_names_the_method_that_declares_the_rule(nl4, seating):
    league = ttp.Instance(nl4.distances, rules=WithCurfew(curfew=9))
    with pytest.raises(ttp.InputError, match="the seating method can"):
        ttp.solve(league, "exact")
    assert ttp.solve(league, "seating").lower_bound is None  # no bound is known to hold under it
    assert ttp.solve(league.with_rules(curfew=None)).status == "optimal"


@pytest.mark.parametrize("params", [{"width": 7, "end_temperature": 0.1}, ttp.BeamParams(width=7)])
def test_auto_takes_the_params_of_its_stages(monkeypatch, params):
    def note_width(self, start, width, *_):
        widths.add(width)
        return Attempt(None, 100_000, self)

    nl12, widths = ttp.load("NL12"), set()
    ttp.solve(nl12, nodes=1, workers=1)  # so that no rehearsal is noted
    monkeypatch.setattr(RoundBeams, "attempt", note_width)
    assert ttp.solve(nl12, nodes=2_000_000, workers=1, params=params).notes == ()
    assert widths == {7}


def test_auto_says_what_it_has_no_use_for(nl4):
    result = ttp.solve(nl4, params={"width": 7, "midpoint": False})
    assert result.notes == ("auto has no use for width, as it does not run beam here.",)
    assert (
        "no use for cutoff" in ttp.solve(ttp.load("NL12"), seconds=0, params={"cutoff": 9}).notes[0]
    )
