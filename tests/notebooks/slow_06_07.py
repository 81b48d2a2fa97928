"""Notebooks 06 and 07 with other constants, and a check of 06 that reads every stored maximum."""

import json
import re

import pytest
from conftest import ROOT
from stored_notebook import Stored

from motorlib import Free, Ring, Study, max_power, steady_state
from motorlib.analysis import paper
from motorlib.command import cli


@pytest.mark.parametrize("threshold", ["1.0", "3"])
def test_no_finding_outlives_its_motors(threshold, tmp_path):
    given = {
        "six_state_motor": "kinesin6-visscher",
        "seven_state_motor": str(ROOT / "tests" / "motors" / "other_seven_states.toml"),
        "threshold": threshold,
        "effort": "0",
    }
    flags = [word for pair in given.items() for word in ("-p", *pair)]
    assert cli.main(["build", "06", "07", "--out", str(tmp_path), *flags]) == 0
    shown = ""
    for path in (tmp_path / "notebooks").glob("*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        shown += "".join("".join(o.get("data", {}).get("text/plain", "")) for o in outputs)
    assert re.search(r"\| 0 of \d+ \| none", shown)  # what effort 0 left out is counted
    assert not re.search(r"\b(nan|inf)\b|twofold or more|Our reconstruction of", shown)


def test_the_jam_raises_the_best_load_in_the_simulations_too(tmp_path):
    study = Study(tmp_path / "runs.csv", use_stored=False)
    loads = [
        peak.force / max_power(case.motor, Free(), dmu=case.dmu).force
        for curve in paper.curves()
        if (curve.figure, curve.phi) == (15, 0)
        for case, peak in study.stored_peaks(curve.motor, curve.track).items()
        if paper.CELL[0] <= case.dmu <= paper.CELL[1]
    ]
    assert len(loads) >= 18 and min(loads) > 1.4


def test_with_no_room_to_step_every_atp_goes_into_futile_cycles(kinesin, tmp_path):
    futile = Stored("07").run(figure_dir=tmp_path, ensemble_dir=tmp_path)["futile_cycles"]
    full = steady_state(kinesin, Ring(density=1), dmu=20, force=-3)
    assert 2 * futile(kinesin, 20, -3, 1) == pytest.approx(full.hydrolysis_rate)
