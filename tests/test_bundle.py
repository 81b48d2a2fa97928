"""The real notebooks: what is committed is what they compute, and they run from a wheel."""

import ast
import csv
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT

from motorlib.command import bundle
from motorlib.command.cli import main

NOTEBOOKS = bundle.choose([])


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_committed_numbers_match_a_fresh_computation(notebook, tmp_path):
    assert main(["build", notebook.stem, "--out", str(tmp_path), "--timeout", "300"]) == 0
    fresh = sorted((tmp_path / "figures").glob("*.csv"))
    assert fresh
    for path in fresh:
        new, old = table(path), table(ROOT / "figures" / path.name)
        assert new[0] == old[0] and len(new) == len(old), path.name
        for title, *pair in zip(
            new[0], zip(*new[1:], strict=True), zip(*old[1:], strict=True), strict=True
        ):
            if not title.endswith(")"):
                assert pair[0] == pair[1], (path.name, title)
                continue
            ours, theirs = (np.array([float(cell or "nan") for cell in cells]) for cells in pair)
            noise = 1e-9 * np.nanmedian(np.abs(theirs))
            np.testing.assert_allclose(
                ours, theirs, rtol=1e-5, atol=noise, err_msg=f"{path.name}: {title}"
            )
    assert not list(tmp_path.glob("*.csv"))  # no run or maximum had to be computed


def test_all_22_figures_are_in_the_gallery():
    gallery = (ROOT / "figures" / "README.md").read_text(encoding="utf-8")
    for number in range(1, 23):
        (png,) = (ROOT / "figures").glob(f"fig{number:02}_*.png")
        entry = gallery.partition(f"## Figure {number}\n")[2].partition("##")[0]
        assert png.name in entry and png.with_suffix(".pdf").exists()
        assert png.with_suffix(".csv").exists() == (number not in (1, 9, 13))
        assert ("reconstructed" in entry) == (number in (14, 18, 20, 22))


def test_the_readme_leads_with_the_conclusions():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for _, *cells in table(ROOT / "figures" / "conclusions.csv")[1:]:
        assert f"| {' | '.join(cells)} |" in readme


def test_the_claims_keep_their_columns():
    header = table(ROOT / "figures" / "claims.csv")[0]
    assert header == ["id", "section", "claim", "paper", "computed", "verdict", "basis", "kind"]


def test_a_parameter_has_one_type_and_is_used():
    types = {}
    for notebook in NOTEBOOKS:
        cells = [
            c
            for c in json.loads(notebook.read_text(encoding="utf-8"))["cells"]
            if c["cell_type"] == "code"
        ]
        code = ast.parse("\n".join("".join(cell["source"]) for cell in cells[1:]))
        used = {node.id for node in ast.walk(code) if isinstance(node, ast.Name)}
        assert all(line.count("=") == 1 for line in cells[0]["source"])  # or papermill misses it
        for name, value in bundle.defaults(notebook).items():
            assert name in used and types.setdefault(name, type(value)) is type(value), name


def test_conda_and_make_share_their_pins():
    assert "-r requirements.txt" in (ROOT / "environment.yml").read_text()
    assert all(
        re.match(r"[\w.-]+==", line)
        for line in (ROOT / "requirements.txt").read_text().splitlines()
    )


def test_a_whole_study_from_a_wheel_in_a_new_environment(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    uv, environment, folder = (sys.executable, "-m", "uv"), tmp_path / "env", tmp_path / "my lab"
    run(*uv, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    run(*uv, "venv", "--python", sys.executable, environment)
    (wheel,) = tmp_path.glob("*.whl")
    run(*uv, "pip", "install", "--python", environment, "-c", ROOT / "requirements.txt", wheel)
    folder.mkdir()
    shutil.copy(bundle.DATA / "example_motor.toml", folder / "mine.toml")
    shutil.copy(bundle.DATA / "example_synthetic.csv", folder / "trap data.csv")
    command = environment / ("Scripts" if os.name == "nt" else "bin") / "motorlib"
    assert run(command, "--version").startswith("motorlib ")
    study = [
        "-p",
        "motor",
        "mine.toml",
        "-p",
        "data",
        "trap data.csv",
        "-p",
        "free",
        "atp_on,stroke",
    ]
    run(command, "build", "09", *study, "-p", "dmu", "18", "--out", "report", cwd=folder)
    figures = folder / "report" / "figures"
    assert len(list(figures.glob("*.png"))) == 5
    assert "Δμ = 18" in (figures / "extra_own_phases.csv").read_text(encoding="utf-8")
    assert "stroke" in (figures / "fitted_motor.toml").read_text(encoding="utf-8")
