"""What the text of notebook 13 says, against the numbers that it shows and writes."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored, numbers

from motorlib import Open, Study
from motorlib.analysis import paper

NOTEBOOK = Stored("13")
table = NOTEBOOK.table


def written(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def curve(name, panel, label):
    """The x and y of one curve of a figure."""
    points = written(name)
    chosen = points[points.panel.fillna("").str.startswith(panel) & (points.curve == label)]
    return chosen.dropna(axis=1).iloc[:, 2:4].to_numpy(dtype=float).T


def cells(block):
    """By [row, column]: the cluster approximation, the simulation, and whether that converged."""
    values = numbers(block.to_numpy().ravel()).reshape(*block.shape, -1)
    return values[..., 0], values[..., 1], ~block.map(lambda cell: "?" in cell).to_numpy()


def test_your_case():
    rows = table("Your case, by")
    assert numbers(rows.gain)[:, 0] == pytest.approx([1.051, 1.077, 1.092])
    assert numbers(rows["ATP (µM)"]) == pytest.approx(np.exp(22) * 50 * 1000 / 4.9e11, rel=1e-3)
    assert numbers(rows["speed alone (nm/s)"])[:, 0] == pytest.approx([367, 367, 466], abs=0.5)


def test_the_gain_against_the_occupancy():
    cases = written("microtubule")
    assert len(cases) == 3 * 3 * 8 * 2 * 2 and set(cases.motor) == {"first", "second", "seven"}
    assert cases.query("idling == 1")[["gain", "simulated"]].max(axis=None) < 1
    assert cases.query("occupancy <= 0.2").gain.max() < 1.05
    assert cases.query("idling == 0 and phi > 0 and occupancy == 0.8").gain.min() > 1.05
    assert cases.query("phi == 0 and (motor != 'seven' or occupancy <= 0.5)").gain.max() < 1.05

    good = cases[cases.converged == 1]
    far = good[(good.simulated - good.gain).abs() > 0.05]
    assert len(good) == 70 and set(far.motor) == {"seven"} and far.occupancy.min() >= 0.8
    assert (far.simulated > far.gain)[far.idling == 0].all()


def test_six_states_lose_their_gain_at_an_idling_of_a_fifth():
    triplets, simulated, converged = cells(table("against the idling").iloc[:, 1:])
    assert converged.all() and ((triplets > 1.05) == (simulated > 1.05)).all()
    assert (simulated > 1.05).tolist() == [[True, True, False]] * 2 + [[True] * 3]


def test_the_gain_at_the_phi_nearest_to_the_measurement():
    rows = table("δ (nm) | occupancy 0.2")
    phi, delta = rows[["φ", "δ (nm)"]].to_numpy(dtype=float)[:6].T
    assert phi.tolist() == [0.1, 0.058, 0.1, 0, 0.1, 0]
    assert delta == pytest.approx([1.64, 1.3, 2.74, 1.94, 2.72, 1.92], abs=0.011)

    triplets, simulated, converged = cells(rows.iloc[:, 4:])
    nearest = [1, 3, 5]  # under strong exclusion; the last six rows are under mechanical
    for gains in (triplets, simulated):
        first, second, seven = gains[nearest, 2:4]
        assert gains[nearest, :2].max() < 1.05 <= gains[[0, 2, 4], 1].min()
        assert 1.05 <= first.min() < first.max() < 1.08 and second.max() < 1 < 1.15 < seven.min()
        assert gains[6:].max() < 1
    assert converged[nearest, :4].all()

    by_the_ends = simulated[:, 4] - triplets[:, 4]
    assert np.flatnonzero(np.abs(by_the_ends) > 0.021).tolist() == [4, 5]
    assert simulated[4:6, 4].min() > 1.2 and np.flatnonzero(~converged[:, 4]).tolist() == [5]


def test_how_long_runs_must_be(kinesin, tmp_path):
    _, simulated, _ = cells(table("The gain with ends").iloc[:, 2:])
    entry, bath = (simulated > 1.05).reshape(2, 2, 3).tolist()  # by [rule, run length]
    assert entry == [[False, False, True]] * 2 and bath == [[False, True, True], [True] * 3]

    study, second = Study(tmp_path / "runs.csv"), paper.with_second_chi(kinesin)
    points = written("extra_microtubule_run_length")
    infinite = [points[points.curve == f"{rule}, infinite"].iloc[0, 3] for rule in paper.RULES]
    papers = study.gain(second, Open(alpha=50, idling=[1, 0]), 22, "pair")
    assert infinite == pytest.approx(papers, rel=0.04)

    for rule in paper.RULES:
        _, short = curve("extra_binding_profiles", "(a)", rule)
        _, long = curve("extra_binding_profiles", "(c)", rule)
        assert short[125:].max() < 0.01 and long[-25:].min() > 0.7


def test_the_papers_two_special_cases():
    short, no_ends, long, only_ends = table("special cases").iloc[:, 2:].to_numpy(dtype=float).T
    assert no_ends == pytest.approx(short, abs=0.011)
    assert np.abs(only_ends / long - 1).min() > 0.07


def test_without_load():
    def at_half(panel, rule):
        return curve("extra_microtubule_unloaded", f"({panel})", f"{rule}, simulated")[1][3]

    speeds = np.array([[at_half(panel, rule) for rule in paper.RULES] for panel in "ad"])
    runs = np.array([[at_half(panel, rule) for rule in paper.RULES] for panel in "be"])
    assert speeds.max() < 0.7
    assert runs.max() < 1 and (runs < speeds).tolist() == [[False, True], [False, False]]
    for panel, speed in zip("cf", speeds[:, 1], strict=True):
        for label in ("mechanical", "mechanical, simulated"):
            assert curve("extra_microtubule_unloaded", f"({panel})", label)[1].min() > 0.85
        assert at_half(panel, "strong") == pytest.approx(speed, abs=0.01)


def test_the_state_from_which_the_motor_lets_go():
    rows = table("by the exit state")
    phi, delta = numbers(rows.iloc[:6, 2]).T
    assert not phi.any() and delta[2:].min() > delta[:2].max() > 1.4

    _, simulated, _ = cells(rows.iloc[:, 3:8])
    mechanical, strong = simulated[:6], simulated[6:]
    assert mechanical[:, :3].max() < 1 < 1.05 < strong[:, 2].min()
    assert (strong[:, 0] > 1.05).tolist() == [False] * 2 + [True] * 4
    assert np.flatnonzero(simulated[:, 3] > 1.05).tolist() == [9]  # short runs, from state 4
    assert mechanical[3:, 4].max() < 1 < strong[3:, 4].min() < strong[3:, 4].max() < 1.1

    speed, run, hydrolysis = numbers(rows.iloc[:, 8]).T
    assert speed[3] > 0.9 and run[3:6].max() * 1000 < 2 * 8
    assert hydrolysis[:6].min() > 0.95 and hydrolysis[6:].max() < 0.7


@pytest.mark.parametrize(
    "wrong",
    [{"occupancy": 1.5}, {"run_length": 0}, {"track_length": 10}, {"idling": 2}, {"atp": -1}],
)
def test_an_impossible_parameter_is_named(drawn, wrong):
    with pytest.raises(ValueError, match=f"{next(iter(wrong))} "):
        NOTEBOOK.run(**wrong)
