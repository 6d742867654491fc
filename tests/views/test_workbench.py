import sys
import threading
from dataclasses import fields, replace

import pytest

import ttpbench as ttp
from tests.methods import descend, stumble
from tests.processes import wait_until
from ttpbench import api
from ttpbench.solvers import SOLVERS
from ttpbench.views.workbench import choices
from ttpbench.views.workbench.pages import PAGES


def widgets_in(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from widgets_in(child)


def control(bench, label):
    return next(w for w in widgets_in(bench) if getattr(w, "description", None) == label)


def shows(bench, text):
    wait_until(lambda: any(text in str(getattr(w, "value", "")) for w in widgets_in(bench)))


def solved(instance, method="auto", **params):
    bench = ttp.workbench(instance)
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
    exec(bench._scene().attempt().as_python(), repeated := {})
    assert repeated["result"].schedule == bench.results[0].schedule
    assert repeated["instance"] == bench.results[0].instance


@pytest.mark.parametrize(
    ("method", "params"), [("cida", {}), ("exact", {}), ("aco", {"cycles": "2"})]
)
def test_every_page_has_something_to_show(method, params):
    bench = solved("NL6", method, **params)
    control(bench, "Next team").click()
    assert control(bench, "Team").value == "NYM"
    assert all(any(page(bench._scene())) for page in PAGES.values())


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
    assert call in bench._scene().attempt().as_python()


def test_a_function_that_raises_shows_its_traceback_and_its_schedule():
    bench = ttp.workbench("NL6", methods=[stumble])
    control(bench, "Method").value = "stumble"
    control(bench, "Start").click()
    shows(bench, "in stumble")
    assert bench.results[0].schedule


def test_stop_is_heard_while_a_method_compiles(monkeypatch):
    compiled = threading.Event()
    monkeypatch.setitem(
        SOLVERS, "aco", replace(SOLVERS["aco"], prepare=lambda *_: compiled.wait(60))
    )
    monkeypatch.setattr(api, "_SECONDS_TO_LOAD_KERNELS", 0)
    bench = ttp.workbench("NL6")
    control(bench, "Method").value = "aco"
    control(bench, "Start").click()
    shows(bench, "compiling")
    control(bench, "Stop").click()
    shows(bench, "Stopped. NL6: no schedule is shorter than 22,557")
    compiled.set()


def test_the_search_tab_is_live():
    bench = ttp.workbench("NL10")
    control(bench, "Method").value = "cida"
    control(bench, "Start").click()
    wait_until(lambda: (now := bench._scene().attempt().progress) and now.nodes)
    assert PAGES["Search"](bench._scene()).picture and not bench.results
    control(bench, "Stop").click()
    wait_until(lambda: bench.results)


def test_a_checkpoint_and_a_cluster_can_be_chosen(client, tmp_path):
    places = {"Checkpoint": str(tmp_path / "p.npz"), "Cluster": client.scheduler.address}
    assert solved("NL6", **places).results[0].status == "optimal" and (tmp_path / "p.npz").exists()


@pytest.mark.parametrize("method", SOLVERS)
def test_every_parameter_explains_itself(method):
    meanings = choices._meanings(SOLVERS[method].params)
    assert all(meanings[option.name].endswith(".") for option in fields(SOLVERS[method].params))
