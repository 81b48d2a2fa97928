import csv
import re

import numpy as np
import pytest

from motorlib import Langmuir, Open, Ring, exact_state, simulate
from motorlib.compat.forecast import forecast
from motorlib.stored import run_store
from motorlib.stored.peaks import Case, lattice_peaks
from motorlib.stored.run_store import RunStore


def test_finds_the_exact_maximum_of_a_small_lattice_without_bias(kinesin, tmp_path):
    forces = np.linspace(-5.6, -4.2, 71)
    exact = exact_state(kinesin, Open(), dmu=20, force=forces, sites=3)
    top = exact.power.argmax()
    assert 0 < top < 70
    case = [Case(kinesin, Open(), 20, 3)]
    peaks = [lattice_peaks(case, RunStore(tmp_path / f"{s}.csv"), 1000, s)[0] for s in range(10)]
    statistical = {
        "power": [p.power_error for p in peaks],
        "efficiency": [np.sqrt(p.efficiency_error**2 - p.shape_error**2) for p in peaks],
    }
    for field, errors in statistical.items():
        miss = (np.array([getattr(p, field) for p in peaks]) - getattr(exact, field)[top]) / errors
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
    with pytest.raises(ValueError, match="line 62: it has 2 cells"):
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


@pytest.mark.parametrize(
    "track", [Langmuir(phi=0.1), Open(phi=0.1, attach=1, detach=2), Ring(density=2 / 3)], ids=repr
)
def test_finds_the_exact_maximum_on_other_tracks(seven, track, tmp_path):
    exact = exact_state(seven, track, dmu=20, force=np.linspace(-6, -1, 51), sites=3)
    top = exact.power.argmax()
    (peak,) = lattice_peaks([Case(seven, track, 20, 3)], RunStore(tmp_path / "runs.csv"), 3000, 1)
    assert peak.reliable and 0 < top < 50
    assert peak.power == pytest.approx(exact.power[top], abs=4 * peak.power_error)
    assert peak.efficiency == pytest.approx(exact.efficiency[top], abs=4 * peak.efficiency_error)


def test_effort_0_reads_a_whole_search_of_any_effort_and_simulates_nothing(
    kinesin, tmp_path, capsys
):
    path, cases = tmp_path / "runs.csv", [Case(kinesin, Open(), dmu, 5) for dmu in (20, 21)]
    (stored,) = lattice_peaks(cases[:1], RunStore(path), 5, 1)
    whole = path.read_text().splitlines(keepends=True)
    (longer,) = lattice_peaks(cases[:1], RunStore(path), 50, 1)
    assert lattice_peaks(cases, RunStore(path), 0, 1)[0][:7] == longer[:7]

    # As if the longer search had been interrupted in its first stage, or just after it.
    scan = f",{longer.runs[0]['events'][0]:.0f},"
    added = [line for line in path.read_text().splitlines(keepends=True) if line not in whole]
    duration = next(line for line in added if scan in line).split(",")[10]
    first_stage = [line for line in added if line.split(",")[10] == duration]
    capsys.readouterr()
    for done in (first_stage[:5], first_stage):
        path.write_text("".join(whole + done))
        found, left_out = lattice_peaks(cases, RunStore(path), 0, 1)
        assert found.runs and path.read_text() == "".join(whole + done)
        assert np.isnan(left_out.efficiency) and not left_out.runs and not left_out.reliable
        assert len(done) == 13 or found[:7] == stored[:7]
    assert capsys.readouterr() == ("", "")


def test_the_forecast_simulates_nothing_and_counts_what_is_left(kinesin, tmp_path, capsys):
    path, small = tmp_path / "runs.csv", [Case(kinesin, Open(), 20, 5)]
    forecast([Case(kinesin, Open(), 20, 1000)], RunStore(path), 20, 1)
    assert re.match(r"30 runs .* about \d+ (minutes|hours) .* effort 0", capsys.readouterr().err)
    with pytest.raises(ValueError, match="lower the effort or the sites"):
        forecast([Case(kinesin, Open(), 20, 100_000)], RunStore(path), 20, 1)
    assert not path.exists()

    lattice_peaks(small, RunStore(path), 5, 1)
    assert capsys.readouterr().err.startswith("30 runs are not stored")
    forecast(small, RunStore(path), 5, 1)
    assert not capsys.readouterr().err
