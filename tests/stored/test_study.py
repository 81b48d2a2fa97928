"""A study reads what is stored, and announces, computes and saves the rest."""

import numpy as np
import pytest
from conftest import stored_motor

from motorlib import Case, Free, Langmuir, Open, Ring, Study, max_power
from motorlib.analysis import paper
from motorlib.show import DATA
from motorlib.stored import study
from motorlib.stored.peaks import lattice_peaks
from motorlib.stored.run_store import RunStore
from motorlib.stored.store import Store
from motorlib.theory.pauses import PauseWarning


@pytest.fixture
def run_file(tmp_path):
    return tmp_path / "my_runs.csv"


def test_it_reads_every_file_of_the_package(kinesin, seven, run_file, capsys):
    mine, loop = Study(run_file), Langmuir(phi=0.1, exclusion="strong")
    cases = {"lattice": Case(kinesin, Open(), 20, 200), "closure": Case(seven, loop, 20, 100)}
    peaks = mine.peaks(cases.values())
    for name, case in cases.items():
        (direct,) = lattice_peaks([case], RunStore(run_file, DATA / f"{name}_runs.csv"), 20, 1)
        assert peaks[case].efficiency == direct.efficiency > 0
    assert mine.gain(kinesin, Open(), [20, 25], "triplet") == pytest.approx([0.79, 0.41], abs=0.01)
    assert not capsys.readouterr().err and not list(run_file.parent.iterdir())


def test_the_stored_peaks_of_a_curve_are_found_whatever_the_settings(kinesin, run_file):
    found = Study(run_file, use_stored=False, effort=3, seed=7).stored_peaks(kinesin, Open())
    assert {case.dmu for case in found if case.sites == 200} >= {17, 18, 19, 20, 21, 22, 25, 30}
    assert {case.sites for case in found if case.dmu == 20} >= {25, 50, 100, 200, 400}
    case = kinesin, Open(), 20, 200
    assert found[case].efficiency == Study(run_file).peaks([case])[case].efficiency
    assert Study(run_file).stored_peaks(kinesin, Open(alpha=7)) == {}


def test_new_maxima_are_kept_and_announced_if_slow(kinesin, run_file, capsys, monkeypatch):
    Study(run_file).maxima(kinesin, Ring(density=0.5), 19, "pair")
    assert not capsys.readouterr().err
    monkeypatch.setattr("motorlib.stored.study.QUIET", 0.2)
    rings = Ring(density=[[0.3], [0.6]])
    found = Study(run_file).maxima(kinesin, rings, [19, 20], "pair")
    assert capsys.readouterr().err.startswith("4 maxima")
    direct = max_power(kinesin, rings, dmu=[19, 20], closure="pair")
    for name in found._fields:
        assert getattr(found, name) == pytest.approx(getattr(direct, name), rel=1e-3)

    again = Study(run_file, use_stored=False)
    gain = again.gain(kinesin, Ring(density=0.3), 19, "pair")
    assert gain == pytest.approx(paper.gain(kinesin, Ring(density=0.3), 19, "pair"), rel=1e-3)
    assert again.recheck(1).startswith("1 stored maxima") and not capsys.readouterr().err
    assert [path.name for path in run_file.parent.glob("*.csv")] == ["my_maxima.csv"]


def test_a_run_is_kept_and_effort_0_only_reads(kinesin, run_file, capsys):
    at = {"dmu": 20, "sites": 10, "duration": 400}
    first = Study(run_file, effort=10).run(kinesin, Ring(), force=-2, **at)
    assert "not stored" in capsys.readouterr().err and first.converged is True
    reader = Study(run_file, effort=0)
    both = reader.run(kinesin, Ring(), force=[-2, -3], **at)
    assert both.velocity[0] == first.velocity > 0 and np.isnan(both.velocity[1])
    assert both.converged.tolist() == [True, False]
    assert np.isnan(reader.maxima(kinesin, Open(alpha=7), 20, "triplet").efficiency)
    assert not reader.peaks([(kinesin, Open(alpha=7), 20, 10)]).popitem()[1].runs
    assert reader.recheck(5).startswith("1 stored runs") and not capsys.readouterr().err


