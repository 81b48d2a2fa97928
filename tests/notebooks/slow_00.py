"""The summary follows a reader's constants. `make released` runs this file."""

import re
from dataclasses import replace

import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored

OTHER = str(ROOT / "tests" / "motors" / "other_seven_states.toml")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def with_motor(motor=None, **parameters):
        if motor:
            motor.save("mine.toml")
            parameters["seven_state_motor"] = "mine.toml"
        names = Stored("00").run(effort=0, **parameters)
        assert not re.search(r"\b(nan|inf)\b", capsys.readouterr().out)
        assert not list(tmp_path.glob("build/*_runs.csv"))  # nothing was simulated
        return list(names["answers"].values()), pd.read_csv("build/figures/verdicts.csv")

    monkeypatch.chdir(tmp_path)
    return with_motor


def test_the_stored_answers_are_the_computed_ones(run):
    """nbval cannot compare them, since the last cell fills them in."""
    answers, _ = run()
    assert all(answer in Stored("00").markdown[0] for answer in answers)


@pytest.mark.parametrize("threshold", [1.0, 1.3, 3])
def test_only_a_solved_gain_of_mean_field_survives_or_not(run, threshold):
    answers, curves = run(seven_state_motor=OTHER, threshold=threshold)
    gains = curves.mean_field > 1.0001 * threshold
    agreeing = (gains == (curves.paper == "gain"))[:24].sum()
    assert 9 <= agreeing < 24 and re.search(rf"\b{agreeing} of\D+24\b", answers[0])
    left_out = (curves.figure == 18) & (curves.exclusion == "strong")
    assert curves.beyond.isna().equals(left_out)
    assert curves.survives.notna().equals(gains & ~left_out)


def test_the_first_answer_tells_of_a_collapse_in_figure_22(run, seven):
    rates = {"step_forward": 1e5, "step_back": 0.6, "second_step": 0.2, "adp_off": 300}
    rates |= {"hydrolysis": 200, "pi_on": 0.1, "atp_on": 4, "atp_off": 20}
    answers, curves = run(seven.with_parameters(**rates))
    assert "0.46" in answers[0] and pd.isna(curves.survives.iloc[-1])


def test_a_fitted_motor_is_calibration_and_an_invented_one_gives_no_verdict(run, seven):
    fitted, _ = run(replace(seven, description="Calibrated on figures 18 and 20."))
    assert "calibration" in fitted[0] and "2.65" in fitted[0]
    invented, _ = run(replace(seven, description="Fitted to the practice set."))
    assert "invented" in invented[0] and "24" not in invented[0]
