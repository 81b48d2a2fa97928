"""What was written against a release, or stored with it, works today.

Each folder here was taken from the release of its name, and never changes. `interface.json` has
its public names and all that its notebooks use. The notebooks are kept as their code cells, and
`readers_copies.py` runs them.
"""

import ast
import csv
import dataclasses
import inspect
import json
import re
import shutil
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest
from motorlib.lattice.maxima_store import MaximaStore, Request
from motorlib.lattice.run_store import describe, seed_for
from motorlib.run_store import RunStore
from motorlib.simulation import Job

from motorlib import Langmuir, Open, Ring, bundle, cli, load_motor
from motorlib.analysis.microtubule import letting_go
from motorlib.lattice import Lattice
from motorlib.show import ensemble

HERE = Path(__file__).parent


def each_file(pattern):
    paths = sorted(HERE.glob(f"*/{pattern}"))
    names = [path.relative_to(HERE).as_posix() for path in paths]
    return pytest.mark.parametrize("path", paths, ids=names)


INTERFACES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(HERE.glob("*/interface.json"))
}
PAPER_MOTORS = ("six_state_motor", "seven_state_motor")


def promised(part):
    for release, interface in INTERFACES.items():
        for name, value in interface.get(part, {}).items():
            yield pytest.param(name, value, id=f"{release}-{name}")


@pytest.mark.parametrize(("module", "released"), list(promised("exports")))
def test_a_star_import_brings_the_released_names(module, released):
    names = {}
    exec(f"from {module} import *", names)
    assert names.keys() >= set(released)


@pytest.mark.parametrize(("name", "released"), list(promised("calls")))
def test_a_released_call_means_the_same(name, released):
    signature = inspect.signature(resolve_name(name))
    today = {key: p for key, p in signature.parameters.items() if key != "self"}
    for position, (argument, kind, *default) in enumerate(released):
        parameter = today[argument]
        if kind == "POSITIONAL_OR_KEYWORD":
            assert parameter.kind.name == kind and list(today).index(argument) == position
        if default:
            shown = re.sub(r"<function .*>", "a function", repr(parameter.default))
            assert shown == default[0], argument
    for argument in today.keys() - {argument for argument, *_ in released}:
        new = today[argument]
        assert new.default is not new.empty or new.kind is new.VAR_KEYWORD, argument


@pytest.mark.parametrize(("name", "released"), list(promised("fields")))
def test_a_released_result_keeps_its_fields(name, released):
    kind = resolve_name(name)
    if issubclass(kind, tuple):  # which a program may unpack
        assert list(kind._fields[: len(released)]) == released
    else:
        assert {field.name for field in dataclasses.fields(kind)} >= set(released)


def test_released_constants_and_properties_are_there():
    for interface in INTERFACES.values():
        for name in interface.get("names", []):
            assert resolve_name(name) is not None, name


