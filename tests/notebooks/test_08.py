"""The numbers and arguments in the text of notebook 08, against its stored runs."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Free, Open, exact_state, max_power
from motorlib.command import bundle
from motorlib.model.rules import TAKEN, VACANT, Lattice
from motorlib.stored import peaks
from motorlib.stored.run_store import RunStore

NOTEBOOK = Stored("08")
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
            error=np.array([peak.efficiency_error for peak in own]) / alone,
        )
    return found


def test_the_table_counts_the_gains(curves):
    counts = [[sum(curve.gain > 1.05), len(FUELS)] for curve in curves.values()]
    assert numbers(NOTEBOOK.table("The simulated gain").iloc[-1, 1:]).tolist() == counts


def test_the_plateau_is_in_mean_field_only_and_needs_a_fast_step():
    drawn = pd.read_csv(ROOT / "figures" / "extra_lattice_velocity.csv")
    for _, panel in drawn.groupby("panel"):
        theory, simulated = (
            np.interp([0, 0.5, 0.9], *panel[panel.curve == name].iloc[:, 2:4].to_numpy().T)
            for name in ("mechanical, mean field", "mechanical, simulated")
        )
        assert (theory / theory[0] > 0.98).all()
        assert (simulated[1:] / theory[0] < [0.75, 0.25]).all()
    ratio = numbers(NOTEBOOK.table("half-filled ring")["simulated / mean field"])[:, 0]
    assert ratio[0] < 0.7 and ratio[-2:] == pytest.approx(1, abs=0.05)


def test_a_longer_track_does_not_close_the_gap():
    rows = NOTEBOOK.table("N → ∞")
    short, infinite, theory = (numbers(rows[c])[:, 0] for c in ("N = 200", "N → ∞", "mean field"))
    assert np.abs(infinite - short).max() < 0.015 and np.abs(infinite - theory).min() > 0.03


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
    assert first.theory[FUELS == 20] == pytest.approx(1.28, abs=0.01)
    kept = (second.gain - 1)[FUELS >= 20] / (second.theory - 1)[FUELS >= 20]
    assert kept.min() > 0.1 and kept.max() < 0.25
    for curve in (first, second):
        assert (curve.theory - curve.gain > 3 * curve.error).all()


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
