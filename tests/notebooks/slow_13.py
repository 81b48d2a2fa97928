"""Notebook 13, run whole with a reader's parameters."""

import numpy as np
import pandas as pd
import pytest
from stored_notebook import Stored
from test_12 import all_that_is_shown

from motorlib.show import DATA

NOTEBOOK = Stored("13")


def test_a_readers_motor_that_cannot_leave_the_end_of_a_track(drawn, tmp_path):
    given = {"occupancy": 0.3, "phi": 0.2, "atp": 2000}
    names = NOTEBOOK.run(motor=str(DATA / "one_way_stepper.toml"), effort=0, **given)
    assert names["walker"].atp_at(names["dmu"]) == pytest.approx(2000, rel=1e-4)
    cases = pd.read_csv(tmp_path / "build" / "figures" / "microtubule.csv")
    (mine,) = cases.query("occupancy == 0.3 and phi == 0.2 and idling == 0").gain
    assert set(cases.motor) == {"yours"} and cases.simulated.isna().all()
    assert mine == pytest.approx(names["answers"]["your motor"], abs=1e-4)
    assert drawn[4] == "extra_microtubule_unloaded"  # fig13.5_a.csv goes by this place
    assert not list(tmp_path.rglob("*_runs.csv"))


def test_the_page_is_about_a_readers_motor_and_warns_once(drawn, monkeypatch, capsys):
    for _ in ("computed", "stored"):
        shown = all_that_is_shown(NOTEBOOK, monkeypatch, capsys, motor=str(DATA / "myosin_v.toml"))
        said = [line for line in shown.splitlines() if "can hardly let go" in line]
        assert len(said) == 1 and sum("**Your case" in line for line in shown.splitlines()) == 1
        assert not any(word in shown for word in ("kinesin6", "kinesin7", "six states", "seven s"))


def test_another_run_length_keeps_what_is_stored(drawn):
    names = NOTEBOOK.run(run_length=2000, effort=0)
    assert np.isfinite(names["jam_gains"]).all() and names["cases"].simulated.isna().all()
    assert len(names["figure"].legends[0].texts) == 2  # the two rules, and no simulated points


def test_the_cubic_finds_the_top_of_a_jam_where_the_full_search_does(drawn):
    names = NOTEBOOK.run()
    walker, (_, cubic, error, _) = names["walker"], names["jam_runs"][1][-1]
    track = names["fed_at_entry"](walker, 10 * 250 * walker.step_size, 1.0)
    (peak,) = names["study"].peaks([(walker, track, 22, 250)]).values()
    searched, its_error = np.divide(
        [peak.efficiency, peak.efficiency_error], names["emp_alone"](walker)
    )
    assert peak.reliable and cubic == pytest.approx(searched, abs=np.hypot(error, its_error))
