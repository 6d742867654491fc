import re
import sys
import threading
from dataclasses import fields, replace

import pytest

import ttpbench as ttp
from tests.leagues import norway
from tests.methods import descend, stumble
from tests.processes import wait_until
from ttpbench import api
from ttpbench.solvers import SOLVERS
from ttpbench.views import workbench
from ttpbench.views.workbench import method_form
from ttpbench.views.workbench.pages import PAGES, Scene
from ttpbench.views.workbench.python_call import as_python
from ttpbench.views.workbench.state import State


def widgets_in(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from widgets_in(child)


def control(bench, label):
    return next(w for w in widgets_in(bench) if getattr(w, "description", None) == label)


def shows(bench, text):
    wait_until(lambda: any(text in str(getattr(w, "value", "")) for w in widgets_in(bench)))


def opened(instance, methods=()):
    """A panel as in a new kernel."""
    workbench._state = State()
    return ttp.workbench(instance, methods)


def scene():
    return Scene(workbench._state.shown(), workbench._state.runs, 1)


def upload(bench, label, name, content):
    for message, buffers in ({"start": 0}, [content]), ({"name": name, "size": len(content)}, []):
        control(bench, label)._handle_custom_msg(message, buffers)


def solved(instance, method="auto", **params):
    return run_in(opened(instance), method, **params)


def run_in(bench, method, **params):
    control(bench, "Method").value = method
    for name, value in params.items():
        control(bench, name).value = value
    control(bench, "Start").click()
    wait_until(lambda: not control(bench, "Start").disabled)
    return bench


@pytest.mark.parametrize(
    "instance", ["NL6", ttp.Instance(ttp.load("GAL4").distances / 8, name="it's")]
)
def test_the_python_call_repeats_the_run(instance):
    bench = solved(instance, "aco", cycles="2", rule="as", **{"Streak limit": 2})
    exec(as_python(scene().run()), repeated := {})
    assert repeated["result"].schedule == bench.results[0].schedule
    assert repeated["instance"] == bench.results[0].instance


@pytest.mark.parametrize(
    ("method", "params"), [("cida", {}), ("exact", {}), ("aco", {"cycles": "2"})]
)
def test_every_page_has_something_to_show(method, params):
    bench = solved("NL6", method, **params)
    control(bench, "Next team").click()
    assert control(bench, "Team").value == "NYM"
    assert all(any(page(scene())) for page in PAGES.values())


def test_a_bad_parameter_is_a_sentence():
    bench = solved("NL6", "aco", ants="many")
    shows(bench, "ants must be a whole number")
    assert bench.results == [] and control(bench, "Run").options == ()


def test_saving_overwrites_nothing(tmp_path):
    bench = solved("NL4")
    control(bench, "File").value = str(path := tmp_path / "season.xml")
    control(bench, "Save").click()
    assert ttp.load_schedule(path, ttp.load("NL4")) == bench.results[0].schedule
    control(bench, "Save").click()
    shows(bench, "left as it is")
    path.write_text("mine")
    control(bench, "Save").click()
    shows(bench, "season.1.xml")
    assert (tmp_path / "season.1.xml").read_text() == "mine"


def test_a_function_of_the_notebook_is_in_the_list(monkeypatch):
    monkeypatch.setattr(sys.modules["__main__"], "descend", descend, raising=False)
    bench = solved("NL6", "descend", Seconds="0.2", params="tolerance=0")
    assert (bench.results[0].method, bench.results[0].stopped_by) == ("descend", "time")
    call = "method=descend, seconds=0.2, seed=0, params={'tolerance': 0}"
    assert call in as_python(scene().run())


def test_a_function_that_raises_shows_its_traceback_and_its_schedule():
    bench = opened("NL6", [stumble])
    control(bench, "Method").value = "stumble"
    control(bench, "Start").click()
    shows(bench, "in stumble")
    shows(bench, "Crashed. NL6: ")
    assert bench.results[0].schedule and "crashed" in PAGES["Compare"](scene()).html


def test_stop_is_heard_while_a_method_compiles(monkeypatch):
    compiled = threading.Event()
    monkeypatch.setitem(
        SOLVERS, "aco", replace(SOLVERS["aco"], prepare=lambda *_: compiled.wait(60))
    )
    monkeypatch.setattr(api, "_SECONDS_TO_LOAD_KERNELS", 0)
    bench = opened("NL6")
    control(bench, "Method").value = "aco"
    control(bench, "Start").click()
    shows(bench, "compiling")
    control(bench, "Stop").click()
    shows(bench, "Stopped. NL6: no schedule is shorter than 22,557")
    compiled.set()


def test_the_search_tab_is_live():
    bench = opened("NL10")
    control(bench, "Method").value = "cida"
    control(bench, "Start").click()
    wait_until(lambda: (now := scene().run().progress) and now.nodes)
    assert PAGES["Search"](scene()).picture and not bench.results
    control(bench, "Start").click()  # the second click of a double one
    assert len(scene().runs) == 1 and "did not work" not in bench._lines.value
    control(bench, "Stop").click()
    wait_until(lambda: bench.results)


def test_a_checkpoint_and_a_cluster_can_be_chosen(client, tmp_path):
    places = {"Checkpoint": str(tmp_path / "p.npz"), "Cluster": client.scheduler.address}
    bench = solved("NL6", **places)
    assert bench.results[0].status == "optimal" and (tmp_path / "p.npz").exists()
    exec(call := as_python(scene().run()), repeated := {})
    assert client.scheduler.address in call and repeated["result"].status == "optimal"
    run_in(bench, "auto", Cluster="")
    assert PAGES["Compare"](scene()).html.count("resumed") == 1


def test_compare_tells_rules_apart():
    bench = solved("NL4")
    run_in(bench, "auto", **{"Streak limit": 2})
    assert re.search("classic.*max_streak=2", PAGES["Compare"](scene()).html)


def test_the_python_call_keeps_the_map():
    clubs = ttp.load(norway()[:4])
    solved(clubs)
    exec(as_python(scene().run()), repeated := {})
    assert (repeated["instance"].coordinates == clubs.coordinates).all()


def test_a_refused_switch_goes_back():
    bench = opened("NL6")
    control(bench, "Streak limit").value = 0
    shows(bench, "the streak limit must be at least 1")
    assert control(bench, "Streak limit").value == 3


def test_an_upload_is_read_again_as_its_boxes_say():
    bench = opened("NL6")
    places = "Club,Latitude,Longitude\nŁódź,51.8,19.5\nb,52,21\nc,50,20\nd,54,18"
    upload(bench, "Upload", "clubs.csv", places.encode("cp1250"))
    control(bench, "Encoding").value = "cp1252"
    assert scene().shown.league.teams[0] == "£ódŸ"
    control(bench, "Encoding").value = "cp1250"
    assert scene().shown.league.teams[0] == "Łódź"


@pytest.mark.parametrize("method", SOLVERS)
def test_every_parameter_explains_itself(method):
    meanings = method_form._meanings(SOLVERS[method].params)
    assert all(meanings[option.name].endswith(".") for option in fields(SOLVERS[method].params))


def test_unclear_columns_are_named_in_their_box():
    bench = opened("NL4")
    season = ttp.construct(league := ttp.load("NL4"))
    games = [f"{r + 1},{league.teams[a]},{league.teams[h]}" for r, h, a in season.games()]
    upload(bench, "Load", "games.csv", "\n".join(["Kolo,Prvi,Drugi", *games]).encode())
    shows(bench, "In the Columns box, type home=N")
    control(bench._editor.box, "Columns").value = "home=Drugi,away=Prvi"
    assert scene().shown.schedule == season


def test_a_budget_of_nodes_makes_a_run_that_the_python_call_repeats():
    bench = solved("NL10", "anneal", Nodes="200000", Seed=4)
    exec(call := as_python(scene().run()), repeated := {})
    assert "nodes=200000" in call and control(bench, "Seconds").disabled
    assert repeated["result"].schedule == bench.results[0].schedule


def test_a_timed_run_is_also_given_as_a_call_with_its_nodes():
    bench = opened("NL10")
    control(bench, "Method").value = "anneal"
    control(bench, "Start").click()
    wait_until(lambda: (now := scene().run().progress) and now.nodes)
    control(bench, "Stop").click()
    wait_until(lambda: bench.results)
    by_work = f"seed=0, nodes={bench.results[0].nodes}, workers=1)"
    assert as_python(scene().run()).endswith(by_work)
