import pytest
from playwright.sync_api import expect

import ttpbench as ttp
from tests.processes import listening_addresses
from tests.views.lab import CHROMIUM, choose, lab_server, press, upload, workbench_page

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


def test_a_long_run_is_live_and_stops(page):
    choose(page, "League", "NL16")
    press(page, "Start")
    expect(page.get_by_text("Running for")).to_contain_text("best")
    plot = page.locator("img.widget-image:visible")
    for _ in range(2):
        expect(plot).not_to_have_attribute("src", plot.get_attribute("src"))
    press(page, "Stop")
    expect(page.get_by_text("Stopped. NL16: ")).to_contain_text("not proven optimal", timeout=2000)


def test_a_bad_file_gets_a_sentence(page, tmp_path):
    (tmp_path / "odd.txt").write_text("0 1 2\n1 0 3\n2 3 0\n")
    upload(page, tmp_path / "odd.txt")
    expect(page.get_by_text("That did not work: odd.txt")).to_contain_text("4 to 64 teams, not 3")


def test_a_name_appears_as_typed(page, tmp_path):
    teams = ["<b>A&B</b> $x_$", "b", "c", "d"]
    ttp.save(ttp.Instance(ttp.load("NL4").distances, teams=teams), tmp_path / "league.xml")
    upload(page, tmp_path / "league.xml")
    expect(page.get_by_text("Read league.xml")).to_be_visible()
    press(page, "Start")
    expect(page.get_by_text("league: 8,276, proven optimal. This")).to_be_visible()
    expect(page.locator(".ttp tbody th:visible")).to_have_text(teams)
