"""A blocked motor that keeps a share of its chemistry, in every solver."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from conftest import assert_matches, reference_cases
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import is_color_like
from random_motors import motors

from motorlib import (
    Langmuir,
    Open,
    Ring,
    exact_state,
    max_power,
    phase_boundaries,
    simulate,
    stall_force,
    steady_state,
)
from motorlib.analysis import paper
from motorlib.model.rules import Lattice
from motorlib.show import style
from motorlib.stored.run_store import seed_for
from motorlib.theory.kinetics import occupancy

SOLVERS = {  # by the kind of reference value: the solver, its closure, and the tolerance
    "state": (steady_state, {}, 1e-7),
    "emp": (max_power, {}, 1e-6),
    "exact": (exact_state, {}, 1e-5),
    "pair": (steady_state, {"closure": "pair"}, 1e-5),
    "triplet": (steady_state, {"closure": "triplet"}, 1e-5),
    "pair-emp": (max_power, {"closure": "pair"}, 5e-3),
}
RULES = {1: "mechanical", 0: "strong"}
FIELDS = ("velocity", "hydrolysis_rate", "density")


@pytest.mark.parametrize("kind", SOLVERS)
def test_values_match_separate_solvers(kind):
    solve, closure, tolerance = SOLVERS[kind]
    cases = [case.values for case in reference_cases(kind, "idling-values.jsonl")]
    assert cases
    for motor, track, arguments, expected in cases:
        assert_matches(solve(motor, track, **closure, **arguments), expected, tolerance)


@pytest.mark.parametrize("kind", [Ring, Langmuir, Open])
@pytest.mark.parametrize("idling", RULES)
def test_the_two_ends_are_the_two_rules(seven, kind, idling):
    new, old = kind(idling=idling), kind(exclusion=RULES[idling])
    assert new == old and hash(new) == hash(old) and new != kind(idling=0.5)
    for solve, more in [
        (steady_state, {}),
        (steady_state, {"closure": "pair"}),
        (exact_state, {"sites": 3}),
        (simulate, {"sites": 6, "duration": 10, "seed": 1}),
    ]:
        one, other = (solve(seven, track, dmu=20, force=-2, **more) for track in (new, old))
        assert [getattr(one, name) for name in FIELDS] == [getattr(other, name) for name in FIELDS]


@pytest.mark.parametrize("kind", [Ring, Langmuir, Open])
@pytest.mark.parametrize(
    ("idling", "rule"),
    [(0, "strong"), (1, "mechanical"), (0.4, "partial"), ([0, 0], "strong"), ([0, 1], "partial")],
)
def test_exclusion_names_only_a_rule_that_holds(kind, idling, rule):
    track = kind(idling=idling)
    for copy in (track, pickle.loads(pickle.dumps(track)), kind(**asdict(track))):
        assert copy == track and copy.exclusion == rule
        assert replace(copy, idling=0.2) == kind(idling=0.2)
        assert replace(copy, idling=0).exclusion == "strong"
        assert replace(copy, idling=None, exclusion="strong") == kind(idling=0)
        assert replace(copy, idling=None).kept == (rule != "strong")
    assert kind(exclusion=rule, idling=idling) == track
    assert is_color_like(style.line(track.exclusion)["color"])
    with pytest.raises(ValueError, match="unknown exclusion 'partial'"):
        kind(exclusion="partial")


def test_stored_runs_are_shared_by_equal_tracks_alone(kinesin):
    def seed(**rule):
        return seed_for(Lattice(motor=kinesin, track=Open(**rule), dmu=20, force=-3, sites=9), 1, 0)

    assert seed(idling=1) == seed() and seed(idling=0) == seed(exclusion="strong")
    assert len({seed(idling=share) for share in (0, 0.2, 0.5, 1)}) == 4


@pytest.mark.parametrize("kind", [Ring, Langmuir, Open])
@pytest.mark.parametrize(("closure", "rel"), [("mean-field", 1e-6), ("pair", 1e-3)])
def test_an_array_gives_what_its_scalars_give(seven, kind, closure, rel):
    shares, at = [0, 1e-300, 1e-9, 0.3, 1], {"dmu": 20, "closure": closure}
    together = max_power(seven, kind(idling=shares), **at).efficiency
    apart = [max_power(seven, kind(idling=share), **at).efficiency for share in shares]
    assert together == pytest.approx(apart, rel=rel)
    assert together[1:3] == pytest.approx([together[0]] * 2, rel=1e-3)
    stalls = [stall_force(seven, kind(idling=share), **at) for share in shares]
    assert stall_force(seven, kind(idling=shares), **at) == pytest.approx(stalls, rel=rel)


@given(motors(), st.floats(0, 1), st.floats(0.01, 0.99))
def test_mean_field_is_one_motor_with_slower_rates(motor, idling, density):
    edges = motor.edges
    share = np.where(edges.steps != 0, 1 - density, 1 - (1 - idling) * density)
    log_rates = motor.log_rates(15, -1) + np.log(share)
    flows = occupancy(motor, log_rates)[edges.ends[:, 0]] * np.exp(log_rates)
    state = steady_state(motor, Ring(density=density, idling=idling), dmu=15, force=-1)
    found = state.velocity / motor.step_size, state.hydrolysis_rate
    assert found == pytest.approx((flows @ edges.steps, flows @ edges.atp), abs=1e-10 * flows.sum())


@pytest.mark.parametrize("track", [Ring(), Langmuir(), Open(phi=0.1), Open(attach=1, detach=2)])
def test_the_simulator_agrees_with_the_exact_solver(seven, track):
    track, at = replace(track, idling=[0.05, 0.5]), {"dmu": 20, "force": -2, "sites": 4}
    exact, run = exact_state(seven, track, **at), simulate(seven, track, duration=5e3, seed=1, **at)
    for name in FIELDS:
        miss = np.abs(getattr(run, name) - getattr(exact, name))
        assert (miss <= 4 * getattr(run, f"{name}_error") + 1e-12).all(), name
    assert np.ptp(exact.hydrolysis_rate) > 20 * run.hydrolysis_rate_error.max()


def test_the_phase_boundaries_part_the_phases(kinesin):
    at, shares = {"dmu": 20, "force": -3}, np.array([0, 0.3, 1])
    edges = phase_boundaries(kinesin, idling=shares, **at)
    for phase, alpha, beta in [("MC", 1.01, 1.01), ("LD", 0.99, 1.01), ("HD", 1.01, 0.99)]:
        track = Open(alpha=alpha * edges.alpha_c, beta0=beta * edges.beta_c, idling=shares)
        assert (steady_state(kinesin, track, **at).phase == phase).all()
    strong = phase_boundaries(kinesin, exclusion="strong", **at)
    assert edges.beta[0] == pytest.approx(strong.beta, rel=1e-9)


@pytest.mark.parametrize("kind", [Ring, Langmuir, Open])
def test_bad_idling_is_refused_by_name(kind, kinesin):
    for bad in (-0.1, 1.1, np.nan, "half", True, [0.5, 2]):
        with pytest.raises(ValueError, match="idling must be"):
            kind(idling=bad)
    with pytest.raises(ValueError, match=r"idling.*strong"):
        kind(idling=0.1, exclusion="strong")
    with pytest.raises(ValueError, match=r"idling.*strong"):
        phase_boundaries(kinesin, dmu=20, force=0, idling=0.3, exclusion="strong")
    assert replace(kind(), exclusion="strong").kept == 0


def test_the_idling_at_which_a_gain_is_lost(kinesin):
    limit = paper.idling_limit(kinesin, Open(exclusion="strong"), 20, "pair")
    assert paper.gain(kinesin, Open(idling=limit), 20, "pair") == pytest.approx(1.05, abs=1e-3)
    assert np.isnan(paper.idling_limit(kinesin, Open(), 25, "mean-field"))  # there is none
    assert paper.idling_limit(kinesin, Open(), 20, "mean-field") == np.inf  # it is never lost
