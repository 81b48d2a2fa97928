"""The numbers and arguments in the text of notebook 08, against its stored runs."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from stored_notebook import Stored

from motorlib import Free, Open, exact_state, max_power
from motorlib.command import bundle
from motorlib.model.rules import TAKEN, VACANT, Lattice
from motorlib.stored import peaks
from motorlib.stored.run_store import RunStore

NOTEBOOK = Stored("08")
TEXT = NOTEBOOK.text
FUELS = np.array(bundle.defaults(*bundle.choose(["08"]))["dmu_values"])
CELL = (FUELS >= 20) & (FUELS <= 25)


def stored(folder):
    return RunStore(folder / "new.csv", bundle.DATA / "lattice_runs.csv")


@pytest.fixture(scope="module")
def curves(kinesin, tmp_path_factory):
    """Along Δμ on 200 sites, by the set of χ (1 or 2) and the rule."""
    store, found = stored(tmp_path_factory.mktemp("runs")), {}
    motors = {1: kinesin, 2: kinesin.with_parameters(chi1=0.3, chi2=0.4)}
    for (chi, motor), rule in product(motors.items(), ["mechanical", "strong"]):
        track = Open(exclusion=rule)
        cases = [peaks.Case(motor, track, dmu, 200) for dmu in FUELS]
        own = peaks.lattice_peaks(cases, store, 0, 1)
        alone, theory = (max_power(motor, on, dmu=FUELS).efficiency for on in (Free(), track))
        found[chi, rule] = SimpleNamespace(
            cases=cases,
            gain=np.array([peak.efficiency for peak in own]) / alone,
            theory=theory / alone,
            error=[peak.efficiency_error / peak.efficiency for peak in own],
            density=own[3].density,
        )
    return found


@pytest.mark.parametrize("rule", ["mechanical", "strong"])
def test_the_table_of_gains(curves, rule):
    first, second = curves[1, rule].gain[CELL], curves[2, rule].gain[CELL]
    assert (np.diff(first) < 0).all()
    cells = f"{first[0]:.2f} falling to {first[-1]:.2f} | {second.min():.2f} to {second.max():.2f}"
    assert f"| {rule} exclusion | {cells} |" in TEXT


def test_strong_exclusion(curves):
    first, second = curves[1, "strong"], curves[2, "strong"]
    for curve in (first, second):
        assert curve.theory / curve.gain == pytest.approx(1, abs=0.2)
    assert second.gain[FUELS >= 20] == pytest.approx(2, abs=0.15)
    assert FUELS[first.gain > 1.05].tolist() == [19, 20]
    assert FUELS[first.gain < 0.95].tolist() == [22, 25, 30]


def test_mechanical_exclusion(curves):
    first, second = curves[1, "mechanical"], curves[2, "mechanical"]
    assert first.gain.max() < 1 and first.gain[FUELS == 20] == pytest.approx(0.75, abs=0.01)
    assert f"promises a gain of {first.theory[FUELS == 20][0] - 1:.0%}" in TEXT
    for gain in (second.gain[FUELS >= 20], second.theory[FUELS >= 20]):
        assert f" {100 * (gain.min() - 1):.0f} to {gain.max() - 1:.0%}" in TEXT
    assert [first.density, second.density] == pytest.approx([0.5, 0.5], abs=0.1)


def test_the_errors(curves):
    errors = [curve.error for curve in curves.values()]
    assert f"about {np.median(errors):.0%} in the median and {np.max(errors):.0%} at worst" in TEXT


@pytest.mark.parametrize("factor", [1 - 1e-6, 1 + 1e-6])
def test_the_runs_are_found_whatever_the_last_digits_of_mean_field(
    curves, factor, tmp_path, monkeypatch, capsys
):
    def nudged_maximum(*arguments, **options):
        best = max_power(*arguments, **options)
        return SimpleNamespace(current=factor * best.current, force=best.force)

    end_force = peaks.end_force
    monkeypatch.setattr(peaks, "end_force", lambda *a, **k: factor * end_force(*a, **k))
    monkeypatch.setattr(peaks, "max_power", nudged_maximum)
    cases = [case for curve in curves.values() for case in curve.cases]
    peaks.forecast(cases, stored(tmp_path), 20, 1)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("ahead_too", [False, True])
def test_the_track_locks_if_the_motor_behind_stops_the_chemistry(kinesin, ahead_too, monkeypatch):
    mechanical = Lattice.rules

    def rules(lattice):
        found = mechanical(lattice)
        for (behind, content, ahead), moves in found.items():
            if content and (behind == TAKEN or (ahead_too and ahead == TAKEN)):
                kept = (move for move in moves if move.step or not move.content)
                found[behind, content, ahead] = tuple(kept)
        assert found[VACANT, 1, VACANT] == mechanical(lattice)[VACANT, 1, VACANT]
        return found

    monkeypatch.setattr(Lattice, "rules", rules)
    with pytest.raises(ValueError, match="can lock up"):
        exact_state(kinesin, Open(), dmu=20, force=-3, sites=4)


def test_effort_0_finishes_with_nothing_stored(drawn, tmp_path, capsys):
    NOTEBOOK.run(effort=0, alpha=50, sites=10, dmu_values=[20], sites_values=[10, 20, 30])
    assert len(drawn) == 5 and not list(tmp_path.rglob("*_runs.csv"))
    assert "12 of 12 maxima are not stored" in capsys.readouterr().out
