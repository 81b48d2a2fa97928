"""The numbers and arguments in the text of notebook 08, against its stored runs."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from stored_notebook import Stored, numbers

from motorlib import Free, Open, exact_state, max_power
from motorlib.command import bundle
from motorlib.model.rules import TAKEN, VACANT, Lattice
from motorlib.stored import peaks
from motorlib.stored.run_store import RunStore

NOTEBOOK = Stored("08")
TEXT = NOTEBOOK.text
FUELS = np.array(bundle.defaults(*bundle.choose(["08"]))["dmu_values"])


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


def test_the_table_counts_the_gains(curves):
    counts = [f"{sum(curve.gain > 1.05)} of {len(FUELS)}" for curve in curves.values()]
    assert NOTEBOOK.table("The simulated gain").iloc[-1].tolist() == ["above 1.05", *counts]


def test_the_plateau_is_in_mean_field_only_and_needs_a_fast_step():
    shares = NOTEBOOK.table("v/v₀, mechanical exclusion").iloc[:, 1:].to_numpy(dtype=float)
    assert (shares[:, [1, 3]] > 0.98).all() and (shares[:, [0, 2]] < [0.75, 0.25]).all()
    ratio = numbers(NOTEBOOK.table("half-filled ring")["simulated / mean field"])[:, 0]
    assert ratio[0] < 0.7 and ratio[-2:] == pytest.approx(1, abs=0.05)


def test_an_infinite_track_differs_little():
    rows = NOTEBOOK.table("N → ∞")
    shift = numbers(rows["N → ∞"])[:, 0] - numbers(rows["N = 200"])[:, 0]
    assert f"by about {np.abs(shift).max():.2f} or less" in TEXT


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
