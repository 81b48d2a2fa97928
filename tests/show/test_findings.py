"""A finding that was written for the defaults does not outlive them."""

import shutil

import pytest
from PIL import Image

from motorlib.common.notebooks import changed_parameters
from motorlib.model.motor_file import PRESETS
from motorlib.show import figures as plot
from motorlib.show import span


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr("IPython.display.display", lambda item, **_: outputs.append(item))
    return outputs


def save(folder, parameters, *names):
    figures = plot.Figures(folder, "07_appendices", parameters)
    for name in names:
        figure, _ = plot.panels(1, 1, "dmu", "emp", height=1, width=1.5)
        figures.save(figure, name, "The EMP.", finding="It doubles.", departs="Not so.")
    with Image.open(folder / f"{names[-1]}.png") as picture:
        return picture.info


def test_with_the_defaults_the_finding_is_in_caption_alt_text_and_gallery(tmp_path, shown):
    note = save(tmp_path, {"phi": 0.1, "figure_dir": "elsewhere"}, "fig22_mine")
    picture, caption = shown
    assert note["Description"] == picture.metadata["alt"] == "The EMP. It doubles."
    assert caption["text/markdown"] == "**Figure 22.** The EMP. It doubles."
    assert note["Departs"] == "Not so."


def test_with_other_parameters_it_is_left_out_of_all_three(tmp_path, shown):
    note = save(tmp_path, {"phi": 0.2}, "fig22_mine")
    remark, picture, caption = shown
    assert "`phi`" in remark["text/markdown"]
    assert note["Description"] == picture.metadata["alt"] == "The EMP." and "Departs" not in note
    assert caption["text/markdown"] == "**Figure 22.** The EMP."


def test_a_figure_keeps_its_number_when_its_cell_runs_again(tmp_path, shown):
    assert save(tmp_path, {}, "extra_a", "extra_b", "extra_a")["Number"] == "7.1"


def test_a_released_notebook_shows_what_it_showed(tmp_path, shown):
    assert "Number" not in save(tmp_path, None, "extra_a") and len(shown) == 1


@pytest.mark.parametrize(
    ("given", "changed"),
    [
        ({"dmu": 19, "alpha_values": "[5, 50]"}, []),  # as papermill's -p passes them
        ({"alpha_values": [5.0]}, ["alpha_values"]),
        ({"dmu": 19.5, "motor": "mine.toml"}, ["dmu", "motor"]),
    ],
)
def test_a_parameter_differs_by_its_value_and_not_by_its_spelling(given, changed):
    assert sorted(changed_parameters("05_model_ii_max_power", given)) == changed


def test_a_range_of_nothing_is_an_answer():
    assert span([]) == span([float("nan")]) == "none"
    assert span([2, float("inf"), 0.414]) == "0.41 to 2.00" and span([20.1, 20.2], 0) == "20"


def test_an_edited_preset_takes_the_findings_with_it(kinesin, tmp_path, shown, monkeypatch):
    presets = tmp_path / "model" / "presets"
    shutil.copytree(PRESETS, presets)
    monkeypatch.setattr("motorlib.common.notebooks._PACKAGE", tmp_path)
    preset = presets / "kinesin6-carter-cross.toml"
    preset.write_text("# a remark\n" + preset.read_text("utf-8"), "utf-8")
    assert "Departs" in save(tmp_path, {}, "fig22_mine")
    kinesin.with_parameters(hydrolysis=10).save(preset)
    assert changed_parameters("05_model_ii_max_power", {}) == [preset.name]
    assert "Departs" not in save(tmp_path, {}, "fig22_mine")
