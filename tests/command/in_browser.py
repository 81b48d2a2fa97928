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

import pytest
from playwright.sync_api import expect, sync_playwright

from motorlib import Open, load_motor, max_power
from motorlib.command import bundle
from motorlib.command.cli import main

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE = 120_000  # ms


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


def test_the_pages_are_whole_and_linked_with_no_network(tab, tmp_path):
    assert main(["build", "01", "02", "11", "--html", "--out", str(tmp_path)]) == 0
    folder, requests, complaints = tmp_path / "html", [], []
    tab.context.set_offline(True)
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: complaints.append(message.text))

    tab.goto((folder / "index.html").as_uri())
    tab.screenshot(path=tmp_path / "index.png")
    tab.locator("a[href^='01']").click()
    for name in ("01_introduction", "02_model_i", "11_explore"):
        tab.wait_for_url(f"**/{name}.html")
        tab.screenshot(path=tmp_path / f"{name}.png", full_page=True)
        assert tab.evaluate("document.images.length") > 0
        assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        assert "\\" not in tab.inner_text("main")
        for link in tab.locator("a[href*='.html']").all():
            assert (folder / link.get_attribute("href").partition("#")[0]).is_file()
        code = tab.locator("details pre").first
        expect(code).to_be_hidden()
        tab.locator("summary").first.click()
        expect(code).to_be_visible()
        tab.locator("nav a").last.click()  # the next page, and after the last the index
    tab.wait_for_url("**/index.html")

    tab.set_viewport_size({"width": 380, "height": 800})  # a phone
    tab.goto((folder / "01_introduction.html").as_uri())
    assert tab.evaluate("document.documentElement.scrollWidth") <= 380
    above, below = (part.bounding_box() for part in tab.locator("mfrac").first.locator("> *").all())
    assert above["y"] + above["height"] <= below["y"]
    assert not complaints and all(url.startswith(("file:", "data:")) for url in requests)


@pytest.fixture
def lab(tmp_path):
    """The address of notebook 11 in a JupyterLab of its own, which looks for no news or updates."""
    shutil.copy(bundle.NOTEBOOKS / "11_explore.ipynb", tmp_path)
    homes = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    environment = dict.fromkeys([*homes, "JUPYTERLAB_SETTINGS_DIR"], str(tmp_path / ".jupyter"))
    environment["JUPYTER_TOKEN"] = token = secrets.token_hex()
    options = [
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
        yield f"http://127.0.0.1:{port}/lab/tree/11_explore.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_the_sliders_redraw_the_picture(lab, tab, tmp_path):
    tab.goto(lab)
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

    control("closure").locator("select").select_option("pairs")
    expect(message).to_contain_text(sentence(23, "pair"))
    control("idling").locator(".widget-readout").fill("0.3")
    tab.keyboard.press("Enter")
    expect(message).to_contain_text(sentence(23, "pair", idling=0.3))
    before = picture.get_attribute("src")
    control("β₀ (1/s)").locator(".noUi-handle").drag_to(control("β₀ (1/s)").locator(".noUi-base"))
    expect(picture).not_to_have_attribute("src", before)
    tab.screenshot(path=tmp_path / "pairs.png")

    control("track").locator("select").select_option("langmuir")  # not for six states
    expect(message).to_contain_text("These settings cannot be solved: a Langmuir track needs")
    expect(picture).to_be_hidden()
    tab.screenshot(path=tmp_path / "refused.png")
    control("motor").locator("select").select_option("kinesin7-reconstructed")
    expect(message).to_contain_text("rests on reconstructed")
    expect(picture).to_be_visible()
    assert "Traceback" not in tab.inner_text(".jp-Notebook")
