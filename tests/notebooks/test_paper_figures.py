"""Notebooks 02 to 05, which redraw figures 1 to 20: their labels, refusals and quoted results."""

import ast
import re
from itertools import product

import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

#: The labels of the paper's own panels, from its captions. Figures 3 and 12 have none.
PANELS = {
    **dict.fromkeys([2, 4, 5, 7, 8, 10, 18, 20], "a b"),
    **dict.fromkeys([11, 14], "a b c"),
    6: "Ia Ib Ic IIa IIb IIc IIIa IIIb IIIc",
    15: "Ia Ib IIa IIb",
    16: "a b c d",
    17: "Ia Ib Ic IIa IIb IIc",
    19: "Ia Ib IIa IIb",
}


@pytest.mark.parametrize("number", PANELS)
def test_a_panel_has_its_own_label_which_is_the_papers_or_says_that_it_is_ours(number):
    (path,) = (ROOT / "figures").glob(f"fig{number:02}_*.csv")
    titles = {title.removesuffix(" inset") for title in pd.read_csv(path)["panel"].unique()}
    labels = [re.match(r"\((.*?)\)", title)[1] for title in titles]
    assert len(set(labels)) == len(labels)
    papers = {re.match("[A-Za-z]+", label)[0] for label in labels if not label.endswith("ours")}
    assert papers == set(PANELS[number].split())


@pytest.mark.parametrize(
    ("number", "name", "value"),
    [
        *product(["02", "04"], ["dmu"], [0]),
        *product(["02", "04"], ["stall_fractions"], [[0.2, 0.4, 0.6, 0.8, 1.0], []]),
        ("03", "dmu_values", list(range(1, 28))),
        ("05", "phi_values", [0.01 * k for k in range(13)]),
    ],
)
def test_what_cannot_be_drawn_is_refused_at_once_by_name(number, name, value, drawn):
    with pytest.raises(ValueError, match=name):
        Stored(number).run(**{name: value})
    assert not drawn


@pytest.mark.parametrize("number", ["01", "02", "03", "04", "05", "08", "10"])
def test_a_cell_that_draws_starts_folded_and_no_zip_drops_anything(number):
    for cell in Stored(number).cells:
        if cell["cell_type"] == "code":
            calls = [n for n in ast.walk(ast.parse("".join(cell["source"]))) if type(n) is ast.Call]
            for call in calls:
                if ast.unparse(call.func) == "save":
                    assert cell["metadata"]["jupyter"]["source_hidden"]
                if ast.unparse(call.func) == "zip":
                    assert ast.unparse(call).endswith("strict=True)")


def test_what_is_said_of_figure_15_is_in_its_table():
    table = Stored("05").table("The curves of figure 15")
    ranges = table.filter(like="with a gain").squeeze()
    first, second = ranges[:8], ranges[8:]
    assert second.str.endswith("to 40.0").sum() == 7
    (exception,) = table[8:][second == "none"].to_numpy()
    assert list(exception[1:4]) == ["0.1", "5", "mechanical"]

    assert list(first[4:6]) == ["none", "none"] and first[7].endswith("to 40.0")
    windows = numbers(first[[0, 1, 2, 3, 6]])
    assert windows.min() > 18 and windows.max() < 22

    largest = table["largest gain"].astype(float)
    assert largest[8:12].between(1.85, 2.15).all() and largest[12:].max() < 1.7


def test_in_figure_20_the_crowd_barely_outruns_the_motor_alone_and_falls_back():
    drawn = pd.read_csv(ROOT / "figures" / "fig20_model_iib_velocity_density.csv")
    ratios = drawn[drawn.curve.str.endswith("ME")].groupby("curve")[drawn.columns[-1]]
    assert ratios.max().between(1, 1.03).all() and (ratios.last() < ratios.max()).all()
