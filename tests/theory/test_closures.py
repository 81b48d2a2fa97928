"""Closures against a separate implementation, the master equation, and the simulator."""

import pytest
from conftest import assert_matches, reference_cases

from motorlib import exact_state, max_power, steady_state

VALUES = "closure-values.jsonl"
CLOSURES = ["mean-field", "pair", "triplet"]
RULES = ["mechanical", "strong"]


@pytest.mark.parametrize(
    ("closure", "motor", "track", "arguments", "expected"),
    [
        pytest.param(closure, *case.values, id=f"{closure}-{case.id}")
        for closure in CLOSURES
        for case in reference_cases(closure, VALUES)
    ],
)
def test_states_match_a_separate_implementation(closure, motor, track, arguments, expected):
    state = steady_state(motor, track, closure=closure, **arguments)
    assert_matches(state, expected, 1e-3 if "phase" in expected else 1e-5)


@pytest.mark.parametrize(
    "motor, track, arguments, expected", list(reference_cases("pair-emp", VALUES))
)
def test_maxima_match_a_separate_implementation(motor, track, arguments, expected):
    assert_matches(max_power(motor, track, closure="pair", **arguments), expected, 5e-3)


@pytest.mark.parametrize(
    "motor, track, arguments, expected", list(reference_cases("exact", VALUES))
)
def test_exact_binding_matches_a_separate_implementation(motor, track, arguments, expected):
    assert_matches(exact_state(motor, track, **arguments), expected, 1e-5)
