import codecs
import csv
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas
import pytest
from PIL import Image

from motorlib import Open, load_motor
from motorlib.command.gallery import gallery
from motorlib.show import figures as plot
from motorlib.show import style
from motorlib.show.plotted import plotted_numbers


def test_rounding_noise_reaches_no_file(tmp_path):
    def saved(folder, noise):
        save = plot.Figures(tmp_path / folder, "01_toy").save
        figure, ax = plot.panels(1, 1, "force", "power")
        force = np.linspace(-5, 0, 101)
        power = -24 * force * (1 + noise * np.random.default_rng(1).normal(size=len(force)))
        ax.plot(force, power, label="straight", **plot.series(0))
        plot.band(ax, force, [power / 2, power], "band", "grey")
        save(figure, "fig01_toy", "A line.")
        return {path.suffix: path.read_bytes() for path in (tmp_path / folder).iterdir()}

    clean, noisy, changed = saved("clean", 0), saved("noisy", 1e-9), saved("changed", 1e-2)
    for suffix in (".png", ".pdf", ".csv"):
        assert clean[suffix] == noisy[suffix] and clean[suffix] != changed[suffix], suffix


def saved_line(folder, **notes):
    figure, ax = plot.panels(1, 1, "dmu", "emp")
    ax.plot([1, 2], [0.5, 0.25], label="α = 5/s", **style.line())
    plot.Figures(folder, "01_toy").save(figure, "fig01_toy", "It falls.", **notes)
    with Image.open(folder / "fig01_toy.png") as image:
        return figure.get_suptitle().replace("\n", " "), image.info


def test_a_csv_tells_excel_its_encoding_and_keeps_its_headings(tmp_path):
    saved_line(tmp_path)
    path = tmp_path / "fig01_toy.csv"
    header = ["panel", "curve", "Δμ (kT)", "EMP η* (dimensionless)"]
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    assert list(pandas.read_csv(path)) == header
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[:2] == [header, ["", "α = 5/s", "1.0", "0.5"]]


@pytest.mark.parametrize(
    ("preset", "name", "notice"),
    [("kinesin7-reconstructed", "mine", True), ("asep", "reconstructed myosin", False)],
)
def test_the_seven_state_notice_follows_the_rates_not_the_name(tmp_path, preset, name, notice):
    heading, note = saved_line(tmp_path, motors=[replace(load_motor(preset), name=name)])
    assert heading.startswith(name)
    assert ("seven-state" in heading) == ("Disclaimer" in note) == notice


def test_conditions_head_the_picture_as_plain_text(tmp_path):
    conditions = plot.conditions(Open(alpha=50, exclusion="strong"), "phi") + r"; $\no$"
    heading, _ = saved_line(tmp_path, conditions=conditions)
    assert heading == r"open track, α = 50/s, β₀ = 3/s, strong exclusion; \$\no\$"


def test_the_bridge_over_a_jump_is_drawn_but_is_no_data():
    figure, ax = plot.panels(1, 1, "dmu", "emp")
    x, y = np.array([0, 1, 1.1, 1.2, 2]), np.array([5, 4, np.nan, 1, 0])
    plot.curve(ax, x, y, label="jumps", **style.line())
    np.testing.assert_equal(ax.lines[1].get_ydata(), [4, 1, np.nan])
    assert [row[3] for row in plotted_numbers(figure)[1]] == [5, 4, "", 1, 0]


def test_saving_draws_once_for_each_file_and_embeds_the_font_once(tmp_path):
    save = plot.Figures(tmp_path, "01_toy").save
    figure, _ = plot.panels(1, 1, "dmu", "emp")
    drawn = []
    figure.canvas.mpl_connect("draw_event", drawn.append)
    save(figure, "fig01_toy", "Empty axes.", conditions="mean field")
    assert len(drawn) == 2
    assert (tmp_path / "fig01_toy.pdf").read_bytes().count(b"/FontFile2") == 1


def test_the_gallery_gives_the_finding_its_sources_and_its_departures(tmp_path):
    motors = [load_motor("kinesin6-visscher"), load_motor("kinesin7-reconstructed")]
    saved_line(tmp_path, motors=motors, departs="The paper's <b>rises</b>.")
    key, _, entry = gallery(tmp_path.glob("*.png")).partition("## Figure 1")
    assert all(short in key for short in ("EMP", "ME", "SE", "LD", "HD", "MC"))
    assert "It falls." in entry and "second-hand" in entry and "reconstructed" in entry
    assert "The paper's &#60;b&#62;rises" in entry


def test_a_presets_network_with_other_rates_is_not_credited_to_the_paper(tmp_path, asep):
    saved_line(tmp_path, motors=[asep])
    assert "as the paper prints it" in gallery(tmp_path.glob("*.png"))
    saved_line(tmp_path, motors=[replace(asep.with_parameters(omega0=1e-5), name="mine")])
    page = gallery(tmp_path.glob("*.png"))
    assert "as the paper prints it" not in page and "motor file for mine" in page


def test_names_at_the_ends_keep_the_curves_order_and_clear_of_each_other():
    figure, ax = plot.panels(1, 1, "dmu", "emp", height=1.6)
    for name, end in {"top": 1, "second": 0.011, "last": 0, "third": 0.01}.items():
        ax.plot([0, 1, 2], [0.5, end, 0.5], label=name)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    plot.name_ends(ax)
    figure.draw_without_rendering()
    boxes = {text.get_text(): text.get_window_extent() for text in ax.texts}
    assert sorted(boxes, key=lambda name: -boxes[name].y0) == ["top", "second", "third", "last"]
    assert not any(one.overlaps(other) for one, other in combinations(boxes.values(), 2))
    assert {row[1] for row in plotted_numbers(figure)[1]} == set(boxes)
    leaders = [line for line in ax.lines if line.get_label() == "_leader"]
    starts = [leader.get_ydata()[0] for leader in leaders]
    assert starts == pytest.approx([0.007, 1])  # one for the three curves that end together


def test_the_multiplier_of_an_axis_stays_clear_of_the_title():
    figure, ax = plot.panels(1, 1, "force", "power")
    ax.plot([0, 1], [0, 3e-7])
    ax.set_title("(a) power", y=1)
    figure.draw_without_rendering()
    multiplier = ax.yaxis.offsetText
    assert multiplier.get_text() == "1e−7"
    box = multiplier.get_window_extent()
    assert 0 < box.x0 < box.x1 < ax.get_window_extent().x0  # where the title starts


def test_the_pdf_has_its_labels_where_the_png_has_them_and_inside_the_page(tmp_path):
    save = plot.Figures(tmp_path, "01_toy").save
    figure, ax = plot.panels(1, 1, "dmu", "emp")
    ax.set_yticks([0, 1], ["second χ, φ = 0.1, α = 50/s", "first"])
    places = []

    def measure(event):
        boxes = [
            text.get_window_extent(event.renderer) for text in (ax.xaxis.label, ax.yaxis.label)
        ]
        places.append([box.get_points() / figure.dpi for box in boxes])

    figure.canvas.mpl_connect("draw_event", measure)
    save(figure, "fig01_toy", "Empty axes.")
    png, pdf = places
    np.testing.assert_allclose(pdf, png, atol=0.03)  # inches
    assert np.min(png) > 0
