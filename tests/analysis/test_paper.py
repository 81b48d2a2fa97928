import math

import pytest

from motorlib import Open, Study
from motorlib.analysis import paper


def test_unset_concentrations_leave_a_motor_its_own(kinesin, tmp_path):
    kinesin.with_parameters(adp=70).save(path := tmp_path / "mine.toml")
    assert paper.load(str(path)).parameters["adp"] == 70
    assert paper.load(str(path), pi=5) == kinesin.with_parameters(adp=70, pi=5)


def test_a_motor_without_chi_is_refused_by_name(asep):
    with pytest.raises(ValueError, match=r"chi1 and chi2 .* asep has no such"):
        paper.curves(asep)


def test_rounding_is_no_gain_and_a_threshold_cannot_reward_a_loss():
    assert paper.gains([1 + 1e-9, 1.001, math.nan], 1).tolist() == [False, True, False]
    with pytest.raises(ValueError, match="threshold must be a number from 1"):
        paper.checked_threshold(0.9)


@pytest.mark.parametrize(
    ("gain_at", "limit"),
    [
        (lambda idling: 1.35 - idling, 0.3),
        (lambda idling: 0.9, math.nan),
        (lambda idling: 2 - idling / 2, math.inf),
        (lambda idling: 1.35 - idling if idling in (0, 1) else math.nan, paper.NOT_COMPUTED),
    ],
)
def test_the_idling_at_which_a_gain_is_lost(kinesin, gain_at, limit):
    def gain(motor, track, dmu, closure):
        return gain_at(track.kept)

    found = paper.idling_limit(kinesin, Open(), 20, "triplet", gain=gain)
    assert found == pytest.approx(limit, nan_ok=True)


def test_a_gain_that_was_left_out_is_not_taken_for_no_gain(kinesin, tmp_path):
    study = Study(tmp_path / "runs.csv", use_stored=False, effort=0)
    assert paper.idling_limit(kinesin, Open(), 20, "triplet", gain=study.gain) == paper.NOT_COMPUTED
