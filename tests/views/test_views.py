import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

import ttpbench as ttp
from ttpbench.cli.notebooks import copy_notebooks
from ttpbench.views.html import short_names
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
    trial = {"instance": "x", "variant": AWKWARD, "ending": "finished", "distance": 5, "seconds": 2}
    trials = pd.DataFrame([trial | {"history": [[1, 0, 5]]}])
    subject = {
        "comparison": list(runs.values()),
        "pheromone": runs["aco"],
        "convergence": trials,
        "profile": ttp.study.Summary(trials, "distance"),
    }.get(name, runs["cida"])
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


def test_no_two_names_on_a_map_or_an_axis_collide():
    nl16 = ttp.load("NL16")
    long = [f"Athletic Club of {team}" for team in nl16.teams]
    for league in (
        ttp.Instance(nl16.distances, teams=long, coordinates=nl16.coordinates),
        ttp.load("GAL40"),
    ):
        figure = new_figure(height=3.4 if league.n == 16 else 6)
        names = ttp.plots.trips(ttp.construct(league), ax=figure.add_subplot()).texts
        ticks = (
            ttp.plots.travel(ttp.construct(league), ax=new_figure().add_subplot())
            if league.n == 16
            else None
        )
        for labels in (names, ticks.get_xticklabels()) if ticks else (names,):
            labels[0].figure.draw_without_rendering()
            boxes = [label.get_window_extent().padded(-0.5) for label in labels]
            assert len(boxes) == league.n and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_long_names_get_codes_that_differ():
    names = ["Manchester City", "Manchester United", "Newcastle United", "FC", "...", "Newport"]
    assert short_names(names) == ["CIT", "MAN", "NEW", "FC", "...", "NET"]
