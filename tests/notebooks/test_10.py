"""The numbers in the text of notebook 10, against the tables that it shows.

nbval checks that those tables are what the notebook computes.
"""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Free, Langmuir, Open, Study, max_power, steady_state
from motorlib.analysis import paper

NOTEBOOK = Stored("10")
table = NOTEBOOK.table


def test_the_pairs_by_hand():
    rows = table("pairs, by hand")
    assert rows["pairs, by hand"].equals(rows["pairs"])
    exact = numbers(rows["simulated"])[:, :1]
    mean_field, pair, triplet = (
        numbers(rows[name]) - exact for name in ("mean field", "pairs", "triplets")
    )
    assert (pair <= mean_field / 2).all() and (triplet < pair / 2).all()


def test_the_triplets_by_hand():
    rows = table("triplets, by hand")
    assert len(rows) == 5 and rows["triplets, by hand"].equals(rows["the library"])
    assert list(rows.track[2:].str[-3:-1]) == ["MC", "LD", "HD"]


def test_the_errors():
    velocity, emp = table("error of the velocity"), table("median, and worst")
    assert np.abs(numbers(velocity["triplets"])[:2]).max() <= 3
    pair, triplet = (numbers(velocity[name])[2, 1] for name in ("pairs", "triplets"))
    assert 10 < pair < triplet
    mechanical, strong = numbers(emp["pairs"])
    assert mechanical[0] < numbers(emp["mean field"])[0, 0] / 10 and strong[1] > 15
    assert numbers(emp["triplets"]).max() < 5 and numbers(emp["simulated maxima"]).sum() == 32


def test_the_manual_gives_the_same_errors():
    manual = (ROOT / "docs" / "closures.md").read_text(encoding="utf-8").replace("−", "-")
    for heading in ("error of the velocity", "median, and worst"):
        for _, cells in table(heading)[["mean field", "pairs", "triplets"]].iterrows():
            assert " | ".join(cells) in manual


def trusted(rows):
    """The column of the closure that each row's rule calls for."""
    return np.where(rows.exclusion == "mechanical", rows["pairs"], rows["triplets"]).astype(float)


def test_the_confirmations():
    rows = table("The gain on 100 sites")
    simulated, closure = numbers(rows["simulated"])[:, 0], trusted(rows)
    assert np.array_equal(closure > 1.05, simulated > 1.05)
    miss = np.abs(closure / simulated - 1)
    assert (len(rows), sum(miss < 0.1)) == (18, 13)
    flat_top = rows.setting.str.startswith("seven states, α")
    assert flat_top[miss.argmax()] and miss[flat_top].min() > 0.1 and miss[~flat_top].max() < 0.2
    assert rows.simulated[flat_top].str.contains("unreliable").tolist() == [True, False]
    loops = rows.setting.str.contains("Langmuir") & (rows.exclusion == "mechanical")
    assert np.round(numbers(rows["mean field"])[:, 0] / simulated)[loops].tolist() == [5, 7]


def test_the_last_motor_is_in_its_exit_state_less_often_than_the_infinite_theory_says(seven):
    track, point = Open(phi=0.1), {"dmu": 21, "force": -5}
    infinite, long = (steady_state(seven, track, sites=n, **point) for n in (None, 1000))
    assert infinite.phase == "HD"
    assert long.current / long.profile[-1] < infinite.current / infinite.density


def test_figure_22s_gain_is_lost_where_it_is_claimed_and_kept_below():
    rows = table("each of 100 sites").set_index("Δμ (kT)").astype(float)
    claimed, below = rows.loc[:, "19":"23"], rows.loc[:, "15":"16"]
    assert claimed.iloc[0].min() > 2 and claimed.iloc[1:].max(axis=None) < 0.55
    assert below.min(axis=None) > 1.25
    assert (below.iloc[-2] / below.iloc[-1]).between(0.9, 1.1).all()  # pairs and triplets agree


def test_figure_18_is_not_bold_where_pairs_and_triplets_disagree():
    drawn = pd.read_csv(ROOT / "figures" / "extra_closure_fig18.csv").dropna(subset="Δμ (kT)")
    emps = drawn.pivot_table("EMP η* (dimensionless)", ["panel", "Δμ (kT)"], "curve")
    both = emps.dropna(subset=["pairs", "triplets"])
    bold = both.filter(like="within 10%").notna().any(axis=1)
    assert bold.equals((both.pairs / both.triplets - 1).abs() < 0.1)
    low = both.index.get_level_values(1) < 19
    assert bold[low].mean() < 0.2 and bold[~low].mean() > 0.9


