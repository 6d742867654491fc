"""Real JupyterLab on loopback, in headless Chromium."""

import contextlib
import json
import os
import shutil
from unittest import mock

from playwright.sync_api import expect, sync_playwright

from tests.processes import started, wait_until

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@contextlib.contextmanager
def lab_server(folder):
    """Gives the process, and the address with its token."""
    for name, settings in SETTINGS.items():
        path = (
            folder
            / "config"
            / "lab"
            / "user-settings"
            / "@jupyterlab"
            / f"{name}.jupyterlab-settings"
        )
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    homes = {
        f"JUPYTER_{kind.upper()}_DIR": str(folder / kind) for kind in ("config", "data", "runtime")
    }
    flags = [
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--log-level=ERROR",
        "--LabApp.extension_manager=readonly",
    ]
    with (
        mock.patch.dict(os.environ, homes),
        started("lab", "--dir", folder / "notebooks", *flags) as server,
    ):
        wait_until(
            lambda: any(path.stat().st_size for path in folder.glob("runtime/jpserver-*.json"))
        )
        try:
            yield server, json.loads(next(folder.glob("runtime/jpserver-*.json")).read_text())
        finally:
            server.terminate()  # which ends its kernels too
            server.wait(20)


@contextlib.contextmanager
def workbench_page(address):
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{address['url']}?token={address['token']}", timeout=120_000)
        expect(page.get_by_text("| Idle")).to_be_visible()
        command(page, "notebook:run-all-cells")
        expect(page.get_by_role("button", name="Start", exact=True)).to_be_visible()
        yield page
        browser.close()


def command(page, name, **arguments):
    page.evaluate(
        "([name, given]) => { window.jupyterapp.commands.execute(name, given) }", [name, arguments]
    )


def run_in_the_cell(page, code):
    """In place of the notebook's own code."""
    cell = "window.jupyterapp.shell.currentWidget.content.widgets[1].model.sharedModel"
    page.evaluate(f"code => {cell}.setSource(code)", code)
    command(page, "notebook:run-all-cells")


def run_beside_the_cell(page, code):
    """In the notebook's kernel, as another cell would."""
    kernel = "window.jupyterapp.shell.currentWidget.sessionContext.session.kernel"
    page.evaluate(f"async code => {{ await {kernel}.requestExecute({{ code }}).done }}", code)


def reload(page):
    page.once("dialog", lambda unsaved: unsaved.accept())
    page.reload(timeout=120_000)
    expect(page.get_by_text("| Idle")).to_be_visible()


def open_tab(page, title):
    page.locator(".ttp-bench .lm-TabBar-tabLabel").get_by_text(title, exact=True).click()


def dropdown(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("select"))


def choose(page, label, option):
    dropdown(page, label).select_option(label=option)


def line(page):
    """The sentences above the tabs."""
    return page.locator(".ttp-bench > .widget-html")


def save(page, path):
    page.get_by_label("File", exact=True).fill(str(path))
    press(page, "Save")
    expect(line(page)).to_contain_text(f"Saved {path}")


def press(page, label):
    page.locator(".jupyter-widgets").get_by_role("button", name=label, exact=True).first.click()


def upload(page, path, label="Upload"):
    with page.expect_file_chooser() as chooser:
        page.locator("button.widget-upload", has_text=label).click()
    chooser.value.set_files(path)
