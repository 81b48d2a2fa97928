"""Notebooks 02 to 05, which redraw figures 1 to 20: their labels, refusals and quoted results."""

import re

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


@pytest.mark.parametrize("number", ["02", "04"])
def test_a_motor_at_equilibrium_is_refused_by_its_dmu(number, tmp_path):
    with pytest.raises(ValueError, match="dmu must be above 0"):
        Stored(number).run(dmu=0, figure_dir=tmp_path)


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
    assert all(high - low < (22 - 18) / 2 for low, high in windows[[0, 2]])
