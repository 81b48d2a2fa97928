"""A refusal names the point and its cause, and what it advises works."""

from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT, stored_motor

from motorlib import (
    Langmuir,
    Open,
    Ring,
    load_motor,
    max_power,
    phase_boundaries,
    simulate,
    steady_state,
)
from motorlib.theory.sweeps import best_curve, with_gaps

SEVERAL_JAMS = Open(phi=0.1, idling=0.4)


def test_mean_field_names_the_point_of_a_sweep_that_has_several_jams(seven):
    point = r"Open\(alpha=5, beta0=3, phi=0.1, idling=0.4\) at dmu = 20, force = -5\.\d+"
    with pytest.raises(ValueError, match=f"{point}: .* more than one jammed density.*sites=200"):
        max_power(seven, replace(SEVERAL_JAMS, idling=[1, 0.4, 0]), dmu=20)
    assert max_power(seven, SEVERAL_JAMS, dmu=20, sites=200).power > 0


def test_pairs_have_one_jam_where_mean_field_has_several(seven):
    infinite, finite = (
        max_power(seven, SEVERAL_JAMS, dmu=20, closure="pair", sites=sites) for sites in (None, 50)
    )
    assert infinite.efficiency == pytest.approx(0.168, abs=1e-3)
    assert infinite.efficiency == pytest.approx(finite.efficiency, rel=0.05)


@pytest.mark.parametrize(
    ("closure", "cause"), [("mean-field", "in mean field the"), ("pair", "the")]
)
def test_each_theory_refuses_a_second_maximum_of_its_current(seven, closure, cause):
    at = {"dmu": 20, "force": [-3, -7.1166], "closure": closure}
    with pytest.raises(ValueError, match=f"-7.1166: {cause} current has a second max.*sites=200"):
        steady_state(seven, Open(idling=0.01), **at)
    assert (steady_state(seven, Open(idling=0.01), sites=200, **at).velocity > 0).all()


def test_phase_boundaries_name_the_point(seven):
    with pytest.raises(ValueError, match=r"idling=0.01.*force = -7.1166: .*second maximum"):
        phase_boundaries(seven, dmu=20, force=[-3, -7.1166], idling=0.01)


@pytest.mark.filterwarnings("ignore:.* pauses")
@pytest.mark.parametrize(
    ("closure", "cause"), [("mean-field", ", so mean field has no single answer"), ("pair", "")]
)
def test_each_theory_refuses_two_densities_of_its_own(closure, cause):
    motor, at = stored_motor("two_densities"), {"dmu": 20, "force": 0}
    with pytest.raises(ValueError, match=f"alpha=0.2.*more than one density{cause}; use simulate"):
        steady_state(motor, Langmuir(alpha=[0.05, 0.2], beta0=10), closure=closure, **at)
    assert simulate(
        motor, Langmuir(alpha=0.2, beta0=10), sites=20, duration=9, seed=1, **at
    ).density


def test_a_curve_may_leave_gaps_where_there_is_no_single_answer(seven):
    def solve(idling):
        return max_power(seven, replace(SEVERAL_JAMS, idling=idling), dmu=20)

    state = with_gaps(solve, np.array([0, 0.4, 1]))
    assert state.phase.tolist() == ["HD-MC", "", "HD-MC"] and np.isnan(state.power[1])
    assert state.power[::2] == pytest.approx(solve([0, 1]).power)
    x, curve = best_curve(seven, SEVERAL_JAMS, np.array([10.0, 10.1, 20]), gaps=True)
    assert x.tolist() == [10, 10.1, 20] and np.isnan(curve.power).tolist() == [False, False, True]


def test_a_plugged_exit_is_named_and_can_be_opened():
    motor, at = stored_motor("plugged_exit"), {"dmu": 20, "closure": "pair"}
    with pytest.raises(ValueError, match=r"dmu = 20: the exit is plugged.*more states.*beta0"):
        max_power(motor, Open(), **at)
    assert max_power(replace(motor, exits=motor.states), Open(), **at).power > 5
    assert max_power(motor, Open(beta0=1e9), **at).power > 5


@pytest.mark.parametrize("closure", ["mean-field", "pair"])
def test_the_point_that_leaves_double_precision_is_named(closure):
    myosin = load_motor(ROOT / "notebooks" / "data" / "myosin_v.toml")
    motor = myosin.with_parameters(theta_on=-20, theta_stroke=-20)
    at = {"dmu": 20, "closure": closure}
    with pytest.raises(ValueError, match=r"force = -99: .*double precision.*closer to zero"):
        steady_state(motor, Ring(), force=[0, -99, -0.01], **at)
    assert steady_state(motor, Ring(), force=-0.01, **at).velocity > 0


def test_the_error_of_an_end_is_not_taken_for_a_second_maximum():
    visscher, track = load_motor("kinesin6-visscher"), Open(exclusion="strong")
    best = max_power(visscher, track, dmu=20.5, closure="pair")
    around = [-6.5, -6.37631, -6.36, -6.3, -6]  # the second is where the jam ends
    scan = steady_state(visscher, track, dmu=20.5, force=around, closure="pair")
    assert scan.power.max() <= best.power <= 1.01 * scan.power.max()
