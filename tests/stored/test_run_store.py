import shutil

import pytest
from conftest import ROOT

from motorlib import Langmuir, Open, Ring, simulate
from motorlib.command.bundle import DATA
from motorlib.lattice.simulation import Job
from motorlib.model.rules import Lattice
from motorlib.stored.peaks import Case, lattice_peaks
from motorlib.stored.run_store import RunStore

TRACKS = [Open(), Langmuir(), Open(attach=1), Open(detach=1), Ring(), Ring(density=0.25)]


def job(motor, track):
    return Job(Lattice(motor=motor, track=track, dmu=20.0, force=-2.0, sites=4), 20.0, 1)


def test_each_track_has_its_own_run_and_reads_it_back(seven, tmp_path):
    path, jobs = tmp_path / "runs.csv", [job(seven, track) for track in TRACKS]
    RunStore(path).get(jobs)
    found = RunStore(tmp_path / "new.csv", path).get(jobs)
    assert not (tmp_path / "new.csv").exists()
    for track, row in zip(TRACKS, found, strict=True):
        run = simulate(seven, track, dmu=20, force=-2, sites=4, duration=20, seed=1)
        assert row["velocity"] == pytest.approx(run.velocity, rel=1e-6)
    assert len({row["velocity"] for row in found}) == len(TRACKS)


def test_a_file_moves_to_format_2_only_when_it_must_and_keeps_every_run(seven, tmp_path):
    path = shutil.copy(ROOT / "tests/release/0.1/lattice_runs.csv", tmp_path / "runs.csv")
    released, runs = path.read_text(encoding="utf-8-sig").splitlines(), RunStore(path).known
    assert len(runs) == 3

    RunStore(path).get([job(seven, Open())])
    assert set(released) < set(path.read_text(encoding="utf-8-sig").splitlines())

    RunStore(path).get([job(seven, Langmuir())])
    assert path.read_text(encoding="utf-8-sig").startswith("motor,parameters,network,track,")
    migrated = RunStore(path).known
    assert len(migrated) == 5 and runs.items() < migrated.items()


def test_a_stored_run_of_format_2_recomputes(seven, tmp_path):
    store = RunStore(tmp_path / "new.csv", DATA / "closure_runs.csv")
    case = Case(seven, Langmuir(phi=0.1, exclusion="strong"), 20, 100)
    assert lattice_peaks([case], store, 0, 1)[0].reliable
    assert store.verify(3) == 3


def test_verify_notices_a_changed_number(seven, tmp_path):
    path, jobs = tmp_path / "runs.csv", [job(seven, Open())]
    store = RunStore(path)
    (row,) = store.get(jobs)
    assert store.verify(6) == 1
    path.write_text(path.read_text().replace(f",{row['velocity']},", ",1.5,"))
    store = RunStore(path)
    store.get(jobs)
    with pytest.raises(ValueError, match="does not recompute"):
        store.verify(1)
