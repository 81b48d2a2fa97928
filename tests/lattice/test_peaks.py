import csv

import numpy as np
import pytest

from motorlib import Open, exact_state, simulate
from motorlib.lattice import run_store
from motorlib.lattice.peaks import Case, lattice_peaks
from motorlib.lattice.run_store import RunStore


def test_finds_the_exact_maximum_of_a_small_lattice_without_bias(kinesin, tmp_path):
    forces = np.linspace(-5.6, -4.2, 71)
    exact = exact_state(kinesin, Open(), dmu=20, force=forces, sites=3)
    top = exact.power.argmax()
    assert 0 < top < 70
    case = [Case(kinesin, Open(), 20, 3)]
    peaks = [lattice_peaks(case, RunStore(tmp_path / f"{s}.csv"), 1000, s)[0] for s in range(10)]
    for field in ("power", "efficiency"):
        miss = [
            (getattr(p, field) - getattr(exact, field)[top]) / getattr(p, f"{field}_error")
            for p in peaks
        ]
        assert abs(np.mean(miss)) < 1 and np.max(np.abs(miss)) < 3.5, field


def test_runs_are_read_when_all_inputs_match_and_resume(kinesin, tmp_path, monkeypatch):
    path, done = tmp_path / "runs.csv", []
    run_job = run_store.run_job
    monkeypatch.setattr(
        run_store, "run_job", lambda job, stop: done.append(job) or run_job(job, stop)
    )

    def search(motor=kinesin):
        done.clear()
        return lattice_peaks([Case(motor, Open(), 20, 5)], RunStore(path), 5, 1)[0][:7], len(done)

    first, runs = search()
    assert runs == 30
    assert search() == (first, 0)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-4]))
    assert search() == (first, 4)
    assert search(kinesin.with_parameters(pi_on=0.021))[1] == 30

    path.write_text(path.read_text() + "cut,short\n")
    with pytest.raises(ValueError, match="line 62: damaged"):
        search()


def test_a_row_holds_all_that_simulate_needs(kinesin, tmp_path):
    lattice_peaks([Case(kinesin, Open(), 20, 5)], RunStore(tmp_path / "runs.csv"), 5, 1)
    with (tmp_path / "runs.csv").open() as file:
        row = next(csv.DictReader(file))
    numbers = {
        name: float(row[f"{name} ({unit})"])
        for name, unit in [("dmu", "kT"), ("force", "pN"), ("duration", "s")]
    }
    run = simulate(kinesin, Open(), sites=int(row["sites"]), seed=int(row["seed"]), **numbers)
    assert run.events == int(row["events"])
