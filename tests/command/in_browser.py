"""The pages and the sliders in a real browser: `make browser`. A plain `pytest` passes this by.

It uses the Chromium or Chrome on PATH, or the one that the variable CHROMIUM names, and talks to
127.0.0.1 only. The screenshots stay in pytest's temporary folder.
"""

import json
import os
import secrets
import shutil
import statistics
import subprocess
import sys
import time

import nbformat
import pytest
from conftest import ROOT
from playwright.sync_api import expect, sync_playwright

from motorlib import Open, load_motor, max_power
from motorlib.command import bundle, site
from motorlib.command.folder import Folder

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 120_000  # ms
PHONE = {"width": 390, "height": 800}


@pytest.fixture
def tab():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "install Chromium, or set CHROMIUM to the path of Chromium or Chrome"
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(viewport={"width": 1280, "height": 1200})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def write_pages(names, html):
    """From the committed outputs and figures, so that no notebook has to run."""
    executed = {path: nbformat.read(path, 4) for path in bundle.choose(names)}
    made = {path.stem: {} for path in executed}
    for file, source in Folder(ROOT / "figures").built(".png", ".pdf", ".csv", ".toml").items():
        made.get(source, {})[file.name] = file.read_bytes()
    return site.save(Folder(html), executed, made)


def test_the_pages_are_whole_and_linked_in_a_moved_folder_with_no_network(tab, tmp_path):
    write_pages([], tmp_path / "first" / "html")
    folder = (tmp_path / "first" / "html").rename(tmp_path / "moved")
    requests, complaints = [], []
    tab.context.set_offline(True)
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: complaints.append(message.text))

    for size in (tab.viewport_size, PHONE):
        tab.set_viewport_size(size)
        for page in sorted(folder.glob("*.html")):
            tab.goto(page.as_uri())
            tab.screenshot(path=tmp_path / f"{page.stem}-{size['width']}.png")
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            tab.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
            assert tab.evaluate("document.documentElement.scrollWidth") <= size["width"], page.name

    tab.goto((folder / "index.html").as_uri())
    tab.locator("a[href^='01']").click()
    above, below = (part.bounding_box() for part in tab.locator("mfrac").first.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]
    code = tab.locator("details pre").first
    expect(code).to_be_hidden()
    tab.locator("summary").first.click()
    expect(code).to_be_visible()

    tab.get_by_text("← previous").first.click()  # the summary
    tab.locator("a[href$='#figure-15']").first.click()
    expect(tab.locator("#figure-15 img")).to_be_in_viewport()
    with tab.expect_download() as table:
        tab.locator("#figure-15").get_by_text("CSV", exact=True).click()
    assert table.value.path().read_text("utf-8-sig").startswith("panel,curve,")
    assert not complaints and all(url.startswith(("file:", "data:")) for url in requests)


def test_the_report_is_one_file_that_starts_with_its_answer(tab, tmp_path):
    mailed = shutil.copy(write_pages(["09"], tmp_path / "html"), tmp_path / "mailed.html")
    tab.set_viewport_size(PHONE)
    tab.goto(mailed.as_uri())
    tab.screenshot(path=tmp_path / "report.png")
    expect(tab.locator("main strong", has_text="gain").first).to_be_in_viewport(ratio=1)
    with tab.expect_download() as picture:
        tab.get_by_text("PDF", exact=True).first.click()
    assert picture.value.path().read_bytes().startswith(b"%PDF")
    with tab.expect_download() as motor:
        tab.get_by_text("fitted_motor.toml", exact=True).click()
    assert load_motor(shutil.copy(motor.value.path(), tmp_path / "fitted.toml")).states


