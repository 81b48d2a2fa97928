"""What the text of notebook 07 says about its results with the default parameters."""

import numpy as np
from stored_notebook import Stored, numbers

NOTEBOOK = Stored("07")


def test_four_numbers_point_to_our_concentrations_within_a_factor_of_two():
    products = numbers(NOTEBOOK.table("The product that gives")["with [Pi] = 20 [ADP]"])
    assert products.max() < 2 * products.min() and products.min() < 5 < products.max()


def test_no_other_reading_gives_the_papers_numbers():
    table = NOTEBOOK.table("a futile cycle counts").drop(index=0).set_index("reading")
    to_ld, to_jam, _, low, _, high, larger = numbers(table.agg(" ".join, axis=1)).T
    ours, theta, chi, one_atp, no_atp, less_adp = range(6)
    assert (low[ours], high[ours]) == (20.6, 19.7)
    assert not ((abs(low - 22) <= 1) & (abs(high - 22) <= 1) & (abs(to_jam - 18.6) < 1)).any()
    assert low[theta] > 22 and to_jam[theta] - to_ld[theta] > 3.5
    assert list(np.flatnonzero(larger > 1)) == [theta, no_atp]
    assert low[chi] == high[chi] == 30
    assert high[one_atp] < 21 < 23 < high[no_atp]
    assert np.ptp([column[less_adp] - column[ours] for column in (to_ld, to_jam, low, high)]) < 0.3


def test_a_coarse_grid_of_forces_mostly_misses_ld_from_22_kt_on():
    table = NOTEBOOK.table("width of LD")
    late = numbers(table["Δμ (kT)"])[:, 0] >= 22
    fine, middle, coarse = (numbers(table[step])[:, 0] / 10 for step in table.columns[2:])
    assert coarse[~late].mean() < 0.25 and coarse[late].mean() > 0.5
    assert fine.max() == 0 < middle[late].mean() < 0.5


def test_the_seven_state_gains_survive_every_variation_and_do_not_end():
    opened, early, strong, late, mechanical, speed = (
        np.concatenate([numbers([cell])[0] for cell in cells])
        for _, *cells in NOTEBOOK.table("the motor itself").to_numpy()
    )
    assert min(opened.min(), strong.min(), late.min()) > 1.05 > max(mechanical.max(), early.min())
    assert speed.min() > 0.95
