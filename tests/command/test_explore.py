"""The sliders of notebook 11, moved from Python. `make browser` moves them in JupyterLab."""

import itertools

import nbformat
import numpy as np
import pytest

from motorlib import Ring, max_power
from motorlib.command import bundle


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    cells = nbformat.read(bundle.NOTEBOOKS / "11_explore.ipynb", 4).cells
    names = {}
    for cell in (cell for cell in cells if cell.cell_type == "code"):
        exec(cell.source, names)
        names["figure_dir"] = tmp_path_factory.mktemp("figures")
    return names


@pytest.fixture
def unpainted(notebook, monkeypatch):
    """For tests of the curves, where making pixels of them would only take time."""
    monkeypatch.setattr(notebook["FigureCanvasAgg"], "print_png", lambda *png, **options: None)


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


def stars(notebook):
    """The EMP in the crowd and alone, as panel (c) has them."""
    lines = notebook["live"].axes[2].lines
    return [float(line.get_ydata()[0]) for line in lines if line.get_marker() == "*"]


def test_a_move_redraws_the_curves_and_marks_their_maxima(notebook, move, kinesin):
    move(track="ring")
    before = notebook["picture"].value
    notebook["controls"]["density"].value = 0.8
    assert notebook["picture"].value != before and notebook["controls"]["alpha"].disabled
    peak = max_power(kinesin, Ring(density=0.8), dmu=20)
    lines = {line.get_label(): line.get_xydata() for line in notebook["live"].axes[1].lines}
    assert lines["maximum power: crowd, mean field"].tolist() == [[peak.force, peak.power]]
    assert np.max(lines["crowd, mean field"][:, 1]) == pytest.approx(peak.power, rel=1e-3)
    crowd, alone = stars(notebook)
    assert crowd == peak.efficiency
    assert all(n in notebook["message"].value for n in (f"{crowd:.3f}", f"{crowd / alone:.2f}"))


def test_what_the_notebook_says_to_try(notebook, move, unpainted):
    def gain(**settings):
        move(**settings)
        return np.divide(*stars(notebook))

    assert gain() > 1.2 and gain(closure="pair") < 1
    assert gain(closure="pair", idling=0.55) < 1.05 < gain(closure="pair", idling=0.45)
    assert gain(closure="pair", idling=0) > 1.2
    assert gain(beta0=1000) == pytest.approx(1, abs=0.1) and "LD" in notebook["message"].value
    move(motor="asep")
    force, efficiency = notebook["live"].axes[2].lines[0].get_xydata().T
    known = np.isfinite(efficiency)
    assert efficiency[known] == pytest.approx(-force[known] * 8 / (20 * 4.1))


def test_settings_that_cannot_be_solved_give_advice_and_no_old_picture(notebook, move, unpainted):
    refusal = move(track="langmuir")
    assert notebook["picture"].layout.visibility == "hidden"
    advised = [name for name in notebook["motors"] if name in refusal.rpartition(":")[2]]
    assert "kinesin7-reconstructed" in advised
    for name in advised:
        sentence = move(track="langmuir", motor=name)
        assert notebook["picture"].layout.visibility == "visible"
        assert ("reconstructed" in sentence) == (name == "kinesin7-reconstructed")


@pytest.mark.parametrize("dmu", [5, 20])
def test_an_efficiency_above_one_is_remarked_on(notebook, move, unpainted, dmu):
    sentence = move(motor="one-way stepper", dmu=dmu)
    assert ("one-way" in sentence) == (max(stars(notebook)) > 1) == (dmu == 5)


@pytest.mark.parametrize("end", ["min", "max"])
def test_every_motor_and_track_answers_at_the_ends_of_the_sliders(notebook, move, unpainted, end):
    ends = {name: getattr(notebook["controls"][name], end) for name in ("dmu", "phi", "density")}
    ends |= {"alpha": 1000, "beta0": 0.1}
    for motor, track in itertools.product(notebook["motors"], notebook["TRACKS"]):
        assert "nan" not in move(motor=motor, track=track, **ends)
        refused = notebook["picture"].layout.visibility == "hidden"
        assert refused or np.isfinite(stars(notebook)).all()
