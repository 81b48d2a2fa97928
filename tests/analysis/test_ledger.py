"""The ledger's verdicts, and what the text of notebook 06 says about them."""

import re

import numpy as np
import pandas as pd
import pytest

from motorlib import Free, Langmuir, Open, Study, max_power
from motorlib.analysis import ledger, paper
from motorlib.compat.summary.answers import DIFFERENCES


@pytest.fixture(scope="module")
def claims(tmp_path_factory):
    folder = tmp_path_factory.mktemp("claims")
    ledger.check_paper().save(folder)
    return pd.read_csv(folder / "claims.csv", index_col="id")


def numbers(text):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]


def test_restatements_of_the_solver_are_identities_and_hold(claims):
    identities = claims.query("kind == 'identity'")
    assert set(identities.index) >= {
        *("I.stall", "I.symmetry", "I.linear", "I.langmuir", "I.thinning", "I.slower"),
        *("I.jam-speed", "I.efficiency", "I.regime-1", "I.regime-2", "I.regime-3"),
        *("IIa.strong", "IIa.strong-symmetry", "IIb.density", "IIb.linear"),
    }
    assert set(identities.verdict) == {"reproduced"}


def test_what_follows_from_an_inferred_constant_is_not_evidence(claims):
    assert set(claims.index[claims.basis.str.contains("CALIBRATION")]) == {
        *("IIa.to-ld", "IIa.to-hd-ld", "IIa.window-start"),
        *("A.omega0-c", "A.omega0-v", "A.saturation", "D.gain"),
    }


def test_criteria_chosen_afterwards_say_so(claims):
    marked = claims.index[claims.basis.str.contains("chosen with the results in view")]
    conclusions = claims.query("kind == 'conclusion'").index
    assert set(marked) >= {"IIa.dense", "I.lk-gain", "I.lk-limit", "IIa.to-zero", *conclusions}


def test_every_row_names_its_motor(claims):
    named = claims.claim.str.contains("model I|[- ]state|kinesin|motors", case=False)
    assert list(claims.index[~named]) == []


def test_the_true_failures_stay(claims):
    assert set(claims.query("kind == 'result' and verdict == 'not reproduced'").index) == {
        *("I.lk-limit", "IIb.stall", "IIb.like-six", "IIb.strong-gain-ends", "IIa.few-parameters"),
        *("IIa.to-hd-mc", "IIa.to-zero", "IIa.window-low", "IIa.window-high", "IIa.twofold-phi"),
        *("IIa.dense", "IIa.to-hd-ld", "A.omega0-c", "A.omega0-v"),
    }
    assert set(claims.verdict[["IIa.twofold", "IIa.trade-off", "IIa.overlap"]]) == {"partly"}


def test_the_conclusions_hold_on_all_24_curves_but_for_ranges_and_sizes(claims):
    conclusions = claims.query("kind == 'conclusion'")
    assert list(conclusions.query("verdict != 'reproduced'").index) == ["VI.sizes"]
    counts = re.findall(r"(\d+) (?:curves with|without)", " ".join(conclusions.computed))
    assert sum(map(int, counts)) == 24


def test_the_claims_that_the_summary_quotes_can_be_read_cold(claims):
    for claim in claims.loc[["I.open-gain", *DIFFERENCES]].itertuples():
        words = " ".join([claim.claim, claim.paper, claim.computed])
        assert not re.search(r"\b(ME|SE|II[ab]|HD|LD|MC|EMP)\b|[α-ωΔ]", words), words


def test_constants_far_from_the_papers_give_verdicts_and_no_error():
    far = ledger.check_paper(alpha=0.2, adp=0.5, pi=0.5)
    assert far["IIa.window-low"].computed == "no gain"
    assert far["VI.six-states"].verdict == "not reproduced"


def test_a_window_ends_a_tenth_of_a_kt_later_where_the_emps_are_equal(claims, kinesin):
    fuels = np.arange(19, 22, 0.02)
    for entry, alpha in {"low": 5, "high": 50}.items():
        end = fuels[paper.gain(kinesin, Open(alpha=alpha), fuels) > 1].max()
        ours = numbers(claims.computed[f"IIa.window-{entry}"])[-1]
        assert end - ours == pytest.approx(0.1, abs=0.05)


def test_one_curve_of_model_i_stays_just_under_the_threshold(asep):
    loops, fuels = Langmuir(phi=[[0.05], [0.1]]), np.arange(1, 41)
    gains = [paper.gain(asep.with_parameters(theta=theta), loops, fuels) for theta in (0.3, 0.65)]
    lowest, second, *_ = np.sort(np.max(gains, axis=-1), axis=None)
    assert paper.THRESHOLD - 0.01 < lowest < paper.THRESHOLD < second


def test_with_the_first_chi_faster_leaving_mostly_raises_the_emp(kinesin):
    for rule in paper.RULES:
        tracks = Open(alpha=[[[5]], [[50]]], phi=[[0], [0.1]], exclusion=rule)
        emp = max_power(kinesin, tracks, dmu=np.arange(18, 41)).efficiency
        assert np.mean(emp[:, 1] > emp[:, 0]) > 0.75


def test_seven_states_alone_are_like_six_with_the_same_chi(kinesin, seven):
    six, fuels = kinesin.with_parameters(chi1=0.3, chi2=0.4), np.arange(20, 41)
    emps = [max_power(motor, Free(), dmu=fuels).efficiency for motor in (seven, six)]
    assert emps[0] == pytest.approx(emps[1], rel=0.2)


def test_the_jam_raises_the_best_load_on_the_lattice_too(tmp_path):
    study = Study(tmp_path / "runs.csv", use_stored=False)
    loads = [
        peak.force / max_power(case.motor, Free(), dmu=case.dmu).force
        for curve in paper.curves()
        if (curve.figure, curve.phi) == (15, 0)
        for case, peak in study.stored_peaks(curve.motor, curve.track).items()
        if paper.CELL[0] <= case.dmu <= paper.CELL[1]
    ]
    assert len(loads) >= 18 and min(loads) > 1.4
