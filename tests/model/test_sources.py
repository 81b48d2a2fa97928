"""The rates, the concentrations and the exit rule are each credited to their own source."""

from dataclasses import replace

import pytest
from conftest import stored_motor

from motorlib import load_motor
from motorlib.analysis.claims import RATES
from motorlib.model import motor_file
from motorlib.model.sources import sources

BOTH = {"the exit rule", "[ADP][Pi]"}


@pytest.mark.parametrize(
    ("preset", "rates", "inferred"),
    [
        ("asep", "printed constants", set()),
        ("kinesin6-carter-cross", "second-hand rates", {"[ADP][Pi]"}),
        ("kinesin6-visscher", "second-hand rates", {"[ADP][Pi]"}),
        ("kinesin7-reconstructed", "seven-state reconstruction", BOTH),
    ],
)
def test_a_preset_under_any_name(preset, rates, inferred):
    found = sources(replace(load_motor(preset), name="mine"))
    assert (found.rates, found.inferred) == (rates, inferred)


def test_only_the_constants_that_are_still_ours_are_credited(kinesin):
    changed = {name: 1.3 * kinesin.parameters[name] for name in RATES if name != "atp_off"}
    found = str(sources(replace(kinesin.with_parameters(**changed), name="my lab")))
    assert "my lab" in found
    assert [name for name in RATES if name in found] == ["atp_off"]
    assert "Liepelt" not in str(sources(kinesin.with_parameters(**changed, atp_off=7, theta=0.5)))


def test_each_part_changes_alone(seven):
    assert sources(seven.with_parameters(atp_off=101)).inferred == BOTH
    assert sources(seven.with_parameters(atp_off=101)).reconstructed == "some"
    assert sources(seven.with_parameters(adp=51)).inferred == {"the exit rule"}
    assert sources(replace(seven, exits=seven.states)).inferred == {"[ADP][Pi]"}
    assert sources(replace(seven, exits=seven.states)).reconstructed == "all"
    other = sources(stored_motor("other_seven_states"))
    assert (other.reconstructed, other.inferred) == ("", {"the exit rule"})


def test_another_network_owes_us_nothing():
    found = sources(stored_motor("myosin_v"))
    assert (found.rates, found.inferred) == ("rates as given", set())


def test_an_edited_preset_is_not_taken_for_the_published_rates(kinesin, tmp_path, monkeypatch):
    sources(kinesin)
    kinesin.with_parameters(hydrolysis=10).save(tmp_path / "kinesin6-carter-cross.toml")
    monkeypatch.setattr(motor_file, "PRESETS", tmp_path)
    found = sources(load_motor("kinesin6-carter-cross"))
    assert found.rates.startswith("rates as given") and "hydrolysis" not in found.rates


@pytest.mark.parametrize(
    ("description", "fitted_to", "practice"),
    [
        ("Calibrated on figures 18 and 20, from 120 points.", (18, 20), False),
        ("Calibrated on figure 18.", (18,), False),
        ("Calibrated on figures 18 and 20 of the practice set.", (), True),
        ("As in figure 18.", (), False),
    ],
)
def test_a_motor_file_carries_its_calibration(seven, tmp_path, description, fitted_to, practice):
    replace(seven, description=description).save(tmp_path / "recovered.toml")
    found = sources(load_motor(tmp_path / "recovered.toml"))
    assert (found.fitted_to, found.practice) == (fitted_to, practice)
