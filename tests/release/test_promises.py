"""What was written against version 0.1, or stored with it, works today.

The other files of this folder were taken from that release, and never change. Its notebooks are
kept as their code cells.
"""

import csv
import dataclasses
import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest
from motorlib.run_store import RunStore
from motorlib.simulation import Job

from motorlib import Open, bundle, cli, load_motor
from motorlib.lattice import Lattice

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))
NOTEBOOKS = sorted((HERE / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_a_released_call_means_the_same(name):
    signature = inspect.signature(resolve_name(name))
    today = {key: p for key, p in signature.parameters.items() if key != "self"}
    released = INTERFACE["calls"][name]
    for position, (argument, kind, *default) in enumerate(released):
        parameter = today[argument]
        if kind == "POSITIONAL_OR_KEYWORD":
            assert parameter.kind.name == kind and list(today).index(argument) == position
        if default:
            assert repr(parameter.default) == default[0], argument
    for argument in today.keys() - {argument for argument, *_ in released}:
        assert today[argument].default is not inspect.Parameter.empty, argument


@pytest.mark.parametrize("name", INTERFACE["fields"])
def test_a_released_result_keeps_its_fields(name):
    today = {field.name for field in dataclasses.fields(resolve_name(name))}
    assert today >= set(INTERFACE["fields"][name])


def test_the_released_flags_still_build(tmp_path):
    flags = ["--out", str(tmp_path), "-p", "dmu", "21", "-j", "1", "--timeout", "300"]
    assert cli.main(["build", "02_model_i", *flags]) == 0
    assert (tmp_path / "figures" / "fig02_model_i_ring.csv").exists()


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_keeps_its_parameters(notebook):
    today = bundle.defaults(bundle.NOTEBOOKS / notebook.name)
    for name, value in bundle.defaults(notebook).items():
        assert type(today[name]) is type(value), name


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_readers_copy_of_a_notebook_runs(notebook, tmp_path):
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    script = tmp_path / "copy_of_notebook.py"
    script.write_text("\n".join("".join(cell["source"]) for cell in cells), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    assert any((tmp_path / "build" / "figures").glob("*.csv"))
    assert not (tmp_path / "build" / "lattice_runs.csv").exists()  # all its runs are stored


def test_a_motor_file_of_format_1_opens_and_is_saved_in_format_1(tmp_path):
    motor = load_motor(HERE / "format_1.toml")
    motor.save(tmp_path / "again.toml")
    assert "format = 1" in (tmp_path / "again.toml").read_text(encoding="utf-8")
    assert load_motor(tmp_path / "again.toml") == motor


def test_stored_runs_open_whole_recompute_and_outlive_an_addition(tmp_path):
    path = Path(shutil.copy(HERE / "lattice_runs.csv", tmp_path))
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    jobs = []
    for row in rows:
        values = dict(pair.split("=") for pair in row["parameters"].split())
        chis = {name: float(values[name]) for name in ("chi1", "chi2")}
        lattice = Lattice(
            motor=load_motor(row["motor"]).with_parameters(**chis),
            track=Open(exclusion=row["exclusion"]),
            dmu=float(row["dmu (kT)"]),
            force=float(row["force (pN)"]),
            sites=int(row["sites"]),
        )
        jobs.append(Job(lattice, float(row["duration (s)"]), int(row["seed"])))

    RunStore(path).get([jobs[0]._replace(seed=1)])
    written = path.read_bytes()
    store = RunStore(path)
    found = store.get(jobs)
    assert path.read_bytes() == written
    assert [run["velocity"] for run in found] == [float(row["velocity (nm/s)"]) for row in rows]
    for _, old, new in store.recheck(len(jobs)):
        assert new == pytest.approx(old, rel=1e-6)