@pytest.fixture
def lab(tmp_path):
    """A JupyterLab as `make lab` starts it, on a copy, that looks for no news or updates.

    Its address has `{}` for the file to open.
    """
    for folder in ("notebooks", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = dict.fromkeys([*homes, "JUPYTERLAB_SETTINGS_DIR"], str(tmp_path / ".jupyter"))
    environment["JUPYTER_TOKEN"] = token = secrets.token_hex()
    options = [
        "--FileContentsManager.preferred_dir=notebooks",
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with (tmp_path / "lab.log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | environment, stderr=log)
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not any(tmp_path.glob(".jupyter/jpserver-*.html")):  # written after the .json
            assert server.poll() is None and time.monotonic() < deadline, f"see {log.name}"
            time.sleep(0.2)
        port = json.loads(next(tmp_path.glob(".jupyter/jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab{{}}?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_a_notebook_opens_the_manual(lab, tab, tmp_path):
    tab.goto(lab.format(""))
    tab.locator(".jp-DirListing-itemText", has_text="09_your_own_motor").dblclick()
    tab.locator(".jp-MarkdownOutput a[href*='motor-files.md']").first.click()
    expect(tab.locator(".jp-MarkdownViewer h1")).to_be_visible()
    tab.screenshot(path=tmp_path / "manual.png")


@pytest.mark.parametrize("path", bundle.choose([]), ids=lambda path: path.stem)
def test_the_cells_that_draw_start_folded(lab, tab, tmp_path, path):
    cells = nbformat.read(path, 4).cells
    folded = [cell.metadata.get("jupyter", {}).get("source_hidden", False) for cell in cells]
    for cell, hidden in zip(cells, folded, strict=True):
        assert hidden or not any("image/png" in o.get("data", {}) for o in cell.get("outputs", []))
    tab.goto(lab.format(f"/tree/notebooks/{path.name}"))
    panel = "jupyterapp.shell.currentWidget"
    tab.wait_for_function(f"window.jupyterapp && {panel}?.context?.isReady")
    for k in (k for k, cell in enumerate(cells) if cell.cell_type == "code"):
        tab.evaluate(f"{panel}.content.scrollToItem({k})")
        cell = tab.locator(f".jp-Cell[data-windowed-list-index='{k}']")
        expect(cell).to_be_visible()
        expect(cell.locator(".cm-content")).to_be_visible(visible=not folded[k])
    tab.screenshot(path=tmp_path / "folded.png")


def test_the_sliders_redraw_the_picture(lab, tab, tmp_path):
    tab.goto(lab.format("/tree/notebooks/11_explore.ipynb"))
    expect(tab.get_by_text("| Idle")).to_be_visible()
    tab.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    message, picture = tab.locator(".widget-html-content"), tab.locator("img.widget-image")
    kinesin = load_motor("kinesin6-carter-cross")

    def sentence(dmu, closure="mean-field", idling=1):
        peak = max_power(kinesin, Open(idling=idling), dmu=dmu, closure=closure)
        return f"{-peak.force:.2f} pN ({peak.phase}), with an EMP of {peak.efficiency:.3f}"

    def control(name):
        return tab.locator(".widget-inline-hbox").filter(has=tab.get_by_text(name, exact=True))

    def type_dmu(value):
        control("Δμ (kT)").locator(".widget-readout").fill(str(value))
        tab.keyboard.press("Enter")

    expect(message).to_contain_text(sentence(20))
    message.scroll_into_view_if_needed()
    tab.screenshot(path=tmp_path / "start.png")

    seconds = []
    for dmu in (18, 19, 21, 22, 23):
        before, started = picture.get_attribute("src"), time.perf_counter()
        type_dmu(dmu)
        tab.wait_for_function(
            "old => document.querySelector('img.widget-image').src != old", arg=before
        )
        seconds.append(time.perf_counter() - started)
        expect(message).to_contain_text(sentence(dmu))
    print(f"\nfrom a move to its picture, in mean field: {statistics.median(seconds):.2f} s")

    control("method").locator("select").select_option("pairs")
    expect(message).to_contain_text(sentence(23, "pair"))
    control("idling").locator(".widget-readout").fill("0.3")
    tab.keyboard.press("Enter")
    expect(message).to_contain_text(sentence(23, "pair", idling=0.3))
    before = picture.get_attribute("src")
    control("β₀ (1/s)").locator(".noUi-handle").drag_to(control("β₀ (1/s)").locator(".noUi-base"))
    expect(picture).not_to_have_attribute("src", before)
    tab.screenshot(path=tmp_path / "pairs.png")

    control("track").locator("select").select_option("langmuir")  # not for six states
    expect(message).to_contain_text("These settings cannot be solved: Langmuir kinetics needs")
    expect(picture).to_be_hidden()
    tab.screenshot(path=tmp_path / "refused.png")
    control("motor").locator("select").select_option("kinesin7-reconstructed")
    expect(message).to_contain_text("rests on reconstructed")
    expect(picture).to_be_visible()
    assert "Traceback" not in tab.inner_text(".jp-Notebook")
