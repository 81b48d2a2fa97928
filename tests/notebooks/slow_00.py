"""The summary follows a reader's constants. `make released` runs this file."""

import re

import pandas as pd
import pytest
from conftest import ROOT
from stored_notebook import Stored

OTHER = str(ROOT / "tests" / "motors" / "other_seven_states.toml")


@pytest.mark.parametrize("threshold", [1.0, 1.3, 3])
def test_another_motor_and_threshold(threshold, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = Stored("00").run(seven_state_motor=OTHER, threshold=threshold, effort=0)
    said = capsys.readouterr().out
    curves = names["curves"].query("figure != 22")
    agreeing = sum((curves.mean_field > 1.0001 * threshold) == (curves.paper == "gain"))
    assert 9 <= agreeing < 24
    assert f"for {agreeing} of its 24 curves" in names["answers"]["Do we get what the paper got?"]
    assert not re.search(r"\b(nan|inf)\b", said)
    assert pd.read_csv("build/figures/verdicts.csv").mean_field.iloc[-1] < 1  # figure 22
    assert not list(tmp_path.glob("build/*_runs.csv"))  # nothing was simulated
