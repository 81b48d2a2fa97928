"""Notebook 13, run whole for a reader's motor that cannot leave the end of a track."""

import pandas as pd
import pytest
from stored_notebook import Stored

from motorlib.show import DATA

NOTEBOOK = Stored("13")


def test_a_readers_motor_with_effort_0(drawn, tmp_path):
    names = NOTEBOOK.run(motor=str(DATA / "one_way_stepper.toml"), effort=0, occupancy=0.3, phi=0.2)
    cases = pd.read_csv(tmp_path / "build" / "figures" / "microtubule.csv")
    (mine,) = cases.query("occupancy == 0.3 and phi == 0.2 and idling == 0").gain
    assert set(cases.motor) == {"yours"} and cases.simulated.isna().all()
    assert mine == pytest.approx(names["answers"]["your motor"], abs=1e-4)
    assert len(drawn) == 5 and not list(tmp_path.rglob("*_runs.csv"))
