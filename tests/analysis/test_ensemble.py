"""The stored ensemble, and what notebook 07 says of it."""

import numpy as np
import pytest

from motorlib import Open, load_motor, thresholds
from motorlib.analysis import ensemble, paper


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ensemble")
    found = ensemble.study(folder=folder)
    assert not list(folder.iterdir()), "the stored ensemble is out of date"
    return found


def motor_of(members, k):
    return ensemble.member(members.loc[k, list(ensemble.RATES)])


def test_the_rates_fill_a_factor_of_two_around_the_presets(stored):
    preset = load_motor("kinesin6-carter-cross").parameters
    for name in ensemble.RATES:
        factors = stored.members[name] / preset[name]
        assert 0.498 < factors.min() < 0.55 and 1.85 < factors.max() < 2.005


def test_a_member_reaches_the_jam_where_the_paper_does(stored):
    motor = motor_of(stored.members, stored.members.pi.idxmax())
    jam = next(move for move in thresholds(motor, Open()) if move.above.startswith("HD"))
    assert jam.dmu == pytest.approx(18.6, abs=0.02)
    assert motor.parameters["pi"] == pytest.approx(20 * motor.parameters["adp"])


def test_new_members_are_announced_saved_and_equal_to_the_stored(stored, tmp_path, capsys):
    fresh = ensemble.study(2, 0, folder=tmp_path, use_stored=False)
    assert "not stored: 2." in capsys.readouterr().err
    np.testing.assert_allclose(fresh.members, stored.members[:2], rtol=2e-3)
    np.testing.assert_allclose(fresh.curves.mean_field, stored.curves.mean_field[:32], rtol=2e-3)
    assert ensemble.study(2, 0, folder=tmp_path, use_stored=False).members.equals(fresh.members)
    assert not capsys.readouterr().err


@pytest.mark.parametrize("rule", paper.RULES)
def test_a_stored_gain_beyond_mean_field_recomputes(stored, rule):
    motor, track = motor_of(stored.members, 29), Open(exclusion=rule)
    gains = paper.gain(motor, track, ensemble.DMU_BEYOND[rule], paper.trusted_closure(track))
    row = "member == 29 and chi == 'first' and phi == 0 and alpha == 5 and exclusion == @rule"
    assert stored.curves.query(row).beyond.item() == pytest.approx(gains.max(), rel=2e-3)


@pytest.mark.parametrize("change", [{"seed": 2}, {"spread": 1.5}, {}])
def test_other_inputs_never_get_the_stored_results(stored, change, tmp_path, capsys, monkeypatch):
    if not change:
        monkeypatch.setattr(ensemble, "JAM_AT", 19.0)

    def only_pi(store, motor):
        return dict.fromkeys(store.OUTPUTS, motor.parameters["pi"])

    monkeypatch.setattr("motorlib.analysis.ensemble._MeanField.solve", only_pi)
    other = ensemble.study(1, 0, folder=tmp_path, **change)
    assert "not stored: 1." in capsys.readouterr().err
    assert other.members.pi[0] != stored.members.pi[0]


@pytest.mark.parametrize(
    ("bad", "named"),
    [({"count": 0}, "size"), ({"beyond": -1}, "beyond"), ({"spread": 0.5}, "spread")],
)
def test_bad_input_is_refused_by_name(bad, named, tmp_path):
    with pytest.raises(ValueError, match=named):
        ensemble.study(folder=tmp_path, **bad)


def test_a_small_ensemble_runs_and_its_count_follows_the_threshold(stored, tmp_path):
    members, curves = ensemble.study(10, folder=tmp_path, threshold=3)
    assert curves.beyond.notna().sum() == 10 * 13
    assert set(members.curves) == {3}  # the curves on which the paper has no gain
    assert members.end_5.equals(stored.members.end_5[:10])


def test_what_notebook_07_says_of_mean_field(stored):
    members = stored.members
    assert (sum(members.curves == 16), members.curves.min()) == (83, 14)
    assert ensemble.agreement(members).sum().tolist() == [33, 21, 0, 0, 0, 0, 0]
    assert members.end_5[members.to_hd_mc.notna()].max() < 20.7
    assert members.end_50.max() <= 20.3
    assert members.least_from_25.agg(["min", "max"]).round(2).tolist() == [1.20, 1.22]
    gains = stored.curves[stored.curves.mean_field > paper.THRESHOLD]
    assert set(gains.paper) == {"gain"}


def test_what_notebook_07_says_beyond_mean_field(stored):
    lost = stored.curves.query(f"paper == 'gain' and mean_field <= {paper.THRESHOLD}")
    assert set(lost.chi) == {"first"}
    beyond = stored.curves.dropna(subset="beyond")
    by_curve = beyond.groupby(["exclusion", "chi", "phi", "alpha"]).beyond
    gaining = by_curve.agg(lambda gains: sum(gains > paper.THRESHOLD))
    assert gaining["strong"].tolist() == [30] * 7
    assert gaining["mechanical"].tolist() == [0, 0, 0, 30, 30, 7]
    kept = beyond.query("exclusion == 'mechanical' and chi == 'second' and phi == 0").beyond
    assert kept.agg(["min", "max"]).round(2).tolist() == [1.07, 1.41]
