import numpy as np
import pytest

from motorlib import Open, load_motor, phase_boundaries, steady_state
from motorlib.command.bundle import DATA
from motorlib.show import diagrams


def drawn(source):
    motor = load_motor(source)
    figure, (ax,) = diagrams.sketch("a", [""], height=3)
    diagrams.draw_network(ax, motor)
    arrows = len(ax.patches) - len(motor.states)
    key = figure.get_supxlabel().replace("\n", " ")
    return motor, arrows, [text.get_text() for text in ax.texts], key


@pytest.mark.parametrize(
    ("source", "one_way"),
    [("asep", False), ("kinesin7-reconstructed", False), (DATA / "one_way_stepper.toml", True)],
)
def test_there_is_an_arrow_for_each_way_that_a_motor_can_go(source, one_way):
    motor, arrows, _, key = drawn(source)
    assert arrows == len(motor.edges.ends)
    assert ("one-way" in key) == one_way and "substep" not in key


def test_a_substep_is_written_on_its_arrow():
    _, _, texts, key = drawn(DATA / "myosin_v.toml")
    assert [text for text in texts if text.endswith(" nm")] == ["+ATP\n13.5 nm"]
    assert "substep" in key


@pytest.mark.parametrize(
    "source", ["kinesin7-reconstructed", DATA / "example_motor.toml", DATA / "myosin_v.toml"]
)
def test_a_label_covers_no_arrow_and_lies_nearest_to_a_forward_one(source):
    motor = load_motor(source)
    figure, (ax,) = diagrams.sketch("a", [""], height=4.5)
    diagrams.draw_network(ax, motor)
    figure.draw_without_rendering()
    arrows = ax.patches[len(motor.states) :]
    points = [
        ax.transData.transform(list(arrow.get_path().iter_bezier())[1][0](np.linspace(0, 1, 50)))
        for arrow in arrows
    ]
    for text in ax.texts[len(motor.states) :]:
        box = text.get_window_extent()
        assert not any(box.count_contains(shaft) for shaft in points), text
        distances = [np.hypot(*(shaft - box.get_points().mean(axis=0)).T).min() for shaft in points]
        assert arrows[np.argmin(distances)].get_linewidth() > diagrams.BACKWARD["linewidth"], text


def test_the_phases_are_named_for_every_load_where_they_hold():
    motor = load_motor("kinesin6-carter-cross")
    forces = {"no load": 0, "half": -3.6, "heavy": -6.5}
    edges = {name: phase_boundaries(motor, dmu=20, force=force) for name, force in forces.items()}
    figure = diagrams.phase_diagrams(edges, "(a)", [Open()])
    for ax, force in zip(figure.axes, [*forces.values()] * 2, strict=True):
        names = {text.get_text(): text.get_position() for text in ax.texts}
        for phase in ("LD", "HD", "MC"):
            alpha, beta = (ax.transAxes + ax.transData.inverted()).transform(names[phase])
            assert (
                steady_state(motor, Open(alpha=alpha, beta0=beta), dmu=20, force=force).phase
                == phase
            )
