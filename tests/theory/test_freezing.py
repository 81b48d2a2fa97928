"""Pairs and triplets warn of a motor that can hardly let go while it is blocked."""

import warnings

import numpy as np
import pytest

from motorlib import Langmuir, Open, Ring, Study, load_motor, simulate, steady_state
from motorlib.analysis import microtubule, paper
from motorlib.show import DATA
from motorlib.theory.freezing import freezing_warning, longer_stay

MYOSIN = microtubule.letting_go(load_motor(DATA / "myosin_v.toml"))
CROWDED, AT = Langmuir(alpha=0.3354, beta0=9.218), {"dmu": 22, "force": 0}


def test_the_stay_of_two_states_in_closed_form():
    binding = 0.7 * MYOSIN.atp_at(22)
    free, blocked = 12 / (12 + binding), 6e-6 / (6e-6 + binding)  # the share that can let go
    stay = longer_stay(MYOSIN, np.array([22.0]), np.zeros(1))
    assert stay == pytest.approx(free / blocked, rel=1e-4)


def test_the_warning_is_deserved():
    with pytest.warns(UserWarning, match="myosin V can hardly let go") as caught:
        state = steady_state(MYOSIN, CROWDED, closure="triplet", **AT)
    assert [warning.filename for warning in caught] == [__file__]
    run = simulate(MYOSIN, CROWDED, sites=100, duration=3000, seed=1, **AT)
    assert state.velocity == pytest.approx(72.6, abs=0.1) and run.velocity < 1


def test_a_maximum_gets_one_warning_whether_stored_or_not(tmp_path):
    for _ in range(2):
        with pytest.warns(UserWarning, match="can hardly let go") as caught:
            Study(tmp_path / "runs.csv", use_stored=False).maxima(MYOSIN, CROWDED, 22, "pair")
        assert len(caught) == 1


@pytest.mark.parametrize(
    ("track", "warns"),
    [
        (Langmuir(idling=[0, 0.01]), True),
        (Open(attach=0.1, detach=[0, 1]), True),
        (Langmuir(exclusion="strong"), False),
        (Open(), False),
        (Ring(), False),
    ],
)
def test_only_a_motor_that_idles_and_lets_go_along_the_track_can_freeze_it(track, warns):
    assert bool(freezing_warning(MYOSIN, track, 22, 0)) == warns
    assert not freezing_warning(MYOSIN, track, 22, np.nan)


def test_a_dead_end_is_the_extreme_case():
    stepper = microtubule.letting_go(load_motor(DATA / "one_way_stepper.toml"))
    assert stepper.dead_ends and "for ever" in freezing_warning(stepper, Langmuir(), 22, 0)


def test_mean_field_and_the_presets_do_not_warn(asep, kinesin, seven):
    with warnings.catch_warnings(action="error"):
        steady_state(MYOSIN, CROWDED, **AT)
    sixes = [kinesin, paper.with_second_chi(kinesin), load_motor("kinesin6-visscher")]
    dmu, force = np.linspace(0.1, 60, 61)[:, None], np.linspace(-25, 10, 36)
    for motor in [asep, seven, *map(microtubule.letting_go, sixes)]:
        assert not freezing_warning(motor, Langmuir(), dmu, force)
    for state in kinesin.states:  # as in notebook 13
        motor = microtubule.letting_go(sixes[1], state)
        assert not freezing_warning(motor, Langmuir(), 22, np.linspace(-7, 0, 15))
