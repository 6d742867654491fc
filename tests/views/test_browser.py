import os
import re
from datetime import date

import numpy as np
import pytest
import vobject
from playwright.sync_api import expect

import ttpbench as ttp
from tests.leagues import norway
from tests.processes import listening_addresses
from tests.views.lab import (
    CHROMIUM,
    choose,
    dropdown,
    lab_server,
    line,
    open_tab,
    press,
    reload,
    run_beside_the_cell,
    run_in_the_cell,
    save,
    upload,
    workbench_page,
)

pytestmark = [pytest.mark.browser, pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with lab_server(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(scope="module")
def page(server):
    with workbench_page(server[1]) as opened:
        yield opened


def test_it_is_private(server, page):
    process, address = server
    assert len(address["token"]) >= 32
    assert listening_addresses([process, *process.children(recursive=True)]) == {"127.0.0.1"}


def test_it_solves_nl6(page):
    choose(page, "League", "NL6")
    press(page, "Start")
    expect(page.get_by_text("NL6: 23,916, proven optimal. This equals the record.")).to_be_visible()


def test_a_season_is_edited_by_clicks_saved_as_shown_and_searched_on(page, tmp_path):
    open_tab(page, "Edit")
    grid = page.locator(".ttp-clickable")
    expect(grid).to_contain_text("NL6: 23,916")
    choose(page, "Move", "Swap rounds")
    for round_ in (0, 4):
        grid.locator("tbody tr").first.locator("td").nth(round_).click()
        expect(grid.locator("td.chosen")).to_have_count(int(round_ == 0))
    expect(grid).to_contain_text(re.compile(r"not valid.*Change in distance: \+"))
    expect(grid.locator("td.broken").first).to_be_visible()
    save(page, tmp_path / "edited.xml")
    nl6 = ttp.load("NL6")
    saved = ttp.check(nl6, ttp.load_schedule(tmp_path / "edited.xml", nl6))
    expect(line(page)).to_contain_text(f"NL6: {saved.distance:,}, not valid")
    press(page, "Undo")
    expect(line(page)).to_contain_text("NL6: 23,916, proven optimal")
    press(page, "Search on")
    expect(page.locator("select option", has_text="2: NL6")).to_have_count(1)
    expect(page.get_by_role("button", name="Start", exact=True)).to_be_enabled()


def test_new_rules_judge_the_season_on_show_and_the_search_from_it(page):
    page.get_by_label("Streak limit").fill("2")
    page.get_by_label("Streak limit").blur()
    expect(line(page)).to_contain_text(re.compile("23,916, not valid.*Run 2 had other rules"))
    open_tab(page, "Edit")
    expect(page.locator(".ttp-clickable td.broken").first).to_be_visible()
    press(page, "Search on")
    shortest = ttp.solve(ttp.load("NL6").with_rules(max_streak=2)).distance
    expect(line(page)).to_contain_text(f"NL6: {shortest:,}, proven optimal")
    choose(page, "Run", "1: NL6, auto")
    expect(line(page)).to_contain_text(re.compile("23,916, not valid.*Run 1 had other rules"))


def test_typed_rules_stay_and_agree_with_the_switches(page):
    open_tab(page, "Rules")
    text = page.get_by_label("As text")
    text.fill("max_streak: 4  # long trips\nmirrored: true")
    expect(page.get_by_label("Streak limit")).to_have_value("4")
    expect(page.get_by_label("Mirrored")).to_be_checked()
    page.get_by_label("Mirrored").uncheck()
    page.get_by_label("In rounds").fill("3")
    press(page, "Close the venue")
    typed = "max_streak: 4  # long trips\nmirrored: false\nno_home: {ATL: [3]}"
    expect(text).to_have_value(typed)
    choose(page, "League", "NL4")
    expect(text).to_have_value("")
    choose(page, "League", "NL6")
    expect(text).to_have_value(typed)


def test_a_method_runs_as_its_cell_last_defined_it(page):
    mine = "def mine(search: ttp.Search): raise RuntimeError('the %s code')"
    run_in_the_cell(page, f"{mine % 'old'}\nttp.workbench('NL4')")
    expect(line(page)).to_contain_text("NL4: no season yet")
    choose(page, "Method", "mine")
    run_beside_the_cell(page, mine % "new")
    press(page, "Start")
    expect(line(page)).to_contain_text(re.compile("Crashed.*the new code", re.DOTALL))


def test_a_proof_s_percentage_moves_and_a_new_panel_adopts_it(page):
    choose(page, "League", "NL10")
    choose(page, "Method", "exact")
    page.get_by_label("Seconds").fill("")
    open_tab(page, "Settings")
    page.get_by_label("cutoff").fill("58500")
    expect(page.get_by_text("Look only for schedules shorter than this")).to_be_visible()
    press(page, "Start")
    status = page.get_by_text("Running for")
    expect(status).to_contain_text(re.compile(r"\d+% of this pass.*in this pass.*nodes a second"))
    expect(status).not_to_contain_text(re.compile(rf"^ *{status.inner_text().split()[0]}"))

    run_in_the_cell(page, "ttp.workbench('GAL4').add_class('newer')")
    expect(page.locator(".newer")).to_be_visible()
    expect(dropdown(page, "League")).to_have_value("NL10")
    expect(dropdown(page, "Method")).to_have_value("exact")
    expect(status).to_contain_text("searching below 58,500")
    press(page, "Stop")
    expect(page.get_by_text("Stopped. NL10: ")).to_be_visible()


def test_a_long_run_is_live_and_stops(page):
    choose(page, "League", "NL16")
    press(page, "Start")
    expect(page.get_by_text("Running for")).to_contain_text("best")
    plot = page.locator("img.widget-image:visible")
    for _ in range(2):
        expect(plot).not_to_have_attribute("src", plot.get_attribute("src"))
    expect(page.locator(".ttp tbody tr:visible").last).to_be_in_viewport()
    press(page, "Stop")
    expect(page.get_by_text("Stopped. NL16: ")).to_contain_text("not proven optimal", timeout=2000)


def test_a_bad_file_gets_a_sentence(page, tmp_path):
    (tmp_path / "two.txt").write_text("0 1\n1 0\n")
    upload(page, tmp_path / "two.txt")
    expect(page.get_by_text("That did not work: two.txt")).to_contain_text("3 to 64 teams, not 2")


def test_an_upload_may_have_20_mb_and_no_more(page, tmp_path):
    for size, answer in (20_000_001, "over the limit of 20 MB"), (20_000_000, "Read padded.npy"):
        np.save(path := tmp_path / "padded.npy", ttp.load("NL4").distances)
        os.truncate(path, size)
        upload(page, path)
        expect(line(page)).to_contain_text(answer)


def test_a_name_appears_as_typed(page, tmp_path):
    teams = ["<b>A&B</b> $x_$", "b", "c", "d"]
    ttp.save(ttp.Instance(ttp.load("NL4").distances, teams=teams), tmp_path / "league.xml")
    upload(page, tmp_path / "league.xml")
    expect(page.get_by_text("Read league.xml")).to_be_visible()
    press(page, "Start")
    expect(page.get_by_text("league: 8,276, proven optimal. This")).to_be_visible()
    expect(page.locator(".ttp tbody th:visible")).to_have_text(teams)


def test_eleven_clubs_get_a_calendar_with_a_closure_and_the_latest_dates(page, tmp_path):
    norway().to_excel(tmp_path / "clubs.xlsx", index=False)
    upload(page, tmp_path / "clubs.xlsx")
    expect(page.get_by_text("Read clubs.xlsx")).to_be_visible()
    open_tab(page, "Rules")
    choose(page, "Club", "Bergen")
    page.get_by_label("In rounds").fill("1, 2")
    press(page, "Close the venue")
    expect(page.get_by_label("As text")).to_have_value(re.compile(r"Bergen: \[1, 2\]"))
    page.get_by_label("First date").fill("2027-03-06")
    press(page, "Set the dates")
    expect(page.get_by_text("The rules are now")).to_contain_text("dates (22)")
    choose(page, "Method", "auto")
    page.get_by_label("Seconds").fill("2")
    press(page, "Start")
    expect(page.locator(".ttp").get_by_text(re.compile("clubs: .*not proven"))).to_be_visible()
    expect(page.locator(".ttp td.bye:visible")).to_have_count(22)
    open_tab(page, "Rules")
    page.get_by_label("First date").fill("2028-03-04")
    press(page, "Set the dates")
    save(page, tmp_path / "season.ics")
    save(page, tmp_path / "season.html")
    assert "Round 1, Sat 04 Mar 2028" in (tmp_path / "season.html").read_text("utf-8")

    events = vobject.readOne((tmp_path / "season.ics").read_text("utf-8")).vevent_list
    hosted = [event.dtstart.value for event in events if event.location.value == "Bergen"]
    assert len(events) == 110 and len(hosted) == 10 and min(hosted) >= date(2028, 3, 18)
    assert len(list(tmp_path.glob("season-*.ics"))) == 11


def test_a_reloaded_page_loses_nothing(page):
    before = line(page).inner_text().splitlines()[0]
    run_in_the_cell(page, "ttp.workbench().add_class('rerun')")
    expect(page.locator(".rerun")).to_be_visible()
    reload(page)
    run_in_the_cell(page, "ttp.workbench().add_class('reloaded')")
    expect(page.locator(".reloaded")).to_contain_text(before)
    expect(dropdown(page, "League")).to_have_value("clubs (yours)")
    expect(dropdown(page, "Run")).to_contain_text("1: NL6, auto")
    open_tab(page, "Rules")
    expect(page.get_by_label("As text")).to_have_value(re.compile(r"Bergen: \[1, 2\]"))


def test_nothing_is_cut_off_on_a_small_screen(page):
    is_whole = "all => all.every(part => part.scrollWidth <= part.clientWidth)"
    page.set_viewport_size({"width": 1280, "height": 800})
    choose(page, "League", "NL8")
    page.get_by_label("Seconds").fill("0.5")
    press(page, "Start")
    expect(page.locator(".ttp:visible")).to_contain_text(re.compile("NL8: .*This run took"))
    assert page.locator(".ttp .grid:visible").evaluate_all(is_whole)
    page.set_viewport_size({"width": 1024, "height": 768})
    page.wait_for_function("document.querySelector('.ttp-bench').clientWidth < 700")
    assert page.locator(".ttp-bench .lm-TabBar-tabLabel").evaluate_all(is_whole)


def test_the_ant_is_stepped_through_a_jump(page):
    run_in_the_cell(page, "ttp.watch_ant('NL6', seed=3)")
    press(page, "Next dead end")
    expect(page.get_by_text("Dead end: ")).to_contain_text("Its conflict set is games")
    expect(page.locator(".ttp td.broken").first).to_be_visible()
    press(page, "Step")
    expect(page.get_by_text("The ant jumps")).to_contain_text("An unsafe jump forgets")


def test_the_tree_is_stepped_through_its_thresholds(page):
    run_in_the_cell(page, "ttp.watch_search('NL4')")
    expect(page.get_by_text("Threshold 8,044")).to_be_visible()
    page.get_by_label("Forced deepening").check()
    expect(page.get_by_text("With these switches: 3 iterations")).to_be_visible()
    press(page, "Step")
    expect(page.get_by_text("Threshold 8,160")).to_be_visible()


def test_solve_shows_a_bar_in_a_cell_and_then_clears_it(page):
    run_in_the_cell(page, "ttp.solve(ttp.load('NL12'), seconds=3)")
    expect(page.locator(".jp-OutputArea progress")).to_be_visible()
    expect(page.get_by_text("not proven optimal")).to_be_visible()
    expect(page.locator(".jp-OutputArea progress")).to_have_count(0)
