"""The numbers in the text of notebook 13, against what it shows and writes."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Open, Study
from motorlib.analysis import paper
from motorlib.show import span

NOTEBOOK = Stored("13")
TEXT, table = NOTEBOOK.text, NOTEBOOK.table


def written(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def curve(name, panel, label):
    """The x and y of one curve of a figure."""
    points = written(name)
    chosen = points[points.panel.fillna("").str.startswith(panel) & (points.curve == label)]
    return chosen.dropna(axis=1).iloc[:, 2:4].to_numpy(dtype=float).T


def cells(rows, first_column):
    """By [row, column]: the cluster approximation, the simulation, and whether that converged."""
    block = rows.iloc[:, first_column:]
    values = numbers(block.to_numpy().ravel()).reshape(*block.shape, -1)
    return values[..., 0], values[..., 1], ~block.map(lambda cell: "?" in cell).to_numpy()


def test_the_gain_against_the_occupancy():
    cases = written("microtubule")
    assert len(cases) == 3 * 3 * 8 * 2 * 2 and set(cases.motor) == {"first", "second", "seven"}

    def gain(where):
        return cases.query(where).gain

    assert gain("idling == 1").max() < 1 and cases.query("idling == 1").simulated.max() < 1
    assert f"its gain is {span(gain('idling == 1 and occupancy == 0.5'))}," in TEXT
    assert gain("idling == 0 and occupancy <= 0.2").max() < 1.05
    half, crowded = (gain(f"idling == 0 and phi > 0 and occupancy == {x}") for x in (0.5, 0.8))
    assert f"{span(half)} at half filling, and {span(crowded)} at an occupancy of 0.8" in TEXT
    assert gain("phi == 0 and (motor != 'seven' or occupancy <= 0.5)").max() < 1.05
    full = gain("motor == 'seven' and idling == 0 and phi == 0 and occupancy == 0.95")
    assert f"{span(full)} at an occupancy of 0.95" in TEXT
    assert numbers(table("Your case, by").gain)[0] == pytest.approx(1.05, abs=0.005)

    runs = cases.dropna()
    good = runs[runs.converged == 1]
    far = good[(good.simulated - good.gain).abs() > 0.05]
    assert f"the {len(runs)} maxima, {len(good)} converged, and {len(good) - len(far)} of" in TEXT
    assert set(far.motor) == {"seven"} and far.occupancy.min() >= 0.8
    assert (far.simulated > far.gain)[far.idling == 0].all()
    noisy = runs.query("motor == 'seven' and idling == 0 and phi == 0 and occupancy == 0.8")
    assert (noisy.simulated - 2 * noisy.simulated_error < 1.05).all()


def test_idling_and_the_ends():
    triplets, simulated, converged = cells(table("against the idling"), 1)
    assert converged.all() and ((triplets > 1.05) == (simulated > 1.05)).all()
    assert (simulated > 1.05).tolist() == [[True, True, False]] * 2 + [[True] * 3]
    assert f"keep a gain of {simulated[2, 2]}" in TEXT
    long, whole, converged = cells(table("nm with ends"), 1)
    assert converged.all() and (np.abs(whole - long) < 0.021).sum() == 5
    assert f"rises from {long[2, 1]} to {whole[2, 1]}" in TEXT


def test_how_long_runs_must_be(kinesin, tmp_path):
    pairs, simulated, converged = cells(table("The gain with ends"), 2)
    entry, bath = simulated[:2], simulated[2:]
    assert f"is {entry[0, 0]} under mechanical exclusion and {entry[1, 0]} under strong" in TEXT
    assert entry[:, :2].max() < 1.05 and f"gains are {entry[0, 2]} and {entry[1, 2]}" in TEXT
    for words in (f"of {bath[1, 0]} even", f"gives {bath[0, 1]} with", f"and {bath[0, 2]} with"):
        assert words in TEXT
    assert f"by up to {np.abs(pairs / simulated - 1).max():.0%}" in TEXT
    assert converged.size == 12 and (~converged).sum() == 1

    study, second = Study(tmp_path / "runs.csv"), paper.with_second_chi(kinesin)
    points = written("extra_microtubule_run_length")
    infinite = [points[points.curve == f"{rule}, infinite"].iloc[0, 3] for rule in paper.RULES]
    assert "give {:.2f} and {:.2f} for infinite runs".format(*infinite) in TEXT
    papers = study.gain(second, Open(alpha=50, idling=[1, 0]), 22, "pair")
    assert infinite == pytest.approx(papers, rel=0.04)

    for rule in paper.RULES:
        _, short = curve("extra_binding_profiles", "(a)", rule)
        _, long = curve("extra_binding_profiles", "(c)", rule)
        assert short[125:].max() < 0.01 and long[-25:].min() > 0.7


def test_the_papers_two_special_cases():
    def error(label):
        """By [panel, run length]; the lengths go from 0.01 tracks, two to a decade."""
        both, special = (
            np.array([curve("extra_binding_emp", f"({letter})", name)[1] for letter in "abcd"])
            for name in ("ends and binding", label)
        )
        return 100 * np.abs(special / both - 1)

    assert error("Langmuir kinetics only")[:, 0].max() < 1
    ends = error("ends only")
    assert f"are off by {span(ends[:, 4], 0)}%" in TEXT
    assert (ends.max(axis=0) < 20).tolist() == [False] * 12 + [True]


def test_without_load():
    def at_half(panel, rule):
        return curve("extra_microtubule_unloaded", f"({panel})", f"{rule}, simulated")[1][3]

    speeds = np.array([[at_half(panel, rule) for rule in paper.RULES] for panel in "ad"])
    runs = np.array([[at_half(panel, rule) for rule in paper.RULES] for panel in "be"])
    assert f"between {speeds.min():.2f} and {speeds.max():.2f} of a lone motor's" in TEXT
    assert runs.max() < 1 and (runs < speeds).tolist() == [[False, True], [False, False]]
    for panel, speed in zip("cf", speeds[:, 1], strict=True):
        for label in ("mechanical", "mechanical, simulated"):
            assert curve("extra_microtubule_unloaded", f"({panel})", label)[1].min() > 0.85
        assert at_half(panel, "strong") == pytest.approx(speed, abs=0.01)


def test_the_state_from_which_the_motor_lets_go():
    triplets, simulated, converged = cells(table("by the state from which"), 2)
    mechanical, strong = triplets[:6], triplets[6:]
    assert f"mechanical exclusion ({span(mechanical[:, :2])})" in TEXT
    assert f"φ = 0.1 ({span(strong[:, 1])})" in TEXT and strong[:, 1].argmin() == 0
    assert simulated[:6, :2].max() < 1 < 1.05 < simulated[6:, 1].min()
    assert f"they gain {span(strong[2:, 0])} under" in TEXT and simulated[8:, 0].min() > 1.2
    assert (simulated[:6, 3] > 1.05).tolist() == [True] * 3 + [False] * 3
    assert simulated[9:, 3] == pytest.approx(1.07, abs=0.011)
    assert f"a gain of {simulated[9, 2]} with short runs" in TEXT
    assert converged.size == 48 and converged[:6].all() and (~converged).sum() == 4

    _, free, converged = cells(table("The same without load"), 2)
    assert free[3:6, 1].max() < 0.015 and f"keeps {free[3, 0]:.2f} of its speed" in TEXT
    assert free[:6, 2].min() > 0.95 and free[6:, 2].max() < 0.7
    assert converged[:6].all() and (~converged[:, 0]).sum() == 2


@pytest.mark.parametrize(
    "wrong", [{"occupancy": 1.5}, {"run_length": 0}, {"track_length": 10}, {"idling": 2}]
)
def test_an_impossible_parameter_is_named(drawn, wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} "):
        NOTEBOOK.run(**wrong)
