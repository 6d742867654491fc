"""The lessons check themselves. The widgets' traces are checked against the searches."""

import re
from itertools import islice

import nbformat
import pandas as pd
import papermill
import pytest

import ttpbench as ttp
from ttpbench.solvers.aco.trace import trace_ant
from ttpbench.solvers.cida.trace import trace_search
from ttpbench.version import shipped

NOTEBOOKS = shipped("notebooks")
LESSONS = sorted(NOTEBOOKS.glob("lessons/*.ipynb"))
EVERY = [*sorted(NOTEBOOKS.glob("*.ipynb")), *LESSONS]
FRONT = [NOTEBOOKS / "start_here.ipynb", NOTEBOOKS / "tour.ipynb", NOTEBOOKS / "real_league.ipynb"]


# Lesson 7 is run with the experiments, as it takes parameters.
@pytest.mark.parametrize("path", [*FRONT, *LESSONS[:-1]], ids=lambda path: path.stem)
def test_it_runs_and_its_links_lead_somewhere(path, tmp_path):
    brief = {"seconds": 2} if path.stem == "real_league" else None
    executed = papermill.execute_notebook(path, None, brief, progress_bar=False, cwd=tmp_path)
    assert any(cell.get("outputs") for cell in executed.cells)
    prose = "".join(cell.source for cell in executed.cells if cell.cell_type == "markdown")
    assert all((path.parent / link).is_file() for link in re.findall(r"\]\((\S+)\)", prose))


def test_the_league_notebook_runs_on_other_clubs_in_turn(tmp_path):
    (folder := tmp_path / "my-league").mkdir()
    cities = ttp.load("NL16")
    places = pd.DataFrame(cities.coordinates, cities.teams, ["Latitude", "Longitude"])
    for count in (8, 13):
        places[-count:].to_excel(folder / "clubs.xlsx", index_label="Club")
        executed = papermill.execute_notebook(
            FRONT[2], None, {"seconds": 0.5}, progress_bar=False, cwd=tmp_path
        )
        ruled, free = re.findall(r"(?:the rules|Without): ([\d,]+)\.", str(executed))
        assert int(free.replace(",", "")) <= int(ruled.replace(",", ""))
        calendars = {path.stem for path in folder.glob("season-*.ics") if "." not in path.stem}
        assert calendars == {f"season-{club}" for club in cities.teams[-count:]}
    assert "Warning: distances are great circles" in str(executed)


@pytest.mark.parametrize("path", EVERY, ids=lambda path: path.stem)
def test_it_points_to_no_docs_that_an_installed_copy_lacks(path):
    assert "docs/" not in path.read_text("utf-8")


@pytest.mark.parametrize("path", EVERY, ids=lambda path: path.stem)
def test_a_cell_fits_on_a_screen(path):
    assert max(len(cell.source.splitlines()) for cell in nbformat.read(path, 4).cells) <= 40


def test_the_map_has_every_lesson_and_each_ends_with_exercises():
    start = nbformat.read(FRONT[0], 4).cells[0].source
    for lesson in LESSONS:
        assert lesson.name in start and "## Exercises" in nbformat.read(lesson, 4).cells[-1].source


@pytest.mark.parametrize("jumps", ["safe", "unsafe"])
@pytest.mark.parametrize("seed", [3, 4, 21])
def test_an_ant_jumps_to_the_latest_game_of_the_conflict_set_that_is_shown(jumps, seed):
    nl6 = ttp.load("NL6")
    steps = list(islice(trace_ant(nl6, ttp.AcoParams(backjumping=jumps), seed), 1000))
    ends = [(now, steps[at + 1]) for at, now in enumerate(steps) if now.event == "dead end"]
    assert ends and all(len(after.games) == max(now.conflicts) for now, after in ends)
    assert any(step.inherited for step in steps) == (jumps == "safe")
    assert all(step.team >= 0 for step in steps)
    assert ttp.check(nl6, ttp.Schedule.from_games(6, steps[-1].games)).valid


def test_lesson_2_s_ant_does_as_its_text_says():
    def jumps(**options):
        steps = trace_ant(ttp.load("NL6"), ttp.AcoParams(**options), 394)
        return [len(step.games) + 1 for step in steps if step.event == "jumped"]

    assert "seed=394" in LESSONS[1].read_text("utf-8")
    assert (jumps(backjumping="unsafe"), jumps(backjumping="safe")) == ([22], [23])
    assert len(jumps(backjumping="unsafe", patterns=False)) == 3


@pytest.mark.parametrize("forest", [None, 0])
@pytest.mark.parametrize("forced", [False, True])
def test_the_traced_tree_is_the_searched_one(forest, forced):
    nl4, params = ttp.load("NL4"), ttp.CidaParams(subtree_depth=forest, forced_deepening=forced)
    history, traced = (
        ttp.solve(nl4, "cida", params=params, workers=1).history,
        trace_search(nl4, params, 10**5),
    )
    assert [len(one.expanded) for one in traced] == history.expanded.tolist()
    assert [len(one.skipped) for one in traced] == history.skipped.tolist()
    assert [one.next_threshold for one in traced[:-1]] == history.threshold[1:].tolist()
    assert traced[-1].expanded[-1] == (traced[-1].solution, 8276)


def test_the_widgets_trace_a_search_to_its_end():
    assert ttp.watch_ant("NL4").steps[-1].event == "built"
    assert ttp.watch_search("NL4").iterations[-1].threshold == 8276