@each_file("notebooks/*.ipynb")
def test_a_released_notebook_finds_what_it_imports(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = ast.parse("\n".join("".join(cell["source"]) for cell in cells))
    imported = {}
    for node in ast.walk(code):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("motorlib"):
            exec(ast.unparse(node), imported)
    assert imported
    for node in ast.walk(code):
        if isinstance(node, ast.Attribute):
            owner = imported.get(ast.unparse(node.value))
            assert not inspect.ismodule(owner) or hasattr(owner, node.attr), ast.unparse(node)


@each_file("notebooks/*.ipynb")
def test_a_notebook_keeps_its_parameters_and_their_defaults(path):
    today = bundle.defaults(bundle.NOTEBOOKS / path.name)
    for name, released in bundle.defaults(path).items():
        in_effect = today[name]
        if name == "motor" and released and not in_effect:
            in_effect = today["six_state_motor"]
        if in_effect is None and released is not None:  # each motor keeps its own concentration
            (in_effect,) = {load_motor(today[motor]).parameters[name] for motor in PAPER_MOTORS}
        assert in_effect == released and type(in_effect) is type(released), name


def test_the_released_flags_still_build(tmp_path):
    flags = ["--out", str(tmp_path), "-p", "dmu", "21", "-j", "1", "--timeout", "300", "--html"]
    assert cli.main(["build", "02_model_i", *flags, "-p", "points", "9"]) == 0
    assert (tmp_path / "figures" / "fig02_model_i_ring.csv").exists()
    assert (tmp_path / "html" / "02_model_i.html").exists()


@each_file("format_*.toml")
def test_a_motor_file_opens_and_is_saved_in_its_format(path, tmp_path):
    motor, again = load_motor(path), tmp_path / "again.toml"
    motor.save(again)
    old, new = (tomllib.loads(file.read_text(encoding="utf-8")) for file in (path, again))
    assert new["format"] == old["format"]
    assert load_motor(again) == motor


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def numbers(words):
    return {name: float(value) for name, value in (word.split("=") for word in words)}


def setting_of(row):
    """The motor, the track and Δμ of a stored row."""
    values = numbers(row["parameters"].split())
    kind, *others = row.get("track", "open").split()
    given = numbers(others) | {"exclusion": row["exclusion"]}
    if kind != "ring":
        given |= {name: float(row[f"{name} (1/s)"]) for name in ("alpha", "beta0")}
        given["phi"] = float(row["phi"])
    track = {"open": Open, "langmuir": Langmuir, "ring": Ring}[kind](**given)
    preset = load_motor(row["motor"])
    motor = preset.with_parameters(**{name: values[name] for name in preset.parameters})
    for one in [motor, *(letting_go(motor, state) for state in motor.states)]:
        if row["network"] in describe(Lattice(motor=one, track=track, dmu=0, force=0, sites=2)):
            return {"motor": one, "track": track, "dmu": float(row["dmu (kT)"])}
    pytest.fail(f"no motor has the network {row['network']} any more")


def job_of(row):
    lattice = Lattice(**setting_of(row), force=float(row["force (pN)"]), sites=int(row["sites"]))
    return Job(lattice, float(row["duration (s)"]), int(row["seed"]))


@each_file("*runs*.csv")
def test_stored_runs_open_whole_recompute_and_outlive_an_addition(path, tmp_path):
    rows, path = rows_of(path), Path(shutil.copy(path, tmp_path))
    jobs = [job_of(row) for row in rows]

    RunStore(path).get([jobs[0]._replace(seed=1)])
    written = path.read_bytes()
    store = RunStore(path)
    found = store.get(jobs)
    assert path.read_bytes() == written
    assert [run["velocity"] for run in found] == [float(row["velocity (nm/s)"]) for row in rows]
    for _, old, new in store.recheck(len(jobs)):
        assert new == pytest.approx(old, rel=1e-6, nan_ok=True)


@each_file("runs_format_*.csv")
def test_a_run_keeps_its_seed(path):
    for job in map(job_of, rows_of(path)):
        assert seed_for(job.lattice, 1, 0) == job.seed


@each_file("maxima_format_*.csv")
def test_stored_maxima_open_whole_recompute_and_outlive_an_addition(path, tmp_path):
    rows, path = rows_of(path), Path(shutil.copy(path, tmp_path))
    requests = [
        Request(**setting_of(row), closure=row["closure"], sites=int(row["sites"]) or None)
        for row in rows
    ]
    MaximaStore(path).fill([requests[0]._replace(dmu=19, closure="mean-field")])
    store = MaximaStore(path)
    assert store.missing(requests) == []
    assert list(store.get(requests)) == [float(row["efficiency"]) for row in rows]
    assert store.verify(requests, len(requests)) == len(requests)


@each_file("ensemble_mean_field.csv")
def test_a_stored_ensemble_opens_whole(path, tmp_path):
    files = [Path(shutil.copy(file, tmp_path)) for file in path.parent.glob("ensemble_*.csv")]
    written = [file.read_bytes() for file in files]
    near, far = rows_of(path), rows_of(path.with_name("ensemble_beyond.csv"))
    members, curves = ensemble.study(len(near), len(far), folder=tmp_path, use_stored=False)
    assert [file.read_bytes() for file in files] == written  # nothing was computed again
    for column in list(near[0])[2:]:
        stored = pytest.approx([float(row[column]) for row in near], nan_ok=True)
        assert column not in members or members[column].tolist() == stored, column
    for curve in curves.itertuples():
        column = f"{curve.chi} phi={curve.phi:g} alpha={curve.alpha:g} {curve.exclusion}"
        stored = [float(rows[curve.member][column]) for rows in (near, far)]
        assert [curve.mean_field, curve.beyond] == pytest.approx(stored, nan_ok=True)


def test_an_old_path_leads_to_the_very_module_of_today():
    import motorlib.show.paper
    from motorlib.show.summary.answers import Answers

    from motorlib.analysis import paper
    from motorlib.show import summary

    assert motorlib.show.paper is paper and summary.Answers is Answers
    with pytest.raises(ModuleNotFoundError):
        import motorlib.show.summary.no_such_module