def test_what_survives():
    rows = table("The gain from 18 to 25 kT")
    promised = numbers(rows["mean field"])[:, 1] > 1.05
    real, mechanical = rows["gains at Δμ"] != "none", rows.exclusion == "mechanical"
    assert len(rows) == 24 and (promised == (rows["the paper"] == "gain")).all()
    assert (promised[mechanical].sum(), real[mechanical].sum()) == (6, 2)
    assert promised[~mechanical].sum() == 9 and real[promised & ~mechanical].all()
    assert rows.curve[mechanical & real].str.fullmatch(r"second χ, α = \d+, φ = 0").all()
    new = rows[real & ~promised]
    assert new.curve.str.fullmatch(r".*Langmuir, α = \d+, φ = 0").tolist() == [True, True]

    simulated = table("The gain on 100 sites").set_index(["exclusion", "setting"]).simulated
    assert (numbers(simulated["strong"][new.curve])[:, 0] > 1.05).all()
    of_notebook_8 = product(paper.RULES, ["first χ, α = 5, φ = 0", "second χ, α = 5, φ = 0"])
    gaining = rows[promised | real].set_index(["exclusion", "curve"])
    assert set(gaining.index) <= {*simulated.index, *of_notebook_8}


def test_no_gain_is_counted_where_pairs_and_triplets_differ(study, seven):
    track = Langmuir(phi=0, exclusion="strong")
    pair, triplet = (study.gain(seven, track, 18, closure) for closure in ("pair", "triplet"))
    assert triplet > 1.05 and pair < 0.9 * triplet
    rows = table("The gain from 18 to 25 kT").set_index(["exclusion", "curve"])
    row = rows.loc["strong", "seven states, Langmuir, α = 5, φ = 0"]
    assert numbers(row[-2:].str[:2]).ravel().tolist() == [19, 18]


def test_mean_field_has_the_shift_and_misses_the_waste(study):
    dmu, found = np.arange(18, 26), []
    for curve in paper.curves():
        if curve.figure == 15 and curve.exclusion == "mechanical":
            theory = max_power(curve.motor, curve.track, dmu=dmu)
            pairs = study.maxima(curve.motor, curve.track, dmu, "pair")
            lone = steady_state(curve.motor, Free(), dmu=dmu, force=[theory.force, pairs.force])
            same_load = [theory.efficiency, pairs.efficiency] / lone.efficiency
            gains = paper.gain(curve.motor, curve.track, dmu) > 1.05
            found.append(np.vstack([lone.efficiency[1] / lone.efficiency[0], same_load])[:, gains])
    shift, theory, pairs = np.hstack(found)
    assert shift == pytest.approx(1, abs=0.27) and pairs == pytest.approx(0.6, abs=0.05)
    assert (1 - theory < (1 - pairs) / 2).all()
    shown = numbers(table("The two factors").iloc[0, -2:])
    assert shown == pytest.approx(np.sort([theory, pairs])[:, [0, -1]], abs=0.005)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return Study(tmp_path_factory.mktemp("runs") / "runs.csv", effort=0)


def test_pairs_and_triplets_agree_on_which_curves_gain_but_for_one(study, kinesin, seven):
    curves = [(curve.motor, curve.track) for curve in paper.curves()]
    curves += [(seven, Open(phi=0.1, exclusion=rule)) for rule in paper.RULES]
    differing = []
    for curve in curves:
        pair, triplet = (study.gain(*curve, np.arange(18, 26), c) for c in ("pair", "triplet"))
        assert np.isfinite(triplet).all()
        if (pair.max() > 1.05) != (triplet.max() > 1.05):
            differing.append((*curve, np.flatnonzero(pair > 1.05).tolist()))
    assert differing == [(kinesin, Open(phi=0.1, exclusion="strong"), [0])]


def test_with_langmuir_kinetics_a_crowd_that_idles_loses_over_half_in_a_living_cell(study):
    for curve in paper.curves():
        if curve.figure == 18 and curve.exclusion == "mechanical":
            assert study.gain(curve.motor, curve.track, np.arange(20, 26), "pair").max() < 0.5