def test_a_further_file_in_the_package_is_read(kinesin, run_file, tmp_path, monkeypatch, capsys):
    Study(run_file).maxima(kinesin, Ring(), 20, "pair")
    capsys.readouterr()
    monkeypatch.setattr(study, "DATA", tmp_path)
    Study(tmp_path / "elsewhere" / "runs.csv").maxima(kinesin, Ring(), 20, "pair")
    assert not capsys.readouterr().err


@pytest.mark.parametrize("bad", [{"effort": -1}, {"seed": 0.5}, {"use_stored": "perhaps"}], ids=str)
def test_a_bad_setting_is_named(run_file, bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Study(run_file, **bad)


def test_a_bad_request_is_named(kinesin, run_file):
    mine = Study(run_file, use_stored=False)
    with pytest.raises(ValueError, match="did you mean 'pair'"):
        mine.maxima(kinesin, Open(), 20, "pairs")
    with pytest.raises(ValueError, match="sites must be a whole number"):
        mine.maxima(kinesin, Open(), 20, "pair", sites=12.5)
    with pytest.raises(ValueError, match="a lattice needs"):
        mine.run(kinesin, Free(), dmu=20, force=0, sites=10, duration=1)


@pytest.mark.parametrize(
    ("track", "dmu", "name"), [(Open(idling=[0, 0.5]), 20, "idling"), (Open(), [20, 21], "dmu")]
)
def test_a_case_takes_single_numbers(kinesin, run_file, track, dmu, name):
    mine, cases = Study(run_file), [(kinesin, track, dmu, 10)]
    for ask in (mine.peaks, lambda cases: mine.solve(cases, "pair")):
        with pytest.raises(ValueError, match=f"single numbers, but {name} is an array"):
            ask(cases)


def test_a_file_of_the_package_is_read_once_and_only_if_needed(kinesin, run_file, monkeypatch):
    read, names = Store._read, []  # noqa: SLF001
    monkeypatch.setattr(Store, "_read", lambda s, path: names.append(path.name) or read(s, path))
    mine = Study(run_file, effort=0)
    mine.gain(kinesin, Open(), 20, "triplet")
    assert names and not any(name.endswith("_runs.csv") for name in names)
    mine.peaks([(kinesin, Open(), 20, 200)])
    mine.stored_peaks(kinesin, Open(alpha=7))
    assert names.count("lattice_runs.csv") == names.count("closure_maxima.csv") == 1


def test_a_motor_that_pauses_gets_one_warning_whether_stored_or_not(run_file):
    motor = stored_motor("pausing_under_load")
    for _ in range(2):
        with pytest.warns(PauseWarning) as caught:
            Study(run_file, use_stored=False).maxima(motor, Ring(), [20, 21], "pair")
        assert len(caught) == 1


def test_each_track_gets_its_closure_under_one_notice(kinesin, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("motorlib.stored.study.QUIET", 0)
    rings = [Ring(density=0.4), Ring(density=0.4, exclusion="strong")]
    cases = [(kinesin, ring, dmu, None) for dmu in (19, 21) for ring in rings]
    found = Study(tmp_path / "runs.csv", use_stored=False).solve(cases, paper.trusted_closure)
    assert len(capsys.readouterr().err.splitlines()) == 1
    expected = [
        max_power(kinesin, ring, dmu=dmu, closure=closure).efficiency
        for dmu in (19, 21)
        for ring, closure in zip(rings, ["pair", "triplet"], strict=True)
    ]
    assert found.efficiency == pytest.approx(expected, rel=1e-4)
    again = Study(tmp_path / "runs.csv", use_stored=False, effort=0)
    assert again.solve(cases, paper.trusted_closure).efficiency.tolist() == list(found.efficiency)
