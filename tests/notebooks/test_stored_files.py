"""`make lattice` renews every stored run and maximum, and leaves none to override a fresh one."""

import re
from pathlib import Path

import pytest
from conftest import ROOT

from motorlib.command import bundle
from motorlib.stored.maxima_store import MaximaStore
from motorlib.stored.run_store import RunStore


@pytest.mark.parametrize("kind", ["runs", "maxima"])
def test_every_stored_file_has_a_notebook_that_renews_it(kind):
    recipe = re.search(r"build ([\d ]+) --out build/lattice", (ROOT / "Makefile").read_text())
    run_files = [bundle.defaults(path)["run_file"] for path in bundle.choose(recipe[1].split())]
    written = {Path(file).name.replace("_runs", f"_{kind}") for file in run_files}
    assert {path.name for path in bundle.DATA.glob(f"*_{kind}.csv")} <= written


@pytest.mark.parametrize(("kind", "store"), [("runs", RunStore), ("maxima", MaximaStore)])
def test_no_two_files_disagree_on_a_result(kind, store):
    seen = {}
    for path in bundle.DATA.glob(f"*_{kind}.csv"):
        for key, row in store(path).known.items():
            first = seen.setdefault(key, row)
            assert first is row or first == pytest.approx(row, rel=2e-3, nan_ok=True), path.name
