"""The sliders of notebook 11, moved from Python. `make browser` moves them in JupyterLab."""

import itertools
import re

import nbformat
import numpy as np
import pytest

from motorlib import Ring, max_power
from motorlib.command import bundle
from motorlib.command.cli import main


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    cells = nbformat.read(bundle.NOTEBOOKS / "11_explore.ipynb", 4).cells
    names = {}
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        exec(cell.source, names)
        names["figure_dir"] = tmp_path_factory.mktemp("figures")
    return names


@pytest.fixture
def move(notebook):
    """Set all controls, to their defaults unless given, and return the sentence."""
    controls, redraw = notebook["controls"], notebook["redraw"]
    motors = notebook["motors"]

    def move(**settings):
        settings.setdefault("motor", notebook["six_state_motor"])
        for name, control in controls.items():
            value = settings.get(name, notebook[name])
            control.unobserve(redraw, "value")
            control.value = motors[value] if name == "motor" else value
            control.observe(redraw, "value")
        redraw()
        return notebook["message"].value

    return move


def gain(sentence):
    return float(re.search(r"The gain is ([\d.]+),", sentence)[1])


def test_a_move_redraws_the_curves_and_marks_their_maxima(notebook, move, kinesin):
    move(track="ring")
    before = notebook["picture"].value
    notebook["controls"]["density"].value = 0.8
    assert notebook["picture"].value != before and notebook["controls"]["alpha"].disabled
    peak = max_power(kinesin, Ring(density=0.8), dmu=20)
    lines = {line.get_label(): line.get_xydata() for line in notebook["live"].axes[1].lines}
    assert lines["maximum power: crowd, mean field"].tolist() == [[peak.force, peak.power]]
    assert np.max(lines["crowd, mean field"][:, 1]) == pytest.approx(peak.power, rel=1e-3)
    assert f"EMP of {peak.efficiency:.3f}" in notebook["message"].value


def test_what_the_notebook_says_to_try(notebook, move):
    assert gain(move()) > 1.2 and gain(move(closure="pair")) < 1
    assert gain(move(closure="pair", idling=0.55)) < 1.05 < gain(move(closure="pair", idling=0.45))
    assert gain(move(closure="pair", idling=0)) > 1.2
    sentence = move(beta0=1000)
    assert "(LD)" in sentence and gain(sentence) == pytest.approx(1, abs=0.1)
    move(motor="asep")
    force, efficiency = notebook["live"].axes[2].lines[0].get_xydata().T
    known = np.isfinite(efficiency)
    assert efficiency[known] == pytest.approx(-force[known] * 8 / (20 * 4.1))


def test_settings_that_cannot_be_solved_give_a_sentence_and_no_old_picture(notebook, move):
    refusal = move(track="langmuir")
    assert "cannot be solved: Langmuir kinetics needs" in refusal
    assert notebook["picture"].layout.visibility == "hidden"
    advised = refusal.partition("these motors: ")[2].removesuffix(".").split(", ")
    sentences = {name: move(track="langmuir", motor=name) for name in advised}
    assert all(sentence.startswith("In the crowd") for sentence in sentences.values())
    assert "reconstructed" in sentences["kinesin7-reconstructed"]
    assert notebook["picture"].layout.visibility == "visible"


def test_an_efficiency_above_one_is_called_unreal(move):
    assert "No real motor" in move(motor="one-way stepper", dmu=5)
    assert "No real motor" not in move(motor="one-way stepper")


@pytest.mark.parametrize("end", ["min", "max"])
def test_every_motor_and_track_answers_at_the_ends_of_the_sliders(notebook, move, end):
    ends = {name: getattr(notebook["controls"][name], end) for name in ("dmu", "phi", "density")}
    ends |= {"alpha": 1000, "beta0": 0.1}
    for motor, track in itertools.product(notebook["motors"], notebook["TRACKS"]):
        sentence = move(motor=motor, track=track, **ends)
        assert re.match("In the crowd|These settings", sentence) and "nan" not in sentence


def test_it_rebuilds_to_the_same_bytes_with_a_still_picture(tmp_path):
    saved = []
    for folder in ("one", "two"):
        assert main(["build", "11", "--html", "--out", str(tmp_path / folder)]) == 0
        files = sorted((tmp_path / folder).glob("*/11_*"))
        saved.append([path.read_text(encoding="utf-8") for path in files])
    assert saved[0] == saved[1] and len(saved[0]) == 2
    assert all("image/png" in text and "model_id" not in text for text in saved[0])
