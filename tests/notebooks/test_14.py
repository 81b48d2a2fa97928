"""Notebook 14: what it recovers from the practice set, and what it makes of other points."""

import numpy as np
import pytest
from stored_notebook import Stored, numbers

from motorlib import Langmuir, Open, load_motor, max_power
from motorlib.analysis import paper

NOTEBOOK = Stored("14")
#: The motor from which benchmarks/recovery.py made the practice set.
INVENTED = {"adp_off": 170, "hydrolysis": 70, "atp_on": 1.2, "step_back": 0.4, "theta": 0.55}


def test_the_practice_set_gives_back_the_invented_motor(seven):
    invented = seven.with_parameters(**INVENTED)
    constants = NOTEBOOK.table("determined").set_index("constant").iloc[:, -1]
    assert set(constants[["adp", "pi", "atp_on"]]) == {"open"}
    for name in ("adp_off", "hydrolysis", "theta"):
        ((value, percent),) = numbers([constants[name]])
        assert value == pytest.approx(invented.parameters[name], rel=percent / 100)
    low, high = numbers(NOTEBOOK.table("equally well")["fitting equally well"])[-1]
    assert low < paper.gain(invented, Open(alpha=5, phi=0.1), 21) < high


@pytest.fixture
def run(tmp_path, drawn):
    def with_points(files, **parameters):
        (tmp_path / "points").mkdir()
        for name, text in files.items():
            (tmp_path / "points" / name).write_text(text, encoding="utf-8")
        return NOTEBOOK.run(reference_dir="points", figure_dir="out", **parameters)

    return with_points


def test_a_motor_that_misses_the_points_says_so_and_is_still_a_calibration(run, seven, capsys):
    dmu = np.array([5.0, 15, 25, 35])
    emp = max_power(seven, Langmuir(alpha=5, exclusion="strong"), dmu=dmu).efficiency
    rows = "".join(f"alpha=5 SE,{x},{y + 0.3}\n" for x, y in zip(dmu, emp, strict=True))
    names = run({"fig18_a.csv": rows}, free="theta")
    motor = load_motor("out/recovered_seven_states.toml")
    assert paper.sources(motor).fitted_to == (18,) and "does not reach" in motor.description
    assert motor.with_parameters(theta=0.65).parameters == seven.parameters
    assert list(names["recovered"]) == ["seven"] and not names["gains"]
    assert "no seven-state motor" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("files", "parameters", "cause"),
    [
        ({"fig22.csv": "alone,20,0.2"}, {}, "no named points"),
        ({"fig18_a.csv": "20,0.2"}, {}, "no named points"),
        ({"fig18_a.csv": "alone,20,20"}, {}, "fig18_a.csv, alone: check the units"),
        ({"fig15_Ia.csv": "SE,20,0.2"}, {}, "fig15_Ia.csv: 'SE' fits 2"),
        ({"fig18_a.csv": "alone,20,0.2"}, {"free": "thetta"}, "'thetta'; choose from"),
    ],
)
def test_bad_input_is_refused_before_the_fit(run, files, parameters, cause):
    with pytest.raises(ValueError, match=cause):
        run(files, **parameters)
