"""The numbers in the text of notebook 10, against the tables that it shows.

nbval checks that those tables are what the notebook computes.
"""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Open, Study, steady_state
from motorlib.analysis import paper

NOTEBOOK = Stored("10")
TEXT, table = NOTEBOOK.text, NOTEBOOK.table


def test_the_pairs_by_hand():
    rows = table("pairs, by hand")
    exact = numbers(rows["simulated"])[:, :1]
    mean_field, pair, triplet = (
        numbers(rows[name]) - exact for name in ("mean field", "pairs", "triplets")
    )
    assert (pair <= mean_field / 2).all() and (triplet < pair / 2).all()


def test_the_triplets_by_hand():
    rows = table("triplets, by hand")
    assert len(rows) == 5 and rows["triplets, by hand"].equals(rows["the library"])


def test_the_errors():
    velocity, emp = table("error of the velocity"), table("median, and worst")
    assert np.abs(numbers(velocity["triplets"])[:2]).max() <= 3
    pair, triplet = (numbers(velocity[name])[2, 1] for name in ("pairs", "triplets"))
    assert f"up to {pair:.0f}% too fast, and triplets up to {triplet:.0f}%" in TEXT
    assert f"errors reach {max(pair, triplet):.0f}%" in TEXT
    pairs = numbers(emp["pairs"])
    assert 45 < numbers(emp["mean field"])[0, 0] < 55 and f"a half to {pairs[0, 0]:.0f}%" in TEXT
    assert f"they are {pairs[1, 1]:.0f}% too high" in TEXT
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
    assert np.array_equal(closure > 1.05, simulated > 1.05) and f"all {len(rows)} rows" in TEXT
    miss = np.abs(closure / simulated - 1)
    assert f"within 10% of the simulated gain in {sum(miss < 0.1)} of the {len(rows)}." in TEXT
    added = rows.setting.str.fullmatch(r"first χ, α = 50, φ = 0\.1|.*Langmuir, α = \d+, φ = 0")
    assert added.sum() == 4
    assert sum(miss[added] >= 0.1) == 2 and miss[added].max() < 0.11
    others = rows.setting[(miss >= 0.1) & ~added]
    assert others.str.contains("Langmuir").tolist() == [True, False, False]
    settled = ~added & ~rows.setting.str.startswith("seven states, α")  # no flat top
    triplets = numbers(rows["triplets"])[:, 0]
    assert settled.sum() == 12 and np.abs(triplets / simulated - 1)[settled].max() < 0.1
    loops = rows.setting.str.contains("Langmuir") & (rows.exclusion == "mechanical")
    too_high = numbers(rows["mean field"])[:, 0] / simulated
    assert np.round(too_high[loops]).tolist() == [5, 7]
    assert f"pairs are {(closure / simulated - 1)[loops].max():.0%} too high" in TEXT


def test_the_last_motor_is_in_its_exit_state_less_often_than_the_infinite_theory_says(seven):
    track, point = Open(phi=0.1), {"dmu": 21, "force": -5}
    infinite, long = (steady_state(seven, track, sites=n, **point) for n in (None, 1000))
    assert infinite.phase == "HD"
    assert long.current / long.profile[-1] < infinite.current / infinite.density


def test_figure_22s_gain_is_lost_where_it_is_claimed_and_kept_below():
    rows = table("figure 22 claims one from 19 to 23").set_index("Δμ (kT)").astype(float)
    claimed, pairs = rows.loc[:, "19":"23"], rows.iloc[-1]
    assert claimed.iloc[0].min() > 2 and claimed.iloc[1:].max(axis=None) < 0.55
    assert f"pairs give {pairs['15']:.2f} at 15 kT and {pairs['16']:.2f} at 16 kT" in TEXT
    assert (rows.iloc[1:3, :2] > pairs.iloc[:2]).all(axis=None)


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
    promised, real = (rows.iloc[:, column] != "none" for column in (4, 6))
    mechanical = rows.exclusion == "mechanical"
    assert (promised[mechanical].sum(), real[mechanical].sum()) == (7, 2)
    assert promised[~mechanical].sum() == 10 and real[promised & ~mechanical].all()
    new = rows[real & ~promised]
    assert new.curve.str.fullmatch(r".*Langmuir, α = \d+, φ = 0").tolist() == [True, True]
    assert set(new.exclusion) == {"strong"}
    kept = rows[mechanical & real]
    assert kept.curve.str.fullmatch(r"second χ, α = \d+, φ = 0").all()
    best, theory = numbers(kept["trusted approximation"]).max(), numbers(kept["mean field"])[:, 1]
    assert f"reaches {best} in place of mean field's {theory[0]} and {theory[1]}" in TEXT

    simulated = table("The gain on 100 sites")
    checked = set(zip(simulated.exclusion, simulated.setting, strict=True))
    checked |= {
        (rule, f"{chi} χ, α = 5, φ = 0") for rule in rows.exclusion for chi in ("first", "second")
    }
    assert f"on {len(checked)} of the {len(rows)} curves" in TEXT
    gaining = rows[promised | real]
    assert set(zip(gaining.exclusion, gaining.curve, strict=True)) <= checked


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
