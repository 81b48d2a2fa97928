"""Notebook 14 recovers a six-state motor from the curves that notebook 05 draws for it."""

import pandas as pd
import pytest
from stored_notebook import Stored

from motorlib import Open, load_motor
from motorlib.analysis import paper


def test_from_the_figures_of_a_hidden_motor_to_its_gain(kinesin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hidden = kinesin.with_parameters(adp_off=60, hydrolysis=200, atp_on=3, theta=0.5)
    hidden.save("hidden.toml")
    Stored("05").run(six_state_motor="hidden.toml", figure_dir="drawn")
    (tmp_path / "points").mkdir()
    for figure in (15, 19):
        for title, panel in pd.read_csv(*tmp_path.glob(f"drawn/fig{figure}*.csv")).groupby("panel"):
            if "ours" not in title:
                points = panel.dropna(axis=1, how="all").dropna().iloc[5::17, 1:]
                points.to_csv(f"points/fig{figure}_{title[1:].split(')')[0]}.csv", index=False)

    names = Stored("14").run(reference_dir="points", figure_dir="out")
    assert names["scores"].after.max() < 0.005 < 0.05 < names["scores"].before.max()
    assert [path.name for path in tmp_path.glob("out/*.toml")] == ["recovered_six_states.toml"]
    recovered = load_motor("out/recovered_six_states.toml")
    assert paper.sources(recovered).fitted_to == (15, 19)
    gains = (paper.gain(motor, Open(alpha=5), 20, "pair") for motor in (recovered, hidden))
    assert next(gains) == pytest.approx(next(gains), abs=0.03)
