import pytest

from motorlib import load_motor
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
