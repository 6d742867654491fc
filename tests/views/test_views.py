import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import papermill
import pytest

import ttpbench as ttp
from ttpbench.cli.notebooks import copy_notebooks
from ttpbench.study.shipped import shipped
from ttpbench.views.plots.style import new_figure

AWKWARD = "<b>A&B</b> $x_$"


@pytest.fixture(scope="module")
def league():
    return ttp.Instance(ttp.load("NL4").distances, teams=[AWKWARD, "_b", "c", "d"], name=AWKWARD)


@pytest.fixture(scope="module")
def runs(league):
    return {
        "cida": ttp.solve(league, "cida"),
        "aco": ttp.solve(league, "aco", params={"cycles": 3}),
    }


def test_a_name_appears_as_typed_in_tables(league, runs):
    for item in (league, runs["cida"], runs["cida"].schedule):
        page = ElementTree.fromstring(item._repr_html_())
        assert AWKWARD in ["".join(cell.itertext()) for cell in page.iter("th")]
        assert not list(page.iter("b"))


@pytest.mark.parametrize("name", ttp.plots.__all__)
def test_a_name_appears_as_typed_in_plots(runs, name):
    subject = {"comparison": list(runs.values()), "pheromone": runs["aco"]}.get(name, runs["cida"])
    figure, drawing = new_figure(), io.StringIO()
    ax = figure.add_subplot()
    assert getattr(ttp.plots, name)(subject, ax=ax) is ax
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(drawing, format="svg")
    assert any(AWKWARD in text for text in ElementTree.fromstring(drawing.getvalue()).itertext())


def test_a_schedule_shows_its_distance_and_its_gap(runs):
    season = runs["cida"].schedule
    assert "8,276. This equals the record" in season._repr_html_()
    longer = ttp.Schedule(-season.opponents).of(season.instance)
    assert re.search(r"\d\.\d\d% above the record, 8,276", longer._repr_html_())
    assert "not valid" in ttp.Schedule(np.zeros((4, 6))).of(season.instance)._repr_html_()


def test_the_cities_fit_the_benchmark():
    nl16 = ttp.load("NL16")
    latitude, longitude = np.radians(nl16.coordinates.T)
    across = np.outer(np.cos(latitude), np.cos(latitude)) * np.cos(longitude[:, None] - longitude)
    miles = 3959 * np.arccos(np.clip(np.outer(np.sin(latitude), np.sin(latitude)) + across, -1, 1))
    errors = dict(zip(nl16.teams, np.median(np.abs(miles - nl16.distances), axis=1), strict=True))
    assert errors.pop("MON") < 100  # the benchmark has Montreal nearer to the others than it is
    assert max(errors.values()) < 20


def test_a_plot_says_what_it_lacks(runs):
    with pytest.raises(ttp.InputError, match="only a run of the aco method"):
        ttp.plots.pheromone(runs["cida"])
    with pytest.raises(ttp.InputError, match="no team 'e'"):
        ttp.plots.trips(runs["cida"], "e")


def test_copying_the_notebooks_keeps_edits(tmp_path):
    (tmp_path / "tour.ipynb").write_text("mine")
    copy_notebooks(tmp_path)
    assert (tmp_path / "tour.ipynb").read_text() == "mine" and (
        tmp_path / "workbench.ipynb"
    ).exists()


def test_the_tour_runs():
    tour = papermill.execute_notebook(shipped("notebooks") / "tour.ipynb", None, progress_bar=False)
    assert "NL8: 39,721, proven optimal" in str(tour.cells[-2].outputs)
