"""The real notebooks: what is committed is what they compute, and they run from a wheel."""

import ast
import csv
import importlib
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import papermill
import pytest
from conftest import ROOT

from motorlib.command import bundle
from motorlib.command.folder import RECORD
from motorlib.common.notebooks import fingerprint
from motorlib.compat import paths

NOTEBOOKS = bundle.choose([])
each_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def committed(notebook):
    """The files in figures/ that this notebook wrote."""
    lines = (ROOT / "figures" / RECORD).read_text(encoding="utf-8").splitlines()[1:]
    entries = (line.split("\t") for line in lines)
    return {name for _, source, name in entries if source == notebook.stem}


@each_notebook
def test_a_notebook_shows_and_saves_what_is_committed(notebook, tmp_path):
    """nbval compares the outputs of a copy, which saves its figures in an empty folder."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    assert all(cell.get("execution_count", 1) for cell in cells)  # or nbval compares nothing
    shutil.copy(notebook, tmp_path)
    nbval = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=300", "--exitfirst"]
    only_nbval = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_PLUGINS": "nbval.plugin"}
    plain = {"IPYTHONDIR": str(tmp_path / "no profile"), "PYTHONIOENCODING": "utf-8"}
    environment = os.environ | only_nbval | plain
    run(sys.executable, "-m", "pytest", *nbval, notebook.name, cwd=tmp_path, env=environment)

    out = tmp_path / "build"
    assert {path.name for path in out.glob("figures/*")} == committed(notebook)
    fresh = sorted(out.glob("figures/*.csv"))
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
    assert not list(out.glob("*.csv"))  # no run or maximum had to be computed


def test_all_22_figures_are_in_the_gallery():
    gallery = (ROOT / "figures" / "README.md").read_text(encoding="utf-8")
    for number in range(1, 23):
        (png,) = (ROOT / "figures").glob(f"fig{number:02}_*.png")
        entry = gallery.partition(f"## Figure {number}\n")[2].partition("##")[0]
        assert png.name in entry and png.with_suffix(".pdf").exists()
        assert png.with_suffix(".csv").exists() == (number not in (1, 9, 13))
        assert ("reconstructed" in entry) == (number in (14, 18, 20, 22))


@each_notebook
def test_a_notebook_imports_only_public_names(notebook):
    code = ast.parse("\n".join(code for code, _ in bundle.cells(notebook)))
    for node in ast.walk(code):
        if isinstance(node, ast.Import):
            assert "motorlib" not in ast.unparse(node)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("motorlib"):
            assert node.module in ("motorlib", "motorlib.show", "motorlib.analysis")
            public = importlib.import_module(node.module).__all__
            outdated = paths.NAMES.get(node.module, ())
            assert {alias.name for alias in node.names} <= set(public) - set(outdated)
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("plot", "figures"):
            assert node.attr not in paths.NAMES["motorlib.show.figures"]
        assert not (isinstance(node, ast.Attribute) and node.attr == "THRESHOLD")


def test_the_claims_keep_their_columns():
    header = table(ROOT / "figures" / "claims.csv")[0]
    assert header == ["id", "section", "claim", "paper", "computed", "verdict", "basis", "kind"]


def test_papermill_shows_each_parameter_with_one_type_and_a_meaning_and_each_is_used():
    types = {}
    for notebook in NOTEBOOKS:
        _, *others = (code for code, _ in bundle.cells(notebook) if code)
        code = ast.parse("\n".join(others))
        used = {node.id for node in ast.walk(code) if isinstance(node, ast.Name)}
        shown = papermill.inspect_notebook(notebook)
        assert shown.keys() == bundle.defaults(notebook).keys()
        for name, parameter in shown.items():
            kind = parameter["inferred_type_name"]
            assert kind != "None" and types.setdefault(name, kind) == kind, (notebook.name, name)
            used_by_figures = name == "reference_dir"  # which find it in globals()
            assert parameter["help"] and (name in used or used_by_figures), (notebook.name, name)


@each_notebook
def test_the_findings_were_written_for_todays_defaults(notebook):
    """After changing a default, read the notebook's findings again, and then change this file."""
    written_for = json.loads((bundle.DATA / "defaults.json").read_text(encoding="utf-8"))
    assert written_for[notebook.stem] == bundle.defaults(notebook)
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        if "finding" in cell["metadata"].get("tags", []):
            assert "default parameters" in " ".join("".join(cell["source"]).split())[:300]


def test_the_findings_were_written_for_todays_files():
    """After changing one, read the findings of its notebooks again, and then change inputs.json."""
    files = json.loads((bundle.DATA / "inputs.json").read_text(encoding="utf-8"))
    for name, file in files.items():
        assert fingerprint(name) == file["fingerprint"], name
    for notebook in NOTEBOOKS:
        text = notebook.read_text(encoding="utf-8")
        code = "\n".join(code for code, _ in bundle.cells(notebook))
        named = {f"{name}.toml" for name in re.findall(r'"(asep|kinesin\d-[a-z-]+)"', code)}
        named |= set(re.findall(r'DATA / "(\w+\.\w+)"', code))
        if re.search(r"paper\.(curves|verdicts)\(", code):
            named.add("paper_verdicts.csv")
        if re.search(r'"finding"|finding=|departs=', text):
            listed = {name for name, file in files.items() if notebook.stem[:2] in file["read by"]}
            assert named <= listed, notebook.name


def test_every_figure_has_a_number_and_a_caption_and_every_mention_finds_one():
    numbers, texts = [], [(ROOT / "README.md").read_text(encoding="utf-8")]
    for notebook in NOTEBOOKS:
        for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
            outputs = cell.get("outputs", [])
            for picture, caption in zip(outputs, [*outputs[1:], None], strict=False):
                if "image/png" in picture.get("data", {}):
                    numbers.append(caption["metadata"]["motorlib_figure"]["number"])
            texts.append("".join(cell["source"]))
    assert len(set(numbers)) == len(numbers) == len(list((ROOT / "figures").glob("*.png")))
    assert set(re.findall(r"[Ff]igures?\s(\d+(?:\.\d+)?)", " ".join(texts))) <= set(numbers)


def test_conda_and_make_share_their_pins():
    assert "-r requirements.txt" in (ROOT / "environment.yml").read_text()
    assert all(
        re.match(r"[\w.-]+==", line)
        for line in (ROOT / "requirements.txt").read_text().splitlines()
    )


def test_a_whole_study_from_a_wheel_in_a_new_environment(tmp_path):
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
    study = {"motor": "mine.toml", "data": "trap data.csv", "free": "atp_on,stroke", "dmu": "18"}
    coarse = {"points": "9", "sites": "12"}
    given = [word for pair in (study | coarse).items() for word in ("-p", *pair)]
    run(command, "build", "09", *given, "--out", "report", cwd=folder)
    figures = folder / "report" / "figures"
    assert len(list(figures.glob("*.png"))) == 5
    assert "Δμ = 18" in (figures / "extra_own_phases.csv").read_text(encoding="utf-8")
    assert "stroke" in (figures / "fitted_motor.toml").read_text(encoding="utf-8")
